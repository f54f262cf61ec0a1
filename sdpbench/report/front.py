"""The front page, apart from its advice: the user's own comparison, the findings and the machine."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sdpbench.report.leaderboard import Overall, contests_by_tolerance
from sdpbench.report.sheet import Sheet
from sdpbench.report.standings import Board
from sdpbench.report.studies import Study
from sdpbench.results.repeats import Run, grouped, median_start_up, records
from sdpbench.results.row import NOT_ATTEMPTED

OWN_STUDIES = ("own", "sets")
"""The studies that hold what the user's configuration lists."""
NO_HEADLINE = (*OWN_STUDIES, "infeasibility", "kinds")
"""The page opens with the first two and the last, and the third is not about speed."""


@dataclass(frozen=True)
class Comparison:
    """The main ranking of the user's instances, or of one of their sets, at one tolerance."""

    study: str
    part: str
    board: Board


def own_comparisons(studies: Sequence[Study], shift: float) -> list[Comparison]:
    return [
        Comparison(study.name, part, boards[0])
        for study in studies
        if study.name in OWN_STUDIES
        for part, runs in grouped(records(study.runs), "part").items()
        for boards in contests_by_tolerance(runs, shift).values()
    ]


def headline(overall: Mapping[float, Sequence[Overall]]) -> Overall | None:
    """Return the largest contest across families at the highest accuracy, if one deserves a headline."""
    contests = (each for _, found in sorted(overall.items()) for each in found if each.study not in NO_HEADLINE)
    return next((each for each in contests if each.board.contest.winners and not each.board.brief), None)


def verdict_sheet(runs: Sequence[Run]) -> Sheet:
    """Count the runs by verdict, with the most frequent reason for each."""
    rows = [
        (verdict, len(group), Counter(run["reason"] for run in group).most_common(1)[0][0])
        for verdict, group in grouped(runs, "verdict").items()
    ]
    return Sheet(("verdict", "runs", "most frequent reason"), sorted(rows, key=lambda row: -row[1]))


def version_sheet(runs: Sequence[Run]) -> Sheet:
    def joined(group: Sequence[Run], field: str) -> str | None:
        return "; ".join(sorted({run[field] for run in group if run[field]})) or None

    rows = [
        {
            "solver": solver,
            "origin": joined(group, "origin"),
            "start-up (s)": median_start_up(group),
            "compiling (s)": max(run["compile_seconds"] or 0.0 for run in group) or None,
            "version": joined(group, "solver_version"),
            "BLAS": joined(group, "blas"),
        }
        for solver, group in sorted(grouped(attempted(runs), "solver").items())
    ]
    return Sheet.of_records(rows, {"start-up (s)": ".2g", "compiling (s)": ".2g"})


def machine(runs: Sequence[Run]) -> dict[str, list[str]]:
    """Return the distinct values of what the runs record about their machine."""
    timed = attempted(runs)
    found = {name: sorted({run[name] for run in timed if run[name]}) for name in ("cpu", "threads", "commit")}
    found["libraries"] = sorted({f"{name} {version}" for run in timed for name, version in run["versions"].items()})
    found["days"] = sorted({run["started_at"][:10] for run in timed if run["started_at"]})
    return found


def attempted(runs: Sequence[Run]) -> list[Run]:
    return [run for run in runs if run["verdict"] not in NOT_ATTEMPTED]
