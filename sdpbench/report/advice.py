"""Which solver to use on each kind of problem, where enough runs say so."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache
from itertools import product

import yaml

from sdpbench.report.conditions import describe
from sdpbench.report.enclosures import without_ill_posed
from sdpbench.report.sheet import Sheet
from sdpbench.report.standings import Board
from sdpbench.results.entries import ACCURACIES, entries_at
from sdpbench.results.noise import split_over_cpus
from sdpbench.results.order import natural
from sdpbench.results.ranking import HEADLINE_SECONDS, Contest, Standing, find_contests
from sdpbench.results.repeats import Run, grouped
from sdpbench.results.rivals import DEFAULT_SOLVER
from sdpbench.studies.model import TOLERANCE
from sdpbench.workflow.studies import CONFIG_FOLDER

FEWEST_INSTANCES = 3
"""Fewer say more about the instances than about their kind."""


@dataclass(frozen=True)
class Kind:
    name: str
    title: str
    summary: str
    instances: Sequence[str]
    """Patterns for the instances' names."""

    def holds(self, instance: str) -> bool:
        return any(fnmatchcase(instance, pattern) for pattern in self.instances)


@dataclass(frozen=True)
class Advice:
    """A ranking of a kind in which a bundled and an external solver met."""

    kind: Kind
    board: Board
    instances: Sequence[str]
    """All of the kind that were run, whether or not the ranking holds them."""

    @property
    def ours(self) -> Standing:
        """The best bundled solver; the default one where it ties with that."""
        bundled = [standing for standing in self.board.contest.standings if standing.origin == "bundled"]
        as_good = (each for each in bundled if each.solver == DEFAULT_SOLVER and each.rank == bundled[0].rank)
        return next(as_good, bundled[0])

    @property
    def external(self) -> Standing:
        return next(standing for standing in self.board.contest.standings if standing.origin == "external")

    @property
    def choice(self) -> list[str]:
        """The solvers that share the first place, with one standing for all the bundled ones."""
        winners = self.board.contest.winners
        return [each.solver for each in winners if each.origin != "bundled" or each.solver == self.ours.solver]

    @property
    def left_out(self) -> list[str]:
        return [instance for instance in self.instances if instance not in self.board.contest.instances]


@cache
def kinds() -> list[Kind]:
    declared = yaml.safe_load((CONFIG_FOLDER / "kinds.yaml").read_bytes())
    return [Kind(name, **entry) for name, entry in declared.items()]


def find_advice(runs: Sequence[Run], shift: float) -> tuple[list[Advice], list[Kind]]:
    """Return the advice, and the kinds that were run but whose runs support none."""
    by_instance = grouped(runs, "instance")
    advice, unsupported = [], []
    for kind in kinds():
        instances = sorted(filter(kind.holds, by_instance), key=natural)
        own = [run for instance in instances for run in by_instance[instance]]
        if found := _advise(kind, instances, own, shift):
            advice.append(found)
        elif instances:
            unsupported.append(kind)
    return advice, unsupported


def advice_sheet(advice: Sequence[Advice]) -> Sheet:
    rows = [
        {
            "kind": each.kind.title,
            "use": " or ".join(each.choice),
            "accuracy": each.board.contest.accuracy,
            "instances": len(each.board.contest.instances),
            "best bundled": each.ours.solver,
            "bundled solved": each.ours.solved,
            "bundled mean (s)": each.ours.mean,
            "best external": each.external.solver,
            "external solved": each.external.solved,
            "external mean (s)": each.external.mean,
            "possibly ill-posed": len(each.board.contest.ill_posed),
        }
        for each in advice
    ]
    runs = [run for each in advice for run in each.board.contest.runs]
    conditions = describe(runs, advice[0].board.contest.shift) if advice else ""
    formats = {"accuracy": TOLERANCE, "bundled mean (s)": ".3g", "external mean (s)": ".3g"}
    return Sheet.of_records(rows, formats, conditions)


def _advise(kind: Kind, instances: Sequence[str], runs: Sequence[Run], shift: float) -> Advice | None:
    """Instances that may be ill-posed can make up the number, but only for a choice that the others make too."""
    for admitted in (without_ill_posed(runs), runs):
        if contest := max(_candidates(admitted, shift), key=_evidence, default=None):
            advice = Advice(kind, Board(contest), instances)
            others = advice.board.without_ill_posed
            if not contest.ill_posed or (others and Advice(kind, others, instances).choice == advice.choice):
                return advice
    return None


def _candidates(runs: Sequence[Run], shift: float) -> Iterator[Contest]:
    """Yield the contests that could back advice, the highest accuracy first.

    Only runs that aimed at the accuracy itself take part, so that no side is timed on a harder task than the other.
    Each number of threads has its own contests, in which the solvers keep their plain names.
    """
    for accuracy, alike in product(sorted(ACCURACIES), grouped(runs, "threads").values()):
        entries = [entry for entry in entries_at(alike, accuracy) if not entry.tighter]
        for contest in find_contests(entries, shift):
            if {"bundled", "external"} <= {run["origin"] for run in contest.runs}:
                split = split_over_cpus(contest.runs)
                kept = [
                    name
                    for place, name in enumerate(contest.instances)
                    if name not in split and _is_measurable(contest, place)
                ]
                if len(kept) >= FEWEST_INSTANCES:
                    narrowed = contest.only(kept)
                    if narrowed.winners:
                        yield narrowed


def _is_measurable(contest: Contest, place: int) -> bool:
    """Whether the choice matters on an instance: it does not where each side has a solver that ends at once."""

    def fastest(origin: str) -> float:
        solvers = (solver for solver, entries in contest.entries.items() if entries[0].first["origin"] == origin)
        return min(contest.timings[solver][place].median for solver in solvers)

    return max(fastest("bundled"), fastest("external")) >= HEADLINE_SECONDS


def _evidence(contest: Contest) -> tuple[int, bool, int, int]:
    """Prefer the most external solvers, so that the best of them is there to be found. No time enters the choice."""
    external = {run["solver"] for run in contest.runs if run["origin"] == "external"}
    return len(external), DEFAULT_SOLVER in contest.entries, len(contest.instances), len(contest.entries)
