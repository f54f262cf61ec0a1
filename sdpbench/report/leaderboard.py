"""Which contests the report holds: within each family, and across the families of a study's grid."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from sdpbench.report.conditions import describe
from sdpbench.report.sheet import Sheet
from sdpbench.report.standings import Board
from sdpbench.report.variants import merge_equal_settings
from sdpbench.results.entries import ACCURACIES, SUCCESS_CLAIMS, entries_at, is_refused
from sdpbench.results.order import natural
from sdpbench.results.ranking import common_contest, find_contests
from sdpbench.results.repeats import Run, grouped, without_repeats
from sdpbench.results.row import NOT_ATTEMPTED, Verdict


@dataclass(frozen=True)
class Family:
    name: str
    runs: Sequence[Run]
    boards: Mapping[float, Sequence[Board]]
    """The contests at each accuracy, the main one first."""


@dataclass(frozen=True)
class Overall:
    """The solvers that took every instance of a grid with several families."""

    study: str
    part: str
    board: Board
    left_out: Sequence[str]


@dataclass(frozen=True)
class Refusals:
    """How often the verifier refused a success that a solver claimed."""

    solver: str
    runs: int
    verified: int
    claimed: int
    refused: int
    rescued: int
    """Runs that passed only after an earlier attempt's claim had been refused."""


def rank_families(runs: Sequence[Run], shift: float) -> list[Family]:
    attempted = grouped((run for run in runs if run["verdict"] not in NOT_ATTEMPTED), "family")
    return [
        Family(name, group, {a: list(map(Board, find_contests(entries_at(group, a), shift))) for a in ACCURACIES})
        for name, group in sorted(attempted.items(), key=lambda item: natural(item[0]))
    ]


def rank_overall(runs: Sequence[Run], memberships: pd.DataFrame, shift: float) -> dict[float, list[Overall]]:
    """Return the contests across families at each accuracy, the largest first."""
    found: dict[float, list[Overall]] = {accuracy: [] for accuracy in ACCURACIES}
    for (study, part), members in memberships.groupby(["study", "part"]):
        chosen = set(members["run_id"])
        grid = [run for run in runs if run["run_id"] in chosen]
        for accuracy in ACCURACIES:
            entries = entries_at(grid, accuracy)
            contest = common_contest(entries, shift)
            if contest and len(contest.entries) > 1 and len({run["family"] for run in contest.runs}) > 1:
                left_out = sorted({entry.solver for entry in entries} - contest.entries.keys())
                found[accuracy].append(Overall(str(study), str(part), Board(contest), left_out))
    for overall in found.values():
        overall.sort(key=lambda each: -len(each.board.contest.instances) * len(each.board.contest.entries))
    return found


def contests_by_tolerance(runs: Sequence[Run], shift: float) -> dict[float, list[Board]]:
    """Rank a study's runs at the tolerances that it asked for: on all its instances, then on subsets."""
    boards = {}
    for tol, group in sorted(grouped(merge_equal_settings(runs), "tol").items(), reverse=True):
        entries = entries_at(group, tol)
        common, contests = common_contest(entries, shift), find_contests(entries, shift)
        if common and len(common.entries) > 1:
            contests = [common, *(other for other in contests if other.entries.keys() != common.entries.keys())]
        if contests:
            boards[tol] = [Board(contest) for contest in contests]
    return boards


def contested(families: Sequence[Family]) -> list[Family]:
    """Return the families on which there was a choice of solver."""
    return [family for family in families if any(boards and boards[0].contested for boards in family.boards.values())]


def best_sheet(families: Sequence[Family], shift: float) -> Sheet:
    rows, runs = [], []
    for family in families:
        for accuracy, boards in family.boards.items():
            if boards and boards[0].contested:
                contest = boards[0].contest
                names = "; ".join(winner.solver for winner in contest.winners) or None
                first, sizes = contest.standings[0], (len(contest.instances), len(boards[0].distinct("solver")))
                rows.append((family.name, accuracy, names, first.mean, first.solved, *sizes))
                runs += contest.runs
    columns = ("family", "accuracy", "best", "mean (s)", "solved", "instances", "solvers")
    return Sheet(columns, rows, {"accuracy": ".0e", "mean (s)": ".3g"}, conditions=describe(runs, shift))


def count_refusals(runs: Sequence[Run]) -> list[Refusals]:
    """Only short runs may have been repeated, so counting repeats would charge a quick failure more than a slow one."""

    def was_rescued(run: Run) -> bool:
        return run["verified"] and any(attempt.get("claim") in SUCCESS_CLAIMS for attempt in run["attempts"][:-1])

    attempted = grouped(without_repeats(run for run in runs if run["verdict"] not in NOT_ATTEMPTED), "solver")
    counts = [
        Refusals(
            solver,
            runs=len(group),
            verified=sum(run["verified"] for run in group),
            claimed=sum(run["claim"] in SUCCESS_CLAIMS for run in group),
            refused=sum(map(is_refused, group)),
            rescued=sum(map(was_rescued, group)),
        )
        for solver, group in attempted.items()
    ]
    return sorted(counts, key=lambda count: (-count.refused, -count.rescued, count.solver))


def refusal_sheet(counts: Sequence[Refusals]) -> Sheet:
    columns = ("solver", "runs", "verified", "claimed a success", "refused", "passed on a retry")
    return Sheet(columns, [(c.solver, c.runs, c.verified, c.claimed, c.refused, c.rescued) for c in counts])


def absence_sheet(runs: Sequence[Run]) -> Sheet:
    """List the solvers that are not installed, with how to get them."""
    reasons = {run["solver"]: run["reason"] for run in runs if run["verdict"] == Verdict.UNAVAILABLE}
    return Sheet(("solver", "what is missing"), sorted(reasons.items()))
