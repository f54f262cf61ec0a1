"""Each bundled solver's time beside the fastest external solver's, grid by grid."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure as Canvas

from sdpbench.results.row import Verdict
from sdpbench.studies.model import Analysis, Figure, StudyData, Table
from sdpbench.studies.style import GREY, hollow, literal, solver_style

MEASURABLE_SECONDS = 0.2
"""Ratios are summarised over the instances on which the peer needs at least this long."""
LOOSE = 1e-4


def analyse(data: StudyData) -> Analysis:
    runs = data.runs[data.runs["verdict"] != Verdict.UNAVAILABLE]
    if runs.empty:
        return Analysis(values={"measurable": MEASURABLE_SECONDS})
    pairs = pd.DataFrame(
        _pair(own, group[group["origin"] == "external"])
        for _, group in runs.groupby(["part", "instance"], sort=False)
        for _, own in group[group["origin"] == "bundled"].groupby("label", sort=False)
    )
    tables = {"counts": Table(_counts(runs)), "pairs": Table(pairs, {"error": ".1e", "peak MB": ".0f"})}
    figures = {}
    if len(compared := pairs[pairs["peer seconds"] >= MEASURABLE_SECONDS] if "speed-up" in pairs else pairs[:0]):
        tables["summary"] = Table(_summary(compared), dict.fromkeys(("geometric mean", "least", "greatest"), ".3g"))
        figures["ratios"] = Figure(lambda canvas: _draw(canvas, compared), size=(7.0, 3.6))
    return Analysis(tables, figures, values={"measurable": MEASURABLE_SECONDS})


def _seconds(runs: pd.DataFrame) -> float:
    """The median time to the end, verified or not; a run that was stopped counts at its limit."""
    stopped = runs["verdict"] == Verdict.TIME_LIMIT
    return float(runs["solve_seconds"].where(~stopped, runs["time_limit"]).median())


def _pair(own: pd.DataFrame, peers: pd.DataFrame) -> dict[str, Any]:
    """Compare with the fastest peer that was verified or, failing that, with the first to end or be stopped."""
    first = own.iloc[0]
    pair = {"grid": first["part"], "instance": first["instance"], "solver": first["label"], "verdict": first["verdict"]}
    memory = max(first["peak_memory_mb"], first["harness_memory_mb"])
    pair |= {"error": first["error"], "seconds": _seconds(own), "peak MB": memory}
    ended = peers[peers["verified"] | peers["verdict"].isin([Verdict.TIME_LIMIT, Verdict.INACCURATE])]
    candidates = [runs for _, runs in (ended[ended["verified"]] if ended["verified"].any() else ended).groupby("label")]
    if candidates:
        peer = min(candidates, key=_seconds)
        pair |= {"peer": peer["label"].iloc[0], "peer verdict": peer["verdict"].iloc[0], "peer seconds": _seconds(peer)}
        pair["speed-up"] = pair["peer seconds"] / pair["seconds"]
    return pair


def _summary(compared: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "grid": grid,
            "solver": solver,
            "instances": len(pairs),
            "ours verified": int((pairs["verdict"] == Verdict.SOLVED).sum()),
            "peer verified": int((pairs["peer verdict"] == Verdict.SOLVED).sum()),
            "peer stopped": int((pairs["peer verdict"] == Verdict.TIME_LIMIT).sum()),
            "geometric mean": np.exp(np.log(pairs["speed-up"]).mean()),
            "least": pairs["speed-up"].min(),
            "greatest": pairs["speed-up"].max(),
        }
        for (grid, solver), pairs in compared.groupby(["grid", "solver"], sort=False)
    )


def _counts(runs: pd.DataFrame) -> pd.DataFrame:
    library = runs[(runs["part"] == "sdplib") & (runs["repeat"] == 0)]
    in_time = library["verdict"] != Verdict.TIME_LIMIT
    counts = library.assign(loose=in_time & (library["error"] <= LOOSE)).groupby("label", sort=False)
    columns = {"problems": ("instance", "size"), "verified at 1e-6": ("verified", "sum"), "at 1e-4": ("loose", "sum")}
    return counts.agg(**columns).rename_axis("solver").reset_index()


def _draw(canvas: Canvas, compared: pd.DataFrame) -> None:
    axes = canvas.subplots()
    groups = list(compared.groupby(["grid", "solver"], sort=False))
    for row, ((_, solver), pairs) in enumerate(groups):
        style = solver_style(str(solver))
        stopped, failed = pairs["peer verdict"] == Verdict.TIME_LIMIT, pairs["verdict"] != Verdict.SOLVED
        looks = [style | {"linestyle": "none", "alpha": 0.7}, hollow(">", style["color"]), hollow("X", style["color"])]
        for chosen, look in zip((~stopped & ~failed, stopped & ~failed, failed), looks, strict=True):
            axes.plot(pairs.loc[chosen, "speed-up"], np.full(chosen.sum(), row), **look)
    axes.plot([], [], label="at least: the peer reached its time limit", **hollow(">", GREY))
    axes.plot([], [], label="ours not verified", **hollow("X", GREY))
    axes.axvline(1, color=GREY, linewidth=1)
    axes.set_yticks(range(len(groups)), [literal(f"{solver} on {grid}") for (grid, solver), _ in groups])
    axes.set(xscale="log", xlabel="times faster than the fastest external solver of the grid")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.invert_yaxis()
    canvas.legend(loc="outside lower center", ncols=2)
