"""What makes times unfit to compare: runs on different CPUs, and a run that other work on the machine slowed down.

The latter is judged from the run's own two clocks.
A solver that has a core to itself uses at least a second of CPU time in each second of wall time, since one of its
threads is always at work. Wall time beyond that was spent waiting. Several threads add to the CPU time and so can hide
a wait, but they never feign one. Hence the rule is the same for any number of them.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from sdpbench.results.row import ADDED_IN

DISTURBED_RATIO = 1.5
"""Wall time over CPU time. Sharing a core with one other job gives 2, and a virtual machine alone up to about 1.3."""
LEAST_WAIT_SECONDS = 0.05
"""A shorter wait is no evidence: some kernels count CPU time in ticks of 10 ms, and starting a program takes a few."""

_FORMERLY_DEDUCTED = ("auto", "csdp", "dsdp", "sdpa")
"""Before format 3, the wall time that these spent off the clock was taken from their CPU time as well."""


def disturbed(run: Mapping[str, Any]) -> bool:
    """Say whether a run's wall time was well above its CPU time. A run that lacks either is not disturbed."""
    wall, cpu = clocks(run)
    return cpu > 0 and wall > DISTURBED_RATIO * cpu and wall - cpu > LEAST_WAIT_SECONDS


def split_over_cpus(runs: Iterable[Mapping[str, Any]]) -> list[str]:
    """Return the instances whose runs come from more than one CPU, so that a ratio of their times means little."""
    places = {(run["instance"], run["cpu"]) for run in runs if run["cpu"] is not None}
    return sorted(instance for instance, cpus in Counter(instance for instance, _ in places).items() if cpus > 1)


def clocks(run: Mapping[str, Any]) -> tuple[float, float]:
    """Return a run's wall time and CPU time over one interval, with 0 for what is unknown."""
    cpu = _seconds(run, "cpu_seconds")
    if interval := _seconds(run, "cpu_interval_seconds"):
        return interval, cpu
    wall = _seconds(run, "solve_seconds")
    is_old = run.get("format_version", ADDED_IN["clock"]) < ADDED_IN["clock"]
    if is_old and cpu and run.get("solver") in _FORMERLY_DEDUCTED:
        # What was deducted went into `convert_seconds`. Putting all of that back can only bring the ratio nearer to 1.
        # A CPU time that the deduction cut off at 0 is lost.
        deducted = _seconds(run, "convert_seconds")
        return wall + deducted, cpu + deducted
    return wall, cpu


def _seconds(run: Mapping[str, Any], name: str) -> float:
    """A row holds None for an unknown time, and a table NaN."""
    value = run.get(name)
    return float(value) if value is not None and value > 0 else 0.0
