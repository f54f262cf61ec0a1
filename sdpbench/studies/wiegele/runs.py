"""What the parts of the study do alike with their runs."""

import pandas as pd

from sdpbench.results.entries import NOT_ATTEMPTED
from sdpbench.studies.model import StudyData


def attempted(data: StudyData, *parts: str) -> pd.DataFrame:
    """Return one run for each instance and solver of these grids: of repeats, the one with the median time."""
    runs = data.runs[data.runs["part"].isin(parts) & ~data.runs["verdict"].isin(NOT_ATTEMPTED)]
    runs = runs.sort_values("solve_seconds")
    groups = runs.groupby(["instance", "label"])
    return runs[groups.cumcount() == groups["instance"].transform("size") // 2].sort_values(["n", "m", "instance"])


def series(data: StudyData, run_id: str, quantity: str) -> "pd.Series[float]":
    """Return the least value that a traced quantity has had so far, by iteration; empty if the run has no trace."""
    points = data.traces[(data.traces["run_id"] == run_id) & (data.traces["quantity"] == quantity)]
    return points.groupby("iteration")["value"].min().astype(float).cummin()
