"""Two results folders side by side: changed verdicts and significant changes of time."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from sdpbench.errors import InputError
from sdpbench.results.ranking import RESOLUTION
from sdpbench.results.repeats import (
    Run,
    Timing,
    grouped,
    most_generous,
    records,
    time_limit,
    usual_verdict,
    verified_timing,
)
from sdpbench.results.row import VERIFIED, Verdict
from sdpbench.results.tables import load_runs

FACTOR_WITH_REPEATS = 1.25
FACTOR_WITHOUT_REPEATS = 1.5
SMALLEST_CHANGE_SECONDS = 0.02


class Kind(Enum):
    """What happened to a run. The value heads its list in the text."""

    LOST = "Verified answers that were lost (regression)"
    SLOWER = "Slower (regression)"
    GAINED = "Newly verified"
    FASTER = "Faster"
    CHANGED = "Other changes of verdict"
    INCOMPARABLE = "Changed, but under different conditions"


@dataclass(frozen=True)
class Change:
    kind: Kind
    run: str
    detail: str


@dataclass(frozen=True)
class Comparison:
    changes: Sequence[Change]
    common: int
    only_old: int
    only_new: int
    ratios: Mapping[str, Sequence[float]]
    """For each solver, new time over old on the runs that both folders verified on the same kind of CPU."""
    warnings: Sequence[str]

    @property
    def regressions(self) -> list[Change]:
        return [change for change in self.changes if change.kind in (Kind.LOST, Kind.SLOWER)]

    @property
    def regressed(self) -> bool:
        return bool(self.regressions)

    def text(self) -> str:
        lines = [f"Runs in both: {self.common}; only in the old: {self.only_old}; only in the new: {self.only_new}."]
        lines += [f"Warning: {warning}" for warning in self.warnings]
        for kind in Kind:
            lines += _section(kind.value, [(c.run, c.detail) for c in self.changes if c.kind is kind])
        means = [(name, f"{geometric_mean(ratios):.2f} over {len(ratios)}") for name, ratios in self.ratios.items()]
        lines += _section("New time over old, geometric mean of the runs verified in both", sorted(means))
        return "\n".join([*lines, "", f"Regressions: {len(self.regressions)}." if self.regressed else "No regression."])


def compare(old: Path, new: Path) -> Comparison:
    """Match the runs of two folders by instance, solver with its options, tolerance and threads."""
    before, after = _load(old), _load(new)
    common = sorted(before.keys() & after.keys())
    if not common:
        raise InputError(f"{old} and {new} have no run in common, so there is nothing to compare")
    changes, ratios = [], defaultdict(list)
    for key in common:
        instance, label, tol, threads = key
        if found := _change(before[key], after[key]):
            name = f"{label} on {instance}, tol {tol:g}" + (f", {threads} threads" if threads != 1 else "")
            changes.append(Change(found[0], name, found[1]))
        was, now = verified_timing(before[key]), verified_timing(after[key])
        if was.solved and now.solved and not any(_differ(before[key], after[key], f) for f in ("cpu", "instance_hash")):
            ratios[label].append(_ratio(was, now))
    warnings = []
    if any(_differ(before[key], after[key], "cpu") for key in common):
        warnings.append("the CPUs differ; times and time-outs from different CPUs never count as a regression.")
    if any(run["concurrent_jobs"] > 1 for key in common for run in (*before[key], *after[key])):
        warnings.append("some solves shared their machine, which makes times noisy.")
    return Comparison(changes, len(common), len(before) - len(common), len(after) - len(common), dict(ratios), warnings)


def _load(folder: Path) -> dict[Any, list[Run]]:
    groups = grouped(records(load_runs(folder)), "instance", "label", "tol", "threads")
    return {key: most_generous(runs) for key, runs in groups.items()}


def _change(old: Sequence[Run], new: Sequence[Run]) -> tuple[Kind, str] | None:
    before, after = usual_verdict(old), usual_verdict(new)
    was, now = verified_timing(old), verified_timing(new)
    if before != after:
        kind = Kind.LOST if before in VERIFIED else Kind.GAINED if after in VERIFIED else Kind.CHANGED
        detail = f"{before} -> {after}"
    elif was.solved and now.solved and _significant(was, now):
        kind = Kind.SLOWER if now.median > was.median else Kind.FASTER
        detail = f"{was.median:.3g} s -> {now.median:.3g} s ({_ratio(was, now):.2f}x)"
    else:
        return None
    excuse = _excuse(old, new, kind)
    return (Kind.INCOMPARABLE, f"{detail}; {excuse}") if excuse else (kind, detail)


def _excuse(old: Sequence[Run], new: Sequence[Run], kind: Kind) -> str | None:
    """Name the difference in conditions, if any, that explains a change."""
    verdicts = {usual_verdict(old), usual_verdict(new)}
    if _differ(old, new, "instance_hash"):
        return "the instance's data differs"
    if Verdict.UNAVAILABLE in verdicts:
        return "the solver is not installed on one side"
    if _differ(old, new, "cpu") and (kind in (Kind.SLOWER, Kind.FASTER) or Verdict.TIME_LIMIT in verdicts):
        return "the CPUs differ"
    if kind is Kind.LOST:
        if Verdict.TIME_LIMIT in verdicts and time_limit(new[0]) < min(verified_timing(old).median, time_limit(old[0])):
            return "the new time limit is below the old time"
        if Verdict.MEMORY_LIMIT in verdicts and 0 < (new[0]["memory_limit_mb"] or 0) < (old[0]["peak_memory_mb"] or 0):
            return "the new memory limit is below the old peak"
    return None


def _significant(was: Timing, now: Timing) -> bool:
    factor = FACTOR_WITH_REPEATS if min(was.repeats, now.repeats) > 1 else FACTOR_WITHOUT_REPEATS
    beyond_noise = abs(now.median - was.median) > max(was.spread, now.spread, SMALLEST_CHANGE_SECONDS)
    return beyond_noise and max(_ratio(was, now), _ratio(now, was)) > factor


def _ratio(was: Timing, now: Timing) -> float:
    return max(now.median, RESOLUTION) / max(was.median, RESOLUTION)


def _differ(old: Sequence[Run], new: Sequence[Run], field: str) -> bool:
    """Whether both sides know a field, and disagree."""
    before, after = ({run[field] for run in runs if run[field]} for runs in (old, new))
    return bool(before and after and before != after)


def _section(heading: str, rows: Sequence[tuple[str, str]]) -> list[str]:
    width = max((len(name) for name, _ in rows), default=0)
    return ["", f"{heading}:", *(f"  {name:<{width}}  {detail}" for name, detail in rows)] if rows else []
