"""How figures look. A solver has one colour and one marker everywhere, and a run that failed is drawn as such."""

import zlib
from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas

from sdpbench.results.row import VERIFIED, Verdict

# Colours from the colour-blind-safe schemes of Okabe and Ito and of Paul Tol.
BLUE, ORANGE, GREEN, VERMILION, SKY, PINK = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#cc79a7"
INDIGO, WINE, OLIVE, FOREST, PURPLE, BLACK = "#332288", "#882255", "#999933", "#117733", "#aa4499", "#222222"
GREY = "#777777"
"""For what is not a solver's: a paper's figures, a bound, a limit."""

STYLES = {
    "auto": (BLACK, "*"),
    "interior-point": (BLUE, "o"),
    "potential-reduction": (VERMILION, "s"),
    "smoothing": (VERMILION, "o"),
    "smoothing-adaptive": (INDIGO, "D"),
    "low-rank": (INDIGO, "p"),
    "spectral-bundle": (VERMILION, "D"),
    "bundle": (FOREST, "s"),
    "boundary-point": (PURPLE, "s"),
    "nesterov-eigenvalue": (PURPLE, "o"),
    "nesterov-radius": (FOREST, "D"),
    "renegar-subgradient": (FOREST, "o"),
    "renegar-smoothed": (INDIGO, "s"),
    "scs": (ORANGE, "v"),
    "clarabel": (PINK, "<"),
    "cvxopt": (SKY, ">"),
    "sdpa": (WINE, "d"),
    "csdp": (GREEN, "P"),
    "dsdp": (OLIVE, "h"),
    "highs": (WINE, "s"),
}
SPARE = [
    (colour, marker)
    for marker in "osDpv<>dPh"
    for colour in (BLUE, ORANGE, GREEN, VERMILION, SKY, PINK, INDIGO, WINE, OLIVE, FOREST, PURPLE)
    if (colour, marker) not in STYLES.values()
]

FAILURES = {
    Verdict.TIME_LIMIT: ("^", "time limit"),
    Verdict.INACCURATE: ("X", "not verified"),
    Verdict.MEMORY_LIMIT: ("X", "not verified"),
    Verdict.CRASHED: ("X", "not verified"),
}
"""The marker and the legend's entry of each failure. They are drawn hollow, and no solver has these markers."""

RC: dict[Any, Any] = {
    "font.size": 9.5,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#8a8f98",
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e9eaec",
    "xtick.color": "#8a8f98",
    "ytick.color": "#8a8f98",
    "xtick.labelcolor": "#3c424b",
    "ytick.labelcolor": "#3c424b",
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "lines.linewidth": 1.5,
    "lines.markersize": 5.5,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "svg.hashsalt": "sdpbench",
}


def solver_style(name: str) -> dict[str, Any]:
    """Return the colour and marker of a solver, as matplotlib keywords. Options in brackets change nothing."""
    solver = name.partition("[")[0]
    colour, marker = STYLES.get(solver) or SPARE[zlib.crc32(solver.encode()) % len(SPARE)]
    return {"color": colour, "marker": marker}


def literal(text: str) -> str:
    """Keep matplotlib from reading a name as mathematics, or from hiding it in a legend."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def plot_times(axes: Axes, runs: pd.DataFrame, x: str) -> None:
    """Draw seconds against the column `x`, a line for each `label`, through the medians of the verified runs.

    Time-outs stand at their limit as hollow triangles, and other failures as hollow crosses.
    """
    for label, group in runs.groupby("label", sort=False):
        if not group["verdict"].isin([*VERIFIED, *FAILURES]).any():
            continue
        style = solver_style(str(label))
        medians = group[group["verdict"].isin(VERIFIED)].groupby(x)["solve_seconds"].median()
        axes.plot(medians.index, medians.to_numpy(), label=literal(str(label)), **style)
        for verdict, (marker, _) in FAILURES.items():
            failed = group[group["verdict"] == verdict]
            if len(failed):
                axes.plot(failed[x], failure_seconds(failed), **hollow(marker, style["color"]))
    explain_failures(axes, runs)
    axes.set(yscale="log", ylabel="seconds")


def failure_seconds(runs: pd.DataFrame) -> "pd.Series[float]":
    """Return where failed runs are drawn: at the time they took, or at their limit if they ran out or have no time."""
    seconds = runs["solve_seconds"].where(runs["verdict"] != Verdict.TIME_LIMIT)
    return seconds.astype(float).fillna(runs["time_limit"].astype(float))


def hollow(marker: str, colour: str) -> dict[str, Any]:
    """Return the matplotlib keywords of a failure's marker."""
    return {"marker": marker, "color": colour, "markerfacecolor": "none", "linestyle": "none", "markersize": 7}


def explain_failures(axes: Axes, runs: pd.DataFrame) -> None:
    """Add a legend entry for each kind of failure among the runs."""
    verdicts = set(runs["verdict"])
    for marker, text in dict.fromkeys(entry for verdict, entry in FAILURES.items() if verdict in verdicts):
        axes.plot([], [], label=text, **hollow(marker, GREY))


def label_panels(canvas: Canvas, titles: Sequence[str], columns: int) -> None:
    """Give each panel its title, and all of them one legend."""
    entries: dict[str, Artist] = {}
    for axes, title in zip(canvas.axes, titles, strict=True):
        axes.set_title(literal(title.replace(":", "\n")), fontsize=8.5)
        handles, names = axes.get_legend_handles_labels()
        entries |= dict(zip(names, handles, strict=True))
    canvas.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=columns)
