"""When the trace heuristic finds a planted matrix of low rank, by the share of its entries that are known.

The family scales the planted matrix so that its objective is 1. It is feasible, so an optimum below 1 shows that the
heuristic prefers another matrix, and an optimum of 1 that the planted one is a minimiser.
"""

from functools import partial

import pandas as pd
from matplotlib.figure import Figure as Canvas
from matplotlib.ticker import PercentFormatter

from sdpbench.results.row import Verdict
from sdpbench.studies.model import Analysis, Figure, StudyData, Table, unpack
from sdpbench.studies.style import BLUE, GREEN, GREY, VERMILION

PLANTED_OBJECTIVE = 1.0
TOLERANCES_SHORT = 100
"""An optimum counts as 1 if it falls short by at most this many times the run's tolerance. That is well beyond the
error of a verified objective, which is a few times the tolerance."""
COLOURS = (BLUE, VERMILION, GREEN)


def completion(data: StudyData) -> Analysis:
    runs = data.part("completion")
    runs = runs[runs["verdict"] == Verdict.SOLVED]
    if runs.empty:
        return Analysis()
    optimum = runs["objective"].astype(float)
    outcomes = pd.DataFrame({key: unpack(runs, "parameters", key) for key in ("n", "rank", "known")}).assign(
        optimum=optimum, recovered=PLANTED_OBJECTIVE - optimum <= TOLERANCES_SHORT * runs["tol"]
    )
    counts = outcomes.groupby(["n", "rank", "known"], as_index=False).agg(
        solved=("recovered", "size"), recovered=("recovered", "sum"), **{"least optimum": ("optimum", "min")}
    )
    return Analysis(
        {"completion": Table(counts, {"known": ".0%", "least optimum": ".7f"})},
        {"completion": Figure(partial(_draw, outcomes), (8.0, 3.4))},
    )


def _draw(outcomes: pd.DataFrame, canvas: Canvas) -> None:
    left, right = canvas.subplots(1, 2, sharex=True)
    right.axhline(PLANTED_OBJECTIVE, color=GREY, linestyle="--", linewidth=1)
    for number, ((n, rank), group) in enumerate(outcomes.groupby(["n", "rank"])):
        colour = COLOURS[number % len(COLOURS)]
        shares = group.groupby("known")["recovered"].mean()
        left.plot(shares.index, shares.to_numpy(), "o-", color=colour, label=f"n = {n}, rank {rank}")
        for recovered, face in ((True, colour), (False, "none")):
            points = group[group["recovered"] == recovered]
            right.plot(points["known"], points["optimum"], "o", color=colour, markerfacecolor=face)
    left.set(xlabel="entries known", ylabel="instances recovered", ylim=(-0.05, 1.05))
    right.set(xlabel="entries known", ylabel="optimum (the planted matrix has 1)")
    left.xaxis.set_major_formatter(PercentFormatter(1.0, decimals=0))
    left.yaxis.set_major_formatter(PercentFormatter(1.0))
    left.legend(loc="lower right")
