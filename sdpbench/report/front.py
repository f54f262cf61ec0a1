"""The front page: the figures behind its sentences, the best solver of each family, and the machine."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from sdpbench.report.leaderboard import Family
from sdpbench.report.sheet import Sheet
from sdpbench.report.standings import Board
from sdpbench.results.entries import NOT_ATTEMPTED
from sdpbench.results.ranking import Standing
from sdpbench.results.repeats import Run, grouped


@dataclass(frozen=True)
class Duel:
    """The best bundled solver against the best external one, on a family."""

    family: str
    board: Board
    bundled: Standing
    external: Standing

    @property
    def factor(self) -> float:
        return self.external.mean / self.bundled.mean

    @property
    def outcome(self) -> str:
        return "tie" if self.bundled.rank == self.external.rank else "bundled" if self.factor > 1 else "external"


def find_duels(families: Sequence[Family]) -> list[Duel]:
    """Take each family's first contest, from the highest accuracy down, in which both sides met on equal terms."""
    duels = []
    for family in families:
        for board in (board for accuracy in sorted(family.boards) for board in family.boards[accuracy]):
            best = {standing.origin: standing for standing in reversed(board.contest.standings)}
            ours, theirs = best.get("bundled"), best.get("external")
            if ours and theirs and _is_fair(board, ours, theirs):
                duels.append(Duel(family.name, board, ours, theirs))
                break
    return sorted(duels, key=lambda duel: -duel.factor)


def contested(families: Sequence[Family]) -> Sequence[Family]:
    """Return the families on which there was a choice of solver; all of them if there was none anywhere."""
    return [f for f in families if any(boards and boards[0].contested for boards in f.boards.values())] or families


def best_sheet(families: Sequence[Family]) -> Sheet:
    rows = []
    for family in families:
        for accuracy, boards in family.boards.items():
            if boards:
                contest = boards[0].contest
                names = "; ".join(winner.solver for winner in contest.winners) or None
                first, sizes = contest.standings[0], (len(contest.instances), len(contest.entries))
                rows.append((family.name, accuracy, names, first.mean, first.solved, *sizes))
    columns = ("family", "accuracy", "best", "mean (s)", "solved", "instances", "solvers")
    return Sheet(columns, rows, {"accuracy": ".0e", "mean (s)": ".3g"})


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
        (solver, joined(group, "origin"), joined(group, "solver_version"), joined(group, "blas"))
        for solver, group in sorted(grouped(attempted(runs), "solver").items())
    ]
    return Sheet(("solver", "origin", "version", "BLAS"), rows)


def machine(runs: Sequence[Run]) -> dict[str, list[str]]:
    """Return the distinct values of what the runs record about their machine."""
    timed = attempted(runs)
    found = {name: sorted({run[name] for run in timed if run[name]}) for name in ("cpu", "threads", "commit")}
    found["libraries"] = sorted({f"{name} {version}" for run in timed for name, version in run["versions"].items()})
    found["days"] = sorted({run["started_at"][:10] for run in timed if run["started_at"]})
    return found


def attempted(runs: Sequence[Run]) -> list[Run]:
    return [run for run in runs if run["verdict"] not in NOT_ATTEMPTED]


def _is_fair(board: Board, ours: Standing, theirs: Standing) -> bool:
    return board.like_with_like and ours.tighter == theirs.tighter and ours.solved + theirs.solved > 0
