"""The first table: the spectral bundle method on large sparse graphs, and how it slows down."""

import math
from functools import partial

import pandas as pd
from matplotlib.figure import Figure as Canvas

from sdpbench.studies.deciding import all_hold, succeeded
from sdpbench.studies.model import Analysis, Figure, Finding, StudyData, Table, unpack
from sdpbench.studies.wiegele.runs import attempted, decided, draw_by_variant, series, solved_count

LARGE = 20_000
TELLING = 1000
"""The least order at which the rate is judged. The lecture offers the method for large matrices."""
LEVELS = (1e-2, 1e-4, 1e-6)
"""They mark two stretches of two digits each, which would take equally long at a steady rate."""
CLOSE = 1e-5
"""A run must come this close to the optimum, or it has not converged slowly but stopped."""
SLOWER = 2


def analyse(data: StudyData) -> Analysis:
    tables, figures = {}, {}
    runs = attempted(data, "sparse")
    bundles = runs[runs["solver"] == "spectral-bundle"]
    if len(bundles):
        bundles = bundles.assign(degree=unpack(bundles, "parameters", "degree")).sort_values(["n", "degree", "variant"])
        tables["sparse"] = _beside_the_lecture(bundles, data)
        tables["sparse-cost"] = _cost(bundles, runs[(runs["solver"] == "low-rank") & runs["verified"]])
    findings = decided(bundles[bundles["n"] >= LARGE], {"spectral-large": _solves_all})

    long_runs = attempted(data, "convergence")
    findings |= decided(long_runs[long_runs["n"] >= TELLING], {"spectral-slows": partial(_slows, data)})
    gaps = {
        (run["instance"], run["variant"]): gap
        for run in long_runs.to_dict("records")
        if len(gap := series(data, run["run_id"], "error"))
    }
    if gaps:
        figures["convergence"] = Figure(lambda canvas: _draw(canvas, gaps), (6.4, 4.0))
    return Analysis(tables, figures, findings)


def _solves_all(runs: pd.DataFrame) -> Finding:
    return Finding(f"up to n = {runs['n'].max():,.0f}, {solved_count(runs)}", all_hold(map(succeeded, runs["verdict"])))


def _slows(data: StudyData, runs: pd.DataFrame) -> Finding:
    parts = [_stretches(series(data, run["run_id"], "error"), run["verdict"]) for run in runs.to_dict("records")]
    return Finding("; ".join(part.ours for part in parts), all_hold(part.holds for part in parts))


def _stretches(gap: "pd.Series[float]", verdict: str) -> Finding:
    """Set one run's iterations for the second stretch against those for the first."""
    if not gap.min() <= CLOSE:
        if succeeded(verdict) is None or gap.empty:
            return Finding("unfinished", None)
        return Finding(f"no closer than {gap.min():.1e}", False)
    first, middle, last = (int(min(gap.index[gap <= level], default=gap.index[-1])) for level in LEVELS)
    is_slower = last - middle > SLOWER * max(middle - first, 1)
    counts = f"{last - middle} iterations for the last two digits against {middle - first} for the two before"
    if gap.min() > LEVELS[-1]:  # The second stretch has not ended, so it may yet grow long enough.
        return Finding(f"over {counts}", True if is_slower else None)
    return Finding(counts, is_slower)


def _beside_the_lecture(runs: pd.DataFrame, data: StudyData) -> Table:
    printed = {(row["n"], row["degree"]): row for row in data.paper.get("sparse", [])}
    rows = []
    for run in runs.to_dict("records"):
        paper = printed.get((run["n"], run["degree"]), {})
        rows.append(
            {
                "n": run["n"],
                "degree of the stand-in": run["degree"],
                "method": run["variant"],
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
            "method": runs["variant"],
            "iterations": runs["iterations"],
            "peak MB": runs["peak_memory_mb"],
            "seconds": runs["solve_seconds"],
            "seconds of low-rank": runs["instance"].map(other["solve_seconds"]),
            "bound over low-rank's (%)": 100 * (runs["upper_bound"] / runs["instance"].map(other["upper_bound"]) - 1),
        }
    )
    return Table(frame, {"peak MB": ".0f", "bound over low-rank's (%)": "+z.3f"})


def _draw(canvas: Canvas, gaps: dict[tuple[str, str], "pd.Series[float]"]) -> None:
    axes = canvas.subplots()
    draw_by_variant(axes, gaps)
    axes.set(xlabel="iteration", ylabel="relative gap")
