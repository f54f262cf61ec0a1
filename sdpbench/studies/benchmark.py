"""A set of instances in the layout of H. Mittelmann's benchmarks: means and counts above a row for each instance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from sdpbench.results.entries import entries_at
from sdpbench.results.noise import split_over_cpus
from sdpbench.results.order import natural
from sdpbench.results.ranking import Standing, common_contest
from sdpbench.results.repeats import Run, grouped, usual_verdict, verified_timing
from sdpbench.results.row import NOT_ATTEMPTED
from sdpbench.studies.comparison import outcome
from sdpbench.studies.measured import Measured
from sdpbench.studies.model import Table

MITTELMANN_SHIFT = 10.0
"""Seconds. His tables use it whatever the time limit."""
DIMACS_ERRORS = {f"err{number}": f"dimacs_{number}" for number in range(1, 7)}
ERROR_FORMAT = ".1e"


@dataclass(frozen=True)
class Benchmark:
    """The runs of one set at one tolerance."""

    key: str
    """Starts the names of its tables."""
    runs: Sequence[Run]
    shift: float
    """The report's shift, which gets a row beside Mittelmann's."""

    @property
    def tol(self) -> float:
        return float(self.runs[0]["tol"])

    @cached_property
    def attempted(self) -> list[Run]:
        return [run for run in self.runs if run["verdict"] not in NOT_ATTEMPTED]

    @cached_property
    def instances(self) -> list[str]:
        return sorted(grouped(self.attempted, "instance"), key=natural)

    @property
    def untaken(self) -> list[str]:
        """The instances that could not be read, or that no solver took."""
        return sorted(grouped(self.runs, "instance").keys() - set(self.instances), key=natural)

    @cached_property
    def ranked(self) -> list[str]:
        """The solvers that took every instance, the lowest mean first."""
        return list(self._standings(MITTELMANN_SHIFT))

    @cached_property
    def partial(self) -> list[str]:
        """The solvers that took only some instances, and so have no mean to compare."""
        return sorted(grouped(self.attempted, "label").keys() - set(self.ranked))

    @property
    def idle(self) -> list[str]:
        return sorted(grouped(self.runs, "label").keys() - {*self.ranked, *self.partial})

    @property
    def split(self) -> list[str]:
        return split_over_cpus(self.attempted)

    def distinct(self, field: str) -> list[Any]:
        return sorted({run[field] for run in self.attempted if run[field] is not None})

    def tables(self) -> dict[str, Table]:
        if not self.instances:
            return {}
        return {f"{self.key}-times": self._times(), f"{self.key}-errors": self._errors()}

    @cached_property
    def _repeats(self) -> dict[tuple[str, str], list[Run]]:
        return grouped(self.runs, "instance", "label")

    @cached_property
    def ill_posed(self) -> list[str]:
        return sorted({run["instance"] for run in self.attempted if run["ill_posed"]}, key=natural)

    def _standings(self, shift: float, with_ill_posed: bool = True) -> dict[str, Standing]:
        contest = common_contest(entries_at(self.attempted, self.tol), shift)
        if contest and not with_ill_posed:
            contest = contest.without_ill_posed()
        return {standing.solver: standing for standing in contest.standings} if contest else {}

    def _times(self) -> Table:
        solvers = [*self.ranked, *self.partial]
        formats: dict[str, str] = {}
        for solver in solvers:
            formats |= {f"{solver} (s)": ".3g", f"{solver} error": ERROR_FORMAT}

        summary = []
        for title, figures in self._summary().items():
            summary.append([title, "", "", *(cell for solver in solvers for cell in (figures.get(solver), ""))])

        rows = []
        by_instance = grouped(self.attempted, "instance")
        for instance in self.instances:
            runs = by_instance[instance]
            # A run that was stopped before it had loaded the instance knows no sizes.
            sized = next((run for run in runs if run["m"] is not None), runs[0])
            cells = [cell for solver in solvers for cell in self._time_and_error(instance, solver)]
            rows.append([instance, _whole(sized["m"]), _whole(sized["n"]), *cells])

        frame = pd.DataFrame([*summary, *rows], columns=["instance", "m", "n", *formats], dtype=object)
        return Measured(
            frame, formats, len(summary), self.attempted, (MITTELMANN_SHIFT, self.shift) if self.ranked else ()
        )

    def _summary(self) -> dict[str, Mapping[str, float]]:
        """Map the title of each row above the instances to its figure for each solver."""
        rows: dict[str, Mapping[str, float]] = {}
        for shift in (MITTELMANN_SHIFT, self.shift):
            rows[f"scaled mean, shift {shift:g} s"] = _scaled(self._standings(shift))
        if others := self._standings(MITTELMANN_SHIFT, with_ill_posed=False):
            rows[f"scaled mean without the ill-posed, shift {MITTELMANN_SHIFT:g} s"] = _scaled(others)
        standings = self._standings(MITTELMANN_SHIFT)
        rows[f"mean (s), shift {MITTELMANN_SHIFT:g} s"] = {solver: each.mean for solver, each in standings.items()}
        rows[f"solved of {len(self.instances)}"] = {
            solver: sum(verified_timing(repeats).solved for repeats in grouped(runs, "instance").values())
            for solver, runs in grouped(self.attempted, "label").items()
        }
        return rows

    def _time_and_error(self, instance: str, solver: str) -> tuple[float | str | None, float | None]:
        repeats = self._repeats.get((instance, solver))
        return (outcome(repeats), _typical(repeats)["error"]) if repeats else (None, None)

    def _errors(self) -> Table:
        measures = {"error": "error", **DIMACS_ERRORS, "row by row": "rowwise_error"}
        rows = []
        for (instance, solver), repeats in grouped(self.attempted, "instance", "label").items():
            run = _typical(repeats)
            errors = [run[field] for field in measures.values()]
            rows.append([instance, solver, run["verdict"], run["objective"], run["measure"], *errors])
        rows.sort(key=lambda row: (natural(row[0]), row[1]))
        frame = pd.DataFrame(rows, columns=["instance", "solver", "verdict", "objective", "measure", *measures])
        return Measured(frame, dict.fromkeys(measures, ERROR_FORMAT) | {"objective": ".9g"}, runs=self.attempted)


def _scaled(standings: Mapping[str, Standing]) -> dict[str, float]:
    means = {solver: each.mean for solver, each in standings.items() if each.solved}
    return {solver: mean / min(means.values()) for solver, mean in means.items()}


def _typical(repeats: Sequence[Run]) -> Run:
    """Return the least accurate of the repeats that have the usual verdict."""
    verdict = usual_verdict(repeats)
    return max((run for run in repeats if run["verdict"] == verdict), key=lambda run: run["error"] or 0.0)


def _whole(size: float | None) -> int | None:
    return None if size is None else int(size)
