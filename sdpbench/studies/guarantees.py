"""Iteration counts beside a theorem's, for the studies of Nesterov's and Renegar's methods."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas

from sdpbench.results.repeats import Run, records
from sdpbench.results.row import NOT_ATTEMPTED
from sdpbench.studies.deciding import all_hold, succeeded
from sdpbench.studies.fits import slope
from sdpbench.studies.model import Figure, Finding, StudyData, Table
from sdpbench.studies.style import explain_failures, hollow, label_panels, solver_style

SLOPE_SLACK = 0.25
"""A slope may exceed the theorem's by this much: it is fitted to a few counts, each rounded up to a stopping test."""
DECADE = 10
MOST_TICKS = 5
"""More labels than this overlap in a panel, so the powers of ten take their place."""
COLUMNS = ["part", "instance", "solver", "epsilon", "reached", "arrived", "stopped", "count", "error", "verdict"]

ErrorsOf = Callable[[Run, pd.DataFrame], "pd.Series[float] | None"]
"""Gives the paper's error along a run's trace, or None if the optimum is not known."""


def progress(data: StudyData, errors_of: ErrorsOf) -> pd.DataFrame:
    """Return a row for each attempted setting with an `epsilon`: its run's fields and figures, and these columns.

    reached   the first traced iteration that has the accuracy
    stopped   the last iteration
    count     the theorem's number of iterations
    error     the least error of the run
    arrived   whether it came to the accuracy; None if it crashed, was cut off before the count, or has no optimum
    """
    rows, runs = [], data.without_repeats().runs
    for run in records(runs[~runs["verdict"].isin(NOT_ATTEMPTED)]):
        if (epsilon := run["options"].get("epsilon")) is None:
            continue
        count, stopped = run["extras"].get("a_priori_iterations", math.nan), run["iterations"] or 0
        figures = {"reached": math.nan, "error": math.nan, "arrived": None}
        trace = data.trace(run["run_id"])
        if not trace.empty and (errors := errors_of(run, trace)) is not None:
            reached = trace["iteration"][errors <= epsilon].min()
            had_its_chance = succeeded(run["verdict"]) is not None or stopped >= count
            arrived = True if pd.notna(reached) else False if had_its_chance else None
            figures = {"reached": reached, "error": errors.min(), "arrived": arrived}
        counts = {"epsilon": epsilon, "stopped": stopped, "count": count}
        rows.append(run | run["parameters"] | run["extras"] | figures | counts)
    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=COLUMNS)


def with_arrivals(runs: pd.DataFrame, text: str, outcomes: Sequence[bool | None]) -> Finding:
    """Join a rule's outcomes with whether its runs reached their accuracy, so that no failure is left out."""
    arrivals = [run["arrived"] for run in records(runs)]
    words = [text] if len(outcomes) else []
    if missed := arrivals.count(False):
        words.append(f"{missed} of {len(runs)} runs never reached the accuracy")
    if unknown := arrivals.count(None):
        words.append(f"{unknown} of {len(runs)} runs were cut off, crashed or have no known optimum")
    return Finding("; ".join(words) or "too few iterations to tell", all_hold([*arrivals, all_hold(outcomes)]))


def within_count(runs: pd.DataFrame) -> Finding | None:
    if runs.empty:
        return None
    shares = (runs["reached"] / runs["count"]).dropna()
    text = (
        f"{(shares <= 1).sum()} of {len(runs)} runs reached the accuracy in time, "
        f"using at most {100 * shares.max():.3g}% of the count"
    )
    return with_arrivals(runs, text, list(shares <= 1))


def slopes(runs: pd.DataFrame, columns: Sequence[str], *, whole_range: bool = False) -> pd.DataFrame:
    """Fit columns of iterations against 1/epsilon, for each solver and instance whose runs span a decade.

    The theorems speak of small epsilon, and the first few steps meet a coarse one, so only the finest decade counts,
    unless the caller has left out the coarse runs itself and asks for the whole range.
    """
    runs = runs.assign(stopped=runs["stopped"].where(runs["verdict"] != "time_limit"))
    rows = []
    for (solver, instance), group in runs.groupby(["solver", "instance"]):
        span = (group["epsilon"] / group["epsilon"].min()).round(6)
        if span.max() >= DECADE:
            fitted = group if whole_range else group[span <= span[span >= DECADE].min()]
            rows.append([solver, instance, *(slope(1 / fitted["epsilon"], fitted[column]) for column in columns)])
    return pd.DataFrame(rows, columns=["solver", "instance", *columns])


def slope_table(runs: pd.DataFrame, further: Mapping[str, str] | None = None) -> Table:
    """`further` maps more columns to their headings."""
    columns = {
        "reached": "accuracy reached",
        "stopped": "accuracy proven",
        "count": "theorem's count",
        **(further or {}),
    }
    return Table(slopes(runs, list(columns)).rename(columns=columns), dict.fromkeys(columns.values(), ".2f"))


def within_rate(
    runs: pd.DataFrame, exponent: float, column: str = "reached", *, whole_range: bool = False
) -> Finding | None:
    """An instance on which no slope can be fitted leaves the claim open."""
    if runs.empty or (fitted := slopes(runs, [column], whole_range=whole_range)[column]).empty:
        return None
    text = f"slope {fitted.min():.2f}" if len(fitted) == 1 else f"slopes from {fitted.min():.2f} to {fitted.max():.2f}"
    if unfitted := fitted.isna().sum():
        text += f", and none on {unfitted} of {len(fitted)} instances"
    outcomes = [None if pd.isna(value) else value <= exponent + SLOPE_SLACK for value in fitted]
    return with_arrivals(runs, text, outcomes if fitted.notna().any() else [])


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
        if len(ticks) <= MOST_TICKS:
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
