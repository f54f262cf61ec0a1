"""Where interior-point methods stop being the choice, as the order n or the number m of constraints grows.

The methods' steps have nothing in common that could be counted, so these two claims alone are decided on seconds.
"""

import math
from functools import partial
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure as Canvas

from sdpbench.results.noise import clocks, disturbed
from sdpbench.results.repeats import Run, Timing, grouped, records, time_limit, usual_verdict
from sdpbench.results.row import Verdict
from sdpbench.studies.comparison import INTERIOR_POINT
from sdpbench.studies.deciding import all_hold, is_faster, scaled, succeeded, uncertain_timing
from sdpbench.studies.model import Analysis, Figure, Finding, StudyData, Table, typical_rows
from sdpbench.studies.style import GREY, plot_times
from sdpbench.studies.wiegele.runs import LECTURE, LINES, OURS, decided, with_repeats

GRIDS = {"n": ("growing-n",), "m": ("growing-m", "largest-m")}
CLAIMS = {"n": "interior-point-order", "m": "interior-point-constraints"}
TITLES = {"n": "max-cut", "m": "theta"}
AXES = {"n": "order n", "m": "constraints m"}
DECISIVE = 10


class Pace(NamedTuple):
    """How long the best of some solvers takes on one problem."""

    times: Timing
    timed_out: bool = False
    """None of them finished, and `times` holds the limit, which is then a lower bound."""
    failed: bool = False
    """Each of them gave an answer, and none was verified."""


def analyse(data: StudyData) -> Analysis:
    panels = {size: runs for size, parts in GRIDS.items() if len(runs := with_repeats(data, *parts))}
    if not panels:
        return Analysis()
    limits = dict(data.paper.get("limits", {}))
    findings: dict[str, Finding] = {}
    rows = []
    for size, runs in panels.items():
        beyond = runs[runs[size] >= limits.get(size, math.inf)]
        findings |= decided(beyond, {CLAIMS[size]: partial(_far_faster, _rivals(beyond), size)})
        rows += [_row(TITLES[size], group) for _, group in runs.groupby(size)]
    frame = pd.DataFrame(rows).dropna(axis=1, how="all")
    table = Table(frame, {"n": ",.0f", "m": ",.0f", f"ratio, {LECTURE}": ".3g", f"ratio, {OURS}": ".3g"})
    figure = Figure(lambda canvas: _draw(canvas, panels, limits), (8.0, 4.2))
    return Analysis({"crossover": table}, {"crossover": figure}, findings)


def _rivals(runs: pd.DataFrame) -> pd.DataFrame:
    return runs[runs["solver"].isin(INTERIOR_POINT)]


def _pace(runs: pd.DataFrame) -> Pace:
    solvers = list(grouped(records(runs), "label").values())
    best = min(map(uncertain_timing, solvers), key=lambda times: times.median, default=Timing())
    if best.solved:
        return Pace(best)
    verdicts = [usual_verdict(repeats) for repeats in solvers]
    if Verdict.TIME_LIMIT in verdicts:
        stopped = [run for run in records(runs) if run["verdict"] == Verdict.TIME_LIMIT]
        limit = min(map(time_limit, stopped))
        return Pace(Timing(limit, min(map(_time_had, stopped)), limit, 1), timed_out=True)
    return Pace(best, failed=bool(verdicts) and all(succeeded(verdict) is False for verdict in verdicts))


def _time_had(run: Run) -> float:
    """Return a run's time limit, less the share of it that went to other work on the machine."""
    wall, cpu = clocks(run)
    return time_limit(run) * (cpu / wall if disturbed(run) else 1.0)


def _far_faster(rivals: pd.DataFrame, size: str, runs: pd.DataFrame) -> Finding | None:
    texts, outcomes = [], []
    for _, group in runs.groupby(size):
        same_problem = rivals[rivals["instance"].isin(group["instance"])]
        if len(same_problem):
            text, outcome = _race(_pace(group), _pace(same_problem))
            texts.append(f"{size} = {group[size].iloc[0]:,.0f}: {text}")
            outcomes.append(outcome)
    return Finding("; ".join(texts), all_hold(outcomes)) if texts else None


def _race(method: Pace, rival: Pace) -> tuple[str, bool | None]:
    """Say whether the method is DECISIVE times faster. A time-out gives only a lower bound on the time."""
    if method.failed:
        return "not verified", False
    if not (method.times.solved and rival.times.solved) or (method.timed_out and rival.timed_out):
        return "no times to compare", None
    outcome = is_faster(scaled(method.times, DECISIVE), rival.times)
    ratio = f"{rival.times.median / method.times.median:.3g} times as fast"
    if rival.timed_out:
        return f"at least {ratio}", True if outcome else None
    if method.timed_out:
        return f"at most {ratio}", False if outcome is False else None
    return f"{ratio}, within the noise of {DECISIVE}" if outcome is None else ratio, outcome


def _row(problem: str, runs: pd.DataFrame) -> dict[str, object]:
    rival = _pace(_rivals(runs))
    interior = rival.times.median if rival.times.solved else math.nan
    row = {"problem": problem, "n": runs["n"].iloc[0], "m": runs["m"].iloc[0], "best interior point (s)": interior}
    row["timed out"] = "yes" if rival.timed_out else ""
    for variant in (LECTURE, OURS):
        pace = _pace(runs[runs["variant"] == variant])
        seconds = pace.times.median if pace.times.solved and not pace.timed_out else math.nan
        row |= {f"{variant} (s)": seconds, f"ratio, {variant}": interior / seconds}
    return row


def _draw(canvas: Canvas, panels: dict[str, pd.DataFrame], limits: dict[str, float]) -> None:
    for axes, (size, runs) in zip(canvas.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True):
        plot_times(axes, typical_rows(runs).sort_values("label"), size)
        variants = dict(zip(runs["label"], runs["variant"], strict=True))
        for line in axes.lines:
            label = str(line.get_label())
            if variant := variants.get(label):
                line.set(linestyle=LINES[variant], label=f"{label.partition('[')[0]}, {variant}")
        if size in limits:
            axes.axvline(limits[size], color=GREY, linestyle=":", label="limit (paper)")
        axes.set(xscale="log", xlabel=AXES[size], title=TITLES[size])
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2, handlelength=3)
