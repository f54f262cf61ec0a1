"""The first table: the spectral bundle method on large sparse graphs, and how it slows down."""

import math

import pandas as pd
from matplotlib.figure import Figure as Canvas

from sdpbench.studies.model import Analysis, Figure, Finding, StudyData, Table, unpack
from sdpbench.studies.style import literal, solver_style
from sdpbench.studies.wiegele.runs import attempted, series

METHOD = "spectral-bundle"
LARGE = 20_000
TELLING = 1000
"""The least order at which the rate of convergence is judged."""


def analyse(data: StudyData) -> Analysis:
    tables, figures, findings = {}, {}, {}
    runs = attempted(data, "sparse")
    ours = runs[runs["solver"] == METHOD]
    if len(ours):
        ours = ours.assign(degree=unpack(ours, "parameters", "degree")).sort_values(["n", "degree"])
        tables["sparse"] = _beside_the_lecture(ours, data)
        tables["sparse-cost"] = _cost(ours, runs[(runs["solver"] == "low-rank") & runs["verified"]])
    if len(large := ours[ours["n"] >= LARGE]):
        text = f"{large['verified'].sum()} of {len(large)} verified, up to n = {large['n'].max():,.0f}"
        findings["spectral-large"] = Finding(text, bool(large["verified"].all()))

    long_runs = attempted(data, "convergence")
    pairs = zip(long_runs["instance"], long_runs["run_id"], strict=True)
    gaps = {instance: gap for instance, run_id in pairs if len(gap := series(data, run_id, "error"))}
    if gaps:
        figures["convergence"] = Figure(lambda canvas: _draw(canvas, gaps), (6.4, 3.4))
    if telling := [gaps[name] for name in long_runs[long_runs["n"] >= TELLING]["instance"] if name in gaps]:
        findings["spectral-slows"] = _slows(telling)
    return Analysis(tables, figures, findings)


def _beside_the_lecture(runs: pd.DataFrame, data: StudyData) -> Table:
    printed = {(row["n"], row["degree"]): row for row in data.paper.get("sparse", [])}
    rows = []
    for run in runs.to_dict("records"):
        paper = printed.get((run["n"], run["degree"]), {})
        rows.append(
            {
                "n": run["n"],
                "degree of the stand-in": run["degree"],
                "bound": run["upper_bound"] / 1000,
                "bound (paper)": paper.get("bound", math.nan),
                "cut": run["cut"] / 1000,
                "cut (paper)": paper.get("cut", math.nan),
                "seconds": run["solve_seconds"],
                "seconds (paper)": paper.get("seconds", math.nan),
                "verdict": run["verdict"],
            }
        )
    formats = dict.fromkeys(("bound", "bound (paper)", "cut", "cut (paper)", "seconds"), ".1f")
    return Table(pd.DataFrame(rows).dropna(axis=1, how="all"), {**formats, "n": ",.0f"})


def _cost(runs: pd.DataFrame, low_rank: pd.DataFrame) -> Table:
    other = low_rank.set_index("instance")
    frame = pd.DataFrame(
        {
            "instance": runs["instance"],
            "iterations": runs["iterations"],
            "peak MB": runs["peak_memory_mb"],
            "seconds": runs["solve_seconds"],
            "seconds of low-rank": runs["instance"].map(other["solve_seconds"]),
            "bound over low-rank's (%)": 100 * (runs["upper_bound"] / runs["instance"].map(other["upper_bound"]) - 1),
        }
    )
    return Table(frame, {"peak MB": ".0f", "bound over low-rank's (%)": "+.3f"})


def _slows(gaps: list["pd.Series[float]"]) -> Finding:
    """A level that a run never reaches counts at its last iteration."""
    texts, holds = [], True
    for gap in gaps:
        first, middle, last = (int(min(gap.index[gap <= level], default=gap.index[-1])) for level in (1e-2, 1e-4, 1e-6))
        unfinished = gap.iloc[-1] > 1e-6
        texts.append(f"{'over ' if unfinished else ''}{last - middle} iterations against {first + 1}")
        holds &= last - middle > 2 * (first + 1)
    return Finding("; ".join(texts), bool(holds))


def _draw(canvas: Canvas, gaps: dict[str, "pd.Series[float]"]) -> None:
    axes = canvas.subplots()
    for number, (instance, gap) in enumerate(gaps.items()):
        line = ("-", "--", ":")[number % 3]
        axes.plot(gap.index, gap.to_numpy(), line, color=solver_style(METHOD)["color"], label=literal(instance))
    axes.set(xlabel="iteration", ylabel="relative gap", yscale="log")
    axes.legend()
