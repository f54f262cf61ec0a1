"""The four methods side by side, their guarantees, and the variants of sections 6.1 and 7.6."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import MaxNLocator

from sdpbench.studies.model import Analysis, Figure, Finding, StudyData, Table, unpack

from .histories import COLOURS, History, histories

METHODS = ["method 1", "method 2", "method 2*", "method 3"]


def side_by_side(data: StudyData) -> Analysis:
    runs = data.part("methods")
    if runs.empty:
        return Analysis()
    counts = runs["iterations"].astype(float).where(runs["verified"].astype(bool))
    runs = runs.assign(method=[_name(options) for options in runs["options"]], steps=counts)
    runs = runs.drop_duplicates(["instance", "method"]).set_index(["instance", "method"])
    steps, verdicts = runs["steps"].unstack(), runs["verdict"].unstack()
    order = sorted(steps.columns, key=lambda name: (name not in METHODS, name))
    shown = (
        pd.DataFrame(steps.astype(object).where(steps.notna(), verdicts)[order]).rename_axis(columns=None).reset_index()
    )
    examples = [history for history in histories(data, "methods") if history.run["family"] == "matrix-norm"]
    return Analysis(
        {"methods": Table(shown, dict.fromkeys(order, ".0f"))},
        {"methods": Figure(partial(_draw_methods, examples), (8, 3.3))} if examples else {},
        _findings(pd.DataFrame(steps[METHODS]), *data.paper["typical_iterations"])
        if set(METHODS) <= set(order)
        else {},
    )


def drops(data: StudyData) -> Analysis:
    """Collect the fall of the potential between consecutive iterates. A restart with a larger M repeats a number."""
    falls = [
        (history.method, -change)
        for history in histories(data)
        for change in history.trace["potential"].diff()[history.trace["iteration"].diff() == 1]
    ]
    if not falls:
        return Analysis()
    groups = pd.DataFrame(falls, columns=["method", "fall"]).groupby("method")["fall"]
    frame = groups.agg(steps="size", median="median", least="min").reset_index()
    frame["guaranteed (paper)"] = frame["method"].map(data.paper["guaranteed_drop"])
    least = ", ".join(f"{fall:.2f} (method {name})" for name, fall in zip(frame["method"], frame["least"], strict=True))
    finding = Finding(f"at least {least}", bool((frame["least"] >= frame["guaranteed (paper)"]).all()))
    return Analysis({"drops": Table(frame, {"median": ".2f", "least": ".2f"})}, findings={"guaranteed-drop": finding})


def variants(data: StudyData) -> Analysis:
    runs = data.part("variants")
    frame = pd.DataFrame(
        {
            "points known": [options.get("known", "both") for options in runs["options"]],
            "least squares": [options.get("least_squares", "auto") for options in runs["options"]],
            "big-M case": unpack(runs, "extras", "big_m_case").replace(0, np.nan),
            "verdict": runs["verdict"],
            "iterations": runs["iterations"],
            "objective": runs["objective"],
        }
    )
    formats = {"big-M case": ".0f", "iterations": ".0f", "objective": ".6f"}
    return Analysis({"variants": Table(frame, formats)} if len(runs) else {})


def _name(options: Mapping[str, Any]) -> str:
    weight = f", nu = {options['nu']:g}" if "nu" in options else ""
    return f"method {options.get('method', '2')}{weight}"


def _findings(steps: pd.DataFrame, fewest: int, most: int) -> dict[str, Finding]:
    typical = int(((steps >= fewest) & (steps <= most)).to_numpy().sum())
    findings = {"five-to-fifty": Finding(f"{typical} of {steps.size} runs", typical >= 0.75 * steps.size)}
    if len(solved := steps.dropna()):
        others = solved[METHODS[1:]]
        means = np.exp(np.log(others.to_numpy()).mean(axis=0))
        ours = ", ".join(f"{mean:.1f} ({name})" for name, mean in zip(others.columns, means, strict=True))
        findings["comparable"] = Finding(ours, bool(means.max() <= 1.5 * means.min()))
        excess = solved[METHODS[0]] - others.mean(axis=1)
        ours = f"a median of {excess.median():.1f} more, from {excess.min():.0f} to {excess.max():.0f}"
        findings["method-1"] = Finding(ours, bool(0 < excess.median() <= 5))
    return findings


def _draw_methods(examples: list[History], canvas: Canvas) -> None:
    left, right = canvas.subplots(1, 2)
    named = {_name(history.run["options"]): history.trace for history in examples}
    for colour, marker, name in zip(COLOURS, "osDvp", sorted(named), strict=False):
        trace, style = named[name], {"color": colour, "marker": marker, "markersize": 4}
        left.semilogy(trace["iteration"], trace["gap"], label=name, **style)
        right.plot(trace["iteration"], trace["deviation"], **style)
    for axes, name in ((left, "duality gap"), (right, r"deviation from centrality $\psi$")):
        axes.set(xlabel="iteration", ylabel=name)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    left.legend(loc="lower left")
