"""Where interior-point methods stop being the choice, as the order n or the number m of constraints grows."""

import math

import pandas as pd
from matplotlib.figure import Figure as Canvas

from sdpbench.results.row import Verdict
from sdpbench.studies.comparison import INTERIOR_POINT
from sdpbench.studies.model import Analysis, Figure, Finding, StudyData, Table
from sdpbench.studies.style import GREY, plot_times
from sdpbench.studies.wiegele.runs import attempted

LECTURE = ("spectral-bundle", "boundary-point")
CLAIMS = {"n": "interior-point-order", "m": "interior-point-constraints"}
TITLES = {"n": "max-cut", "m": "theta"}
AXES = {"n": "order n", "m": "constraints m"}
DECISIVE = 10


def analyse(data: StudyData) -> Analysis:
    panels = {size: runs for size in CLAIMS if len(runs := attempted(data, f"growing-{size}"))}
    if not panels:
        return Analysis()
    limits, findings, frames = dict(data.paper.get("limits", {})), {}, []
    for size, runs in panels.items():
        frames.append(frame := _race(runs, size))
        beyond = frame[frame[size] >= limits.get(size, math.inf)]["ratio"].dropna()
        if len(beyond):
            findings[CLAIMS[size]] = Finding(
                f"at least {beyond.min():.3g} times faster", bool(beyond.min() >= DECISIVE)
            )
    table = Table(pd.concat(frames, ignore_index=True), {"n": ",.0f", "m": ",.0f", "ratio": ".3g"})
    figure = Figure(lambda canvas: _draw(canvas, panels, limits), (8.0, 3.8))
    return Analysis({"crossover": table}, {"crossover": figure}, findings)


def _race(runs: pd.DataFrame, size: str) -> pd.DataFrame:
    """Set the best interior-point time, or its limit, against the lecture's method; the ratio is 0 if that failed."""
    rows = []
    for _, group in runs.groupby(size):
        rivals, ours = group[group["solver"].isin(INTERIOR_POINT)], group[group["solver"].isin(LECTURE)]
        solved = rivals[rivals["verified"]]["solve_seconds"]
        stopped = rivals[rivals["verdict"] == Verdict.TIME_LIMIT]["time_limit"]
        interior, other = (solved if len(solved) else stopped).min(), ours[ours["verified"]]["solve_seconds"].min()
        rows.append(
            {
                "problem": TITLES[size],
                "n": group["n"].iloc[0],
                "m": group["m"].iloc[0],
                "best interior point (s)": interior,
                "timed out": "yes" if solved.empty and len(stopped) else "",
                "lecture's method (s)": other,
                "ratio": 0.0 if len(ours) and pd.isna(other) else interior / other,
            }
        )
    return pd.DataFrame(rows, columns=None if rows else ["n", "m", "ratio"])


def _draw(canvas: Canvas, panels: dict[str, pd.DataFrame], limits: dict[str, float]) -> None:
    for axes, (size, runs) in zip(canvas.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True):
        plot_times(axes, runs, size)
        if size in limits:
            axes.axvline(limits[size], color=GREY, linestyle=":", label="limit (paper)")
        axes.set(xscale="log", xlabel=AXES[size], title=TITLES[size])
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=3)
