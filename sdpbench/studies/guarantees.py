"""Iteration counts beside a theorem's, for the studies of Nesterov's and Renegar's methods."""

from collections.abc import Callable, Mapping
from functools import partial

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas

from sdpbench.results.repeats import Run, records
from sdpbench.studies.fits import slope
from sdpbench.studies.model import Figure, Finding, StudyData, Table
from sdpbench.studies.style import explain_failures, hollow, label_panels, solver_style

SLOPE_SLACK = 0.25
COLUMNS = ["part", "instance", "solver", "epsilon", "reached", "stopped", "count", "error", "verdict"]

ErrorsOf = Callable[[Run, pd.DataFrame], "pd.Series[float] | None"]
"""Gives the paper's error along a run's trace, or None if the optimum is not known."""


def progress(data: StudyData, errors_of: ErrorsOf) -> pd.DataFrame:
    """Return a row for each run with an `epsilon`: when it reached that accuracy, when it stopped, and the count.

    The run's own fields and figures follow as further columns.
    """
    rows = []
    for run in records(data.runs):
        if (epsilon := run["options"].get("epsilon")) is None or "a_priori_iterations" not in run["extras"]:
            continue
        trace = data.trace(run["run_id"])
        if trace.empty or (errors := errors_of(run, trace)) is None:
            continue
        figures = {"reached": trace["iteration"][errors <= epsilon].min(), "error": errors.min(), "epsilon": epsilon}
        counts = {"stopped": run["iterations"], "count": run["extras"]["a_priori_iterations"]}
        rows.append(run | run["parameters"] | run["extras"] | figures | counts)
    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=COLUMNS)


def within_count(runs: pd.DataFrame) -> Finding | None:
    """A run that was cut off before the accuracy and before the count says nothing either way."""
    decided = runs[runs["reached"].notna() | (runs["verdict"] != "time_limit")]
    if decided.empty:
        return None
    kept = decided["reached"] <= decided["count"]
    text = f"{kept.sum()} of {len(decided)} runs reached the accuracy in time"
    if kept.any():
        text += f", using at most {100 * (decided['reached'] / decided['count']).max():.2g}% of the count"
    return Finding(text, bool(kept.all()))


def slopes(runs: pd.DataFrame) -> pd.DataFrame:
    """Fit the iterations against 1/epsilon, for each solver and instance whose runs span a decade.

    The theorems speak of small epsilon, and the first few steps meet a coarse one, so only the finest decade counts.
    """
    columns = {"reached": "accuracy reached", "stopped": "accuracy proven", "count": "theorem's count"}
    rows = []
    for (solver, instance), group in runs[runs["verdict"] != "time_limit"].groupby(["solver", "instance"]):
        span = (group["epsilon"] / group["epsilon"].min()).round(6)
        if span.max() >= 10:
            finest = group[span <= span[span >= 10].min()]
            rows.append([solver, instance, *(slope(1 / finest["epsilon"], finest[column]) for column in columns)])
    return pd.DataFrame(rows, columns=["solver", "instance", *columns.values()])


def slope_table(runs: pd.DataFrame) -> Table:
    frame = slopes(runs)
    return Table(frame, dict.fromkeys(frame.columns[2:], ".2f"))


def within_rate(runs: pd.DataFrame, exponent: float) -> Finding | None:
    fitted = slopes(runs)["accuracy reached"].dropna()
    if fitted.empty:
        return None
    text = f"slope {fitted.min():.2f}" if len(fitted) == 1 else f"slopes from {fitted.min():.2f} to {fitted.max():.2f}"
    return Finding(text, bool(fitted.max() <= exponent + SLOPE_SLACK))


def count_table(runs: pd.DataFrame, leading: Mapping[str, str]) -> Table:
    """List runs under the given leading columns, a map from a column to its heading."""
    columns = {
        **leading,
        "reached": "accuracy reached at",
        "stopped": "stopped at",
        "count": "theorem's count",
        "error": "final error",
        "verdict": "verdict",
    }
    formats = dict.fromkeys(("accuracy reached at", "stopped at", "theorem's count"), ",.0f") | {"final error": ".1e"}
    return Table(runs.sort_values(list(leading))[list(columns)].rename(columns=columns), formats)


def count_figure(runs: pd.DataFrame, x: str, label: str, panels: str) -> Figure:
    """Draw iterations against the column `x`, with a panel for each value of the column `panels`."""
    count = runs[panels].nunique()
    columns = 2 if count == 4 else min(count, 3)
    rows = -(-count // columns)
    size = (max(6.4, 3.0 * columns + 0.4), 2.9 * rows + 0.8)
    return Figure(partial(_draw_counts, runs, x, label, panels, (rows, columns)), size)


def _draw_counts(runs: pd.DataFrame, x: str, label: str, panels: str, grid: tuple[int, int], canvas: Canvas) -> None:
    for place, (_, group) in enumerate(runs.groupby(panels), start=1):
        axes = canvas.add_subplot(*grid, place)
        for solver, own in group.groupby("solver"):
            _draw_solver(axes, own.sort_values(x), x, str(solver))
        explain_failures(axes, group[group["verdict"] == "time_limit"])
        ticks = sorted(set(group[x]))
        axes.set(xscale="log", yscale="log", xlabel=label, ylabel="iterations")
        axes.set_xticks(ticks, [f"{tick:.0f}" for tick in ticks])
        axes.set_xticks([], minor=True)
    label_panels(canvas, sorted(set(runs[panels])), runs["solver"].nunique())


def _draw_solver(axes: Axes, runs: pd.DataFrame, x: str, solver: str) -> None:
    style, late = solver_style(solver), runs["verdict"] == "time_limit"
    axes.plot(runs[x], runs["count"], color=style["color"], linestyle=":", label=f"{solver}: theorem's count")
    proven = {**style, "linestyle": "--", "linewidth": 1, "markerfacecolor": "white"}
    axes.plot(runs[x], runs["stopped"].where(~late & (runs["stopped"] > 0)), label=f"{solver}: proven", **proven)
    axes.plot(runs[x], runs["reached"].where(runs["reached"] > 0), label=f"{solver}: reached", **style)
    axes.plot(runs[x][late], runs["stopped"][late], **hollow("^", style["color"]))
