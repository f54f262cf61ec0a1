"""What the plain comparisons share: every solver's time on every instance, and the files that could not be read."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import partial

import pandas as pd
from matplotlib.figure import Figure as Canvas

from sdpbench.results.order import natural
from sdpbench.results.repeats import Run, grouped, records, typical, usual_verdict, verified_timing
from sdpbench.results.row import NOT_ATTEMPTED, VERIFIED, Verdict
from sdpbench.studies.measured import MARKS, Measured, ProofSeconds
from sdpbench.studies.model import TOLERANCE, Analysis, Figure, Table
from sdpbench.studies.style import drawable, figure_styles, label_lines, legend_label, literal, plot_failures

INTERIOR_POINT = ("interior-point", "csdp", "dsdp", "sdpa", "sedumi", "sdpt3", "cvxopt", "clarabel")
MOST_INSTANCES_DRAWN = 120
LONGEST_NAME = 44
LOWEST_ROW, SOLVER_HEIGHT, PAGE_HEIGHT = 0.24, 0.05, 9.0
"""Inches. Rows are made taller for more solvers only while the figure fits a page."""
ROW_FILLED = 0.7
"""The share of a row's height over which the solvers are spread."""
FAILURE_STEP = 0.028
"""A hollow marker's share of the width of the figure's axes."""
LEGEND_WIDTH, LEGEND_SAMPLE, LONGEST_KEY = 116, 8, 12
"""In characters: the figure's width, a marker with its gaps, and what a column needs for the kinds of failure."""


def compare_times(frame: pd.DataFrame) -> Analysis:
    """Return the tables `times`, `unreadable` and `skipped`, and the figure `times`, each where it has content."""
    runs = records(frame.drop_duplicates("run_id"))
    attempted = [run for run in runs if run["verdict"] not in NOT_ATTEMPTED]
    tables = {"times": _times(attempted)} if attempted else {}
    figures = {}
    if 0 < (rows := len(grouped(attempted, "instance", "tol"))) <= MOST_INSTANCES_DRAWN:
        labels = grouped(attempted, "label")
        height = 0.8 + _row_height(len(labels), rows) * rows + _legend_height(labels)
        figures["times"] = Figure(partial(_draw_times, attempted), (8.0, height))
    return Analysis(tables | not_run(runs), figures)


def not_run(runs: Sequence[Run]) -> dict[str, Table]:
    """Return the tables `unreadable` and `skipped`, each where it has content."""
    tables = {"unreadable": _unreadable(runs), "skipped": _skipped(runs)}
    return {key: table for key, table in tables.items() if not table.frame.empty}


def _by_instance(runs: Sequence[Run]) -> dict[tuple[str, float], list[Run]]:
    return grouped(sorted(runs, key=lambda run: (natural(run["instance"]), -run["tol"])), "instance", "tol")


def _times(runs: Sequence[Run]) -> Table:
    labels = sorted(grouped(runs, "label"), key=natural)
    rows = []
    for (instance, tol), group in _by_instance(runs).items():
        repeats = grouped(group, "label")
        rows.append([instance, tol, *(outcome(repeats[label]) if label in repeats else None for label in labels)])
    frame = pd.DataFrame(rows, columns=["instance", "tol", *labels], dtype=object)
    return Measured(frame, {**dict.fromkeys(labels, ".3g"), "tol": TOLERANCE}, runs=runs)


def outcome(repeats: Sequence[Run]) -> float | str:
    """Return the median seconds to a verified answer, or the verdict where there is none."""
    timing, verdict = verified_timing(repeats), usual_verdict(repeats)
    if not timing.solved:
        return verdict
    return ProofSeconds.of(timing.median, verdict) if verdict in MARKS else timing.median


def _unreadable(runs: Sequence[Run]) -> Table:
    causes = {(run["instance"], run["reason"] or "") for run in runs if run["verdict"] == Verdict.INVALID_INPUT}
    return Measured(pd.DataFrame(sorted(causes), columns=["instance", "cause"]))


def _skipped(runs: Sequence[Run]) -> Table:
    skipped = (run for run in runs if run["verdict"] in (Verdict.NOT_APPLICABLE, Verdict.UNAVAILABLE))
    rows = [
        (label, verdict, len(grouped(group, "instance")), group[0]["reason"])
        for (label, verdict), group in sorted(grouped(skipped, "label", "verdict").items())
    ]
    return Measured(pd.DataFrame(rows, columns=["solver", "verdict", "instances", "first reason"]))


def _row_height(solvers: int, rows: int) -> float:
    """Inches. Each solver has a height of its own within a row, so that equal times do not cover each other."""
    return max(LOWEST_ROW, min(SOLVER_HEIGHT * solvers, 2 * LOWEST_ROW, PAGE_HEIGHT / rows))


def _draw_times(runs: Sequence[Run], canvas: Canvas) -> None:
    """Draw a row for each instance and tolerance, with a marker for each solver."""
    places = {key: place for place, key in enumerate(_by_instance(runs))}
    points = pd.DataFrame(
        typical(repeats) | {"place": places[instance, tol]}
        for (instance, tol, _), repeats in grouped(runs, "instance", "tol", "label").items()
    )
    axes = canvas.subplots()
    styles = figure_styles(sorted(set(points["label"]), key=natural))
    for number, (label, style) in enumerate(styles.items()):
        solved = points[(points["label"] == label) & points["verdict"].isin(VERIFIED)]
        height = solved["place"] + ROW_FILLED * ((number + 0.5) / len(styles) - 0.5)
        axes.plot(solved["solve_seconds"], height, linestyle="none", label=legend_label(label), **style)
    plot_failures(axes, points, "place", styles, FAILURE_STEP, upright=False)

    names, several = _short_names({name for name, _ in places}), len({tol for _, tol in places}) > 1
    infeasible = {run["instance"] for run in runs if run["verdict"] in MARKS}
    titles = [names[name] + several * f" at {tol:g}" + " (infeasible)" * (name in infeasible) for name, tol in places]
    axes.set_yticks(range(len(places)), titles, fontsize=8.5)
    axes.set_yticks([place + 0.5 for place in range(len(places) - 1)], minor=True)
    axes.yaxis.grid(visible=False)
    axes.yaxis.grid(visible=True, which="minor")
    axes.tick_params(axis="y", which="minor", length=0)
    axes.set(xscale="log", xlabel="seconds", ylim=(len(places) - 0.5, -0.5))
    canvas.legend(loc="outside upper center", ncols=_legend_columns(styles))


def _legend_columns(labels: Iterable[str]) -> int:
    longest = max(len(line) for label in labels for line in legend_label(label).splitlines() or [""])
    return max(LEGEND_WIDTH // (max(longest, LONGEST_KEY) + LEGEND_SAMPLE), 1)


def _legend_height(labels: Collection[str]) -> float:
    """Inches, with room for the two kinds of failure."""
    lines = max(legend_label(label).count("\n") + 1 for label in labels)
    return 0.2 * lines * math.ceil((len(labels) + 2) / _legend_columns(labels))


def _short_names(names: Collection[str]) -> dict[str, str]:
    """Cut long names in the middle. Those that would then look the same stay whole, on several lines."""
    half = LONGEST_NAME // 2
    whole = {name: drawable(name) for name in names}
    cut = {name: text if len(text) <= LONGEST_NAME else f"{text[:half]}…{text[-half:]}" for name, text in whole.items()}
    uses = Counter(cut.values())
    return {
        name: literal(text if uses[text] == 1 else "\n".join(label_lines(whole[name], LONGEST_NAME)))
        for name, text in cut.items()
    }
