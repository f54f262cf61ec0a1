"""The second table: the bundle method on max-cut with triangle inequalities."""

import math
from pathlib import PurePath
from statistics import median
from typing import Any

import pandas as pd
from matplotlib.figure import Figure as Canvas

from sdpbench.studies.model import Analysis, Figure, Finding, StudyData, Table
from sdpbench.studies.style import literal
from sdpbench.studies.wiegele.runs import attempted, series

LECTURE_ORDER = 800


def analyse(data: StudyData) -> Analysis:
    runs = attempted(data, "triangles-50", "triangles-30")
    if runs.empty:
        return Analysis()
    # The general form has v + 4 binomial(v, 3) constraints for v vertices.
    runs = runs.assign(n=(1.5 * runs["m"]).pow(1 / 3).round() + 1)
    records = runs.to_dict("records")
    frame = pd.DataFrame([_row(run, data) for run in records])
    figures, findings = {}, {}
    if len(compared := frame[frame["bound (paper, implied)"].notna()]):
        margin = compared["bound (paper, implied)"] - compared["bound"]
        text = f"as low or lower on {(margin >= 0).sum()} of {len(margin)} graphs"
        findings["bundle-bounds"] = Finding(text, bool((margin >= 0).all()))
    if len(large := runs[(runs["n"] >= LECTURE_ORDER) & runs["upper_bound"].notna()]):
        open_gaps = int((~large["verified"]).sum())
        findings["bundle-optimum"] = Finding(f"{open_gaps} of {len(large)} stay open", 2 * open_gaps > len(large))

    bounds = {_name(run): series(data, run["run_id"], "upper_bound") for run in records}
    gains = {name: bound.iloc[0] - bound for name, bound in bounds.items() if bound.nunique() > 1}
    if shares := {name: gain / gain.iloc[-1] for name, gain in gains.items()}:
        halfway = median(float(share[share.index <= share.index[-1] / 2].max()) for share in shares.values())
        findings["bundle-early"] = Finding(f"{halfway:.0%} of the improvement", halfway >= 0.75)
        figures["triangles"] = Figure(lambda canvas: _draw(canvas, shares), (6.4, 3.6))
    formats = {
        column: ".2f" if "gap" in column else ".1f" for column in frame.columns if "gap" in column or "bound" in column
    }
    table = Table(frame.dropna(axis=1, how="all"), {**formats, "n": ".0f", "our cut": ".0f"})
    return Analysis({"triangles": table}, figures, findings)


def _name(run: dict[Any, Any]) -> str:
    graph = run["parameters"].get("graph")
    return PurePath(graph).stem if graph else "stand-in: " + run["instance"].partition(":")[2]


def _row(run: dict[Any, Any], data: StudyData) -> dict[str, Any]:
    """Gaps are taken against the lecture's cut where it has the graph, so that they compare bounds alone."""
    paper = data.paper.get("triangles", {}).get(_name(run), {})
    cut = paper.get("cut", run["cut"]) or math.nan
    return {
        "graph": _name(run),
        "n": run["n"],
        "initial gap (%)": 100 * (run["extras"].get("initial_bound", math.nan) / cut - 1),
        "initial gap (paper)": paper.get("initial", math.nan),
        "final gap (%)": 100 * (run["upper_bound"] / cut - 1),
        "final gap (paper)": paper.get("final", math.nan),
        "bound": run["upper_bound"],
        "bound (paper, implied)": cut * (1 + paper.get("final", math.nan) / 100),
        "our cut": run["cut"],
        "iterations": run["iterations"],
        "seconds": run["solve_seconds"],
        "seconds (paper)": paper.get("seconds", math.nan),
    }


def _draw(canvas: Canvas, shares: dict[str, "pd.Series[float]"]) -> None:
    axes = canvas.subplots()
    for name, share in shares.items():
        axes.step(share.index, 100 * share.to_numpy(), where="post", label=literal(name))
    axes.set(xlabel="iteration", ylabel="share of the run's improvement (%)")
    axes.legend(loc="lower right")
