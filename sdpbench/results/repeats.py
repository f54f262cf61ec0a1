"""The repeats of one run, taken together."""

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import pandas as pd

from sdpbench.results.row import VERIFIED

Run: TypeAlias = dict[str, Any]
"""A row of the table of runs, with None for what is unknown."""
SETTING = ("instance", "label", "options", "tol", "time_limit", "memory_limit_mb", "threads")
"""Runs that agree in all of these are repeats."""


def records(runs: pd.DataFrame) -> list[Run]:
    """Return the rows as dicts. Thousands of small groups are far cheaper to handle this way than as frames."""
    names = [str(name) for name in runs.columns]
    values = runs.astype(object).where(runs.notna(), None).to_numpy().tolist()
    return [dict(zip(names, row, strict=True)) for row in values]


def grouped(runs: Iterable[Run], *fields: str) -> dict[Any, list[Run]]:
    """Group runs by the value of one field, or by a tuple of several."""
    groups = defaultdict(list)
    for run in runs:
        groups[run[fields[0]] if len(fields) == 1 else tuple(run[name] for name in fields)].append(run)
    return dict(groups)


def time_limit(run: Run) -> float:
    return float(run["time_limit"] or math.inf)


def most_generous(runs: Sequence[Run]) -> list[Run]:
    """Return the repeats with the loosest tolerance, and among those the highest limits."""

    def generosity(run: Run) -> tuple[float, float, float]:
        return run["tol"], time_limit(run), run["memory_limit_mb"] or math.inf

    chosen = max(map(generosity, runs))
    return [run for run in runs if generosity(run) == chosen]


@dataclass(frozen=True)
class Timing:
    """Seconds over the repeats that passed. All three are infinite for a failure."""

    median: float = math.inf
    fastest: float = math.inf
    slowest: float = math.inf
    repeats: int = 0

    @property
    def solved(self) -> bool:
        return math.isfinite(self.median)

    @property
    def spread(self) -> float:
        return self.slowest - self.fastest if self.solved else 0.0


def timing(seconds: Sequence[float | None]) -> Timing:
    """Summarise repeats, with None for each that failed. More than half must pass: the median is otherwise infinite."""
    passed = [value for value in seconds if value is not None]
    if 2 * len(passed) <= len(seconds):
        return Timing(repeats=len(seconds))
    median = statistics.median(math.inf if value is None else value for value in seconds)
    return Timing(median, min(passed), max(passed), len(seconds))


def verified_timing(repeats: Sequence[Run]) -> Timing:
    return timing([run["solve_seconds"] if run["verdict"] in VERIFIED else None for run in repeats])


def median_start_up(runs: Iterable[Run]) -> float | None:
    """Return the median seconds of importing or launching the solver, which older formats did not record."""
    known = [run["startup_seconds"] for run in runs if run["startup_seconds"] is not None]
    return statistics.median(known) if known else None


def usual_verdict(repeats: Sequence[Run]) -> str:
    """Return the most frequent verdict; a verified one only if more than half of the repeats were verified."""
    passed = [run["verdict"] for run in repeats if run["verdict"] in VERIFIED]
    failed = [run["verdict"] for run in repeats if run["verdict"] not in VERIFIED]
    return str(Counter(sorted(passed if len(passed) > len(failed) else failed)).most_common(1)[0][0])


def typical(repeats: Sequence[Run]) -> Run:
    """Return the repeat with the usual verdict and the middle time; it carries the median of a verified run."""
    verdict, times = usual_verdict(repeats), verified_timing(repeats)
    alike = sorted((run for run in repeats if run["verdict"] == verdict), key=lambda run: run["solve_seconds"] or 0.0)
    middle = alike[len(alike) // 2]
    return middle | {"solve_seconds": times.median} if times.solved else middle


def without_repeats(runs: Iterable[Run]) -> list[Run]:
    """Keep the typical run of each setting. A repeat is one more timing, and adds to no count, list or fit."""
    settings = defaultdict(list)
    for run in runs:
        settings[tuple(str(run[name]) for name in SETTING)].append(run)
    return [typical(repeats) for repeats in settings.values()]
