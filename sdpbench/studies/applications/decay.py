"""The decay rate of a differential inclusion: what each solver's bisection proves, and how its bracket closes."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import MaxNLocator

from sdpbench.problems import DecayRate
from sdpbench.results.enclosure import SHOWN_DIGITS, shown
from sdpbench.studies.model import Analysis, Figure, StudyData, Table, unpack
from sdpbench.studies.style import GREY, literal, solver_style


def decay(data: StudyData) -> Analysis:
    runs = data.part("extensions")
    runs = runs[(runs["kind"] == DecayRate.kind) & runs["error"].notna()]
    if runs.empty:
        return Analysis()
    first = runs[runs["instance"] == runs["instance"].iloc[0]]
    traces = {run["label"]: trace for _, run in first.iterrows() if "error" in (trace := data.trace(run["run_id"]))}
    figures = {"bisection": Figure(partial(_draw, traces, first["instance"].iloc[0]), (6.4, 3.6))} if traces else {}
    return Analysis({"decay-rate": _bounds(runs)}, figures)


def _bounds(runs: pd.DataFrame) -> Table:
    frame = pd.DataFrame(
        {
            "instance": runs["instance"],
            "solver": runs["label"],
            "verdict": runs["verdict"],
            "rate at least": [shown(bound, upward=False) for bound in runs["lower_bound"]],
            "rate at most": [shown(bound, upward=True) for bound in runs["upper_bound"]],
            "solves": unpack(runs, "extras", "solves"),
            "iterations": runs["iterations"],
        }
    )
    bound = f".{SHOWN_DIGITS}g"
    formats = {"rate at least": bound, "rate at most": bound, "solves": ".0f", "iterations": ".0f"}
    return Table(frame.sort_values(["instance", "solver"]), formats)


def _draw(traces: dict[str, pd.DataFrame], instance: str, canvas: Canvas) -> None:
    axes = canvas.subplots()
    for label, trace in sorted(traces.items()):
        axes.plot(trace["iteration"], trace["error"], label=literal(label), **solver_style(label))
    solves = np.arange(1, max(trace["iteration"].max() for trace in traces.values()) + 1)
    start = max(trace["error"].dropna().iloc[0] for trace in traces.values())
    axes.plot(solves, start / 2.0 ** (solves - 1), "--", color=GREY, label="halving")
    axes.set(xlabel="SDPs solved", ylabel="relative gap between the bounds", yscale="log", title=literal(instance))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    canvas.legend(loc="outside right center")
