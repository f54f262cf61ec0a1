"""What the parts of the study do alike with their runs: above all, telling the lecture's methods from our variants."""

from collections.abc import Callable, Mapping
from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes

from sdpbench.results.row import NOT_ATTEMPTED
from sdpbench.studies.model import Finding, StudyData, typical_rows
from sdpbench.studies.style import BLUE, GREEN, GREY, ORANGE, PINK, literal

METHODS = ("spectral-bundle", "bundle", "boundary-point")
"""With the option `lecture` each runs the lecture's iteration, and without it our variant."""
LECTURE = "lecture's"
OURS = "ours"
LINES = {LECTURE: "-", OURS: "--"}
COLOURS = (BLUE, ORANGE, GREEN, PINK)

Rule = Callable[[pd.DataFrame], Finding | None]
"""Judges the runs of one variant, of which there is at least one. It gives None if none of them bears on its claim."""


def with_repeats(data: StudyData, *parts: str) -> pd.DataFrame:
    """Return the attempted runs of these grids, with `variant`: LECTURE, OURS, or "" for any other solver."""
    runs = data.runs[data.runs["part"].isin(parts) & ~data.runs["verdict"].isin(NOT_ATTEMPTED)]
    variants = [
        "" if solver not in METHODS else LECTURE if options.get("lecture") else OURS
        for solver, options in zip(runs["solver"], runs["options"], strict=True)
    ]
    return runs.assign(variant=variants)


def attempted(data: StudyData, *parts: str) -> pd.DataFrame:
    """Return one of those for each instance and solver."""
    return typical_rows(with_repeats(data, *parts)).sort_values(["n", "m", "instance", "variant"])


def decided(runs: pd.DataFrame, rules: Mapping[str, Rule]) -> dict[str, Finding]:
    """Decide each claim on the lecture's iteration alone, and say beside it what its rule finds for our variant."""
    lecture, ours = (runs[runs["variant"] == variant] for variant in (LECTURE, OURS))
    findings = {}
    for claim, rule in rules.items():
        if lecture.empty or (finding := rule(lecture)) is None:
            continue
        beside = rule(ours) if len(ours) else None
        text = f"{finding.ours} (our variant: {beside.ours})" if beside else finding.ours
        findings[claim] = Finding(text, finding.holds)
    return findings


def series(data: StudyData, run_id: str, quantity: str) -> "pd.Series[float]":
    """Return the least value that a traced quantity has had so far, by iteration; empty if the run has no trace."""
    points = data.traces[(data.traces["run_id"] == run_id) & (data.traces["quantity"] == quantity)]
    return points.groupby("iteration")["value"].min().astype(float).cummin()


def span(values: "pd.Series[float]", form: str) -> str:
    """Write the range of some figures, such as "9 to 13"."""
    if values.isna().all():
        return "unknown"
    return " to ".join(dict.fromkeys(format(value, form) for value in (values.min(), values.max())))


def solved_count(runs: pd.DataFrame) -> str:
    """Say how many runs were verified, and with how much work."""
    passed = runs[runs["verified"]]
    work = f" in {span(passed['iterations'], ',.0f')} iterations" if len(passed) else ""
    return f"{len(passed)} of {len(runs)} verified{work}"


def draw_by_variant(axes: Axes, curves: Mapping[tuple[str, str], "pd.Series[float]"]) -> None:
    """Draw curves by (instance, variant) on a logarithmic scale: a colour an instance, and a kind of line a variant."""
    colours = dict(zip(dict.fromkeys(instance for instance, _ in curves), cycle(COLOURS), strict=False))
    for (instance, variant), curve in curves.items():
        axes.plot(curve.index, curve.to_numpy(), LINES[variant], color=colours[instance])
    for instance, colour in colours.items():
        axes.plot([], [], "s", color=colour, label=literal(instance.partition(":")[2] or instance))
    for variant in sorted({variant for _, variant in curves}):
        axes.plot([], [], LINES[variant], color=GREY, label=variant)
    axes.set(yscale="log")
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.18), ncols=2)
