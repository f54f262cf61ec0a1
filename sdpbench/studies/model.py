"""What a study is given, and what it hands to the report.

The study `a-b` has three files: its grid, the paper's printed figures and the wording of its claims in
`config/studies/a-b.yaml`; `analyse(data: StudyData) -> Analysis` in `sdpbench/studies/a_b.py`; and its prose in
`sdpbench/report/templates/studies/a-b.html`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd
from matplotlib.figure import Figure as Canvas

from sdpbench.results.repeats import grouped, records, without_repeats
from sdpbench.results.row import VERIFIED

TOLERANCE = "tolerance"
"""The format of a column of tolerances, which are shown without rounding to one digit: 1e-6, 2.5e-3."""


@dataclass(frozen=True)
class StudyData:
    """The study's share of the tidy tables. Either table may be empty, and any run may have failed."""

    runs: pd.DataFrame
    """The fields of `Row` (dicts and lists parsed, `verified` added), and `part`: the grid that asked for the run.
    Each repeat of a run has a row."""
    traces: pd.DataFrame
    """Columns `run_id`, `iteration`, `seconds`, `quantity` and `value`."""
    paper: Mapping[str, Any]
    """The `paper` section of the study's file."""
    scale: str
    shift: float = 1.0
    """The report's shift of geometric means, in seconds."""
    enclosures: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """The fields of `EnclosureRow`, for each instance that was certified."""

    def without_repeats(self) -> "StudyData":
        """Keep the typical rows, for counts, lists and fits. Comparing times needs them all."""
        return replace(self, runs=typical_rows(self.runs))

    def part(self, name: str, *, verified: bool = False) -> pd.DataFrame:
        """Return the runs of one grid."""
        runs = self.runs[self.runs["part"] == name]
        return runs[runs["verdict"].isin(VERIFIED)] if verified else runs

    def trace(self, run_id: str) -> pd.DataFrame:
        """Return one run's trace, with `iteration`, `seconds` and a column for each quantity."""
        points = self.traces[self.traces["run_id"] == run_id]
        wide = points.pivot_table(index=["iteration", "seconds"], columns="quantity", values="value")
        return wide.reset_index()


def typical_rows(runs: pd.DataFrame) -> pd.DataFrame:
    """Keep one run of each setting in each grid."""
    grids = grouped(records(runs.assign(place=range(len(runs)))), "part")
    return runs.iloc[[run["place"] for grid in grids.values() for run in without_repeats(grid)]]


def unpack(runs: pd.DataFrame, column: str, key: str) -> "pd.Series[Any]":
    """Return one entry of the `parameters`, `options` or `extras` of each run; NaN where a run lacks it."""
    return pd.Series([values.get(key, float("nan")) for values in runs[column]], index=runs.index, name=key)


@dataclass(frozen=True)
class Table:
    """Column names are shown as they are. A column that holds the paper's figures says so in its name."""

    frame: pd.DataFrame
    formats: Mapping[str, str] = field(default_factory=dict)
    """Format specifications by column, such as ".2f". Other numbers get four significant digits."""
    summary_rows: int = 0
    """This many leading rows sum up the others. They stand above a rule, and stay there when the table is sorted."""


@dataclass(frozen=True)
class Figure:
    draw: Callable[[Canvas], None]
    """Draws on an empty figure. Solvers take their colour and marker from `sdpbench.studies.style`."""
    size: tuple[float, float] = (6.4, 4.0)


@dataclass(frozen=True)
class Finding:
    """Our side of a claim. A claim without a finding is shown as not run at this scale."""

    ours: str
    holds: bool | None
    """None leaves the claim undecided: its runs were made, and cannot tell. `ours` then says why."""


@dataclass(frozen=True)
class Analysis:
    """Everything is keyed by the name that the template, or the `claims` section of the study's file, uses."""

    tables: Mapping[str, Table] = field(default_factory=dict)
    figures: Mapping[str, Figure] = field(default_factory=dict)
    findings: Mapping[str, Finding] = field(default_factory=dict)
    values: Mapping[str, Any] = field(default_factory=dict)
    """Computed values for the template's sentences."""


def merged(parts: Sequence[Analysis]) -> Analysis:
    """Join the analyses of a study's parts."""
    return Analysis(
        {key: table for part in parts for key, table in part.tables.items()},
        {key: figure for part in parts for key, figure in part.figures.items()},
        {key: finding for part in parts for key, finding in part.findings.items()},
        {key: value for part in parts for key, value in part.values.items()},
    )
