"""First-order methods against other solvers as the tolerance tightens, and against their own variants."""

import math
from collections.abc import Sequence
from functools import partial

import pandas as pd
from matplotlib.figure import Figure as Canvas

from sdpbench.results.repeats import Run, Timing, grouped, records, verified_timing
from sdpbench.results.row import NOT_ATTEMPTED
from sdpbench.studies.comparison import INTERIOR_POINT, compare_times, outcome
from sdpbench.studies.deciding import is_faster, uncertain_timing
from sdpbench.studies.model import TOLERANCE, Analysis, Figure, StudyData, Table, typical_rows
from sdpbench.studies.style import label_panels, plot_times


def compare_over_tolerances(data: StudyData, prefix: str) -> Analysis:
    """Compare the solvers whose name starts with `prefix` with the rest, over the grids named `race-...`.

    The value `standings` has, for each such solver, its number of contests, those that it won against every
    external solver, and how many were too close to call.
    """
    frame = data.runs[data.runs["part"].astype(str).str.startswith("race-") & ~data.runs["verdict"].isin(NOT_ATTEMPTED)]
    runs = sorted(records(frame), key=lambda run: (run["instance"], -run["tol"], run["label"]))
    contests = pd.DataFrame(
        _contest(repeats, group)
        for group in grouped(runs, "instance", "tol").values()
        for repeats in grouped(group, "label").values()
        if repeats[0]["solver"].startswith(prefix)
    )
    if contests.empty:
        return Analysis(values={"standings": []})
    columns = ["instance", "tol", "solver", "seconds", "fastest external", "its seconds", "speed-up"]
    formats = {"tol": TOLERANCE, "seconds": ".3g", "its seconds": ".3g", "speed-up": ".2f"}
    tables = {
        "race": Table(contests[columns], formats),
        "overtaken": _overtaken(contests),
        **compare_times(frame).tables,
    }
    figure = Figure(partial(_draw, typical_rows(frame)), (max(8.0, 3.2 * frame["instance"].nunique()), 4.8))
    return Analysis(tables, {"race": figure}, values={"standings": _standings(contests)})


def variants(data: StudyData) -> Table | None:
    """Show what adaptive steps and restarts gain over the default options, from the grids named `variants...`."""
    runs = records(data.runs[data.runs["part"].astype(str).str.startswith("variants")])
    rows = []
    for (solver, tol), group in sorted(grouped(runs, "solver", "tol").items()):
        by_choice = grouped([run | {"choice": _choice(run)} for run in group], "choice")
        plain = verified_timing(by_choice.get("neither", [])).median
        for choice, repeats in sorted(by_choice.items(), key=lambda item: (item[0] != "neither", len(item[0]))):
            gain = _ratio(plain, verified_timing(repeats).median)
            rows.append([solver, tol, choice, repeats[0]["iterations"], outcome(repeats), gain])
    frame = pd.DataFrame(rows, columns=["solver", "tol", "options", "iterations", "seconds", "speed-up"])
    return Table(frame, {"tol": TOLERANCE, "iterations": ",.0f", "seconds": ".3g", "speed-up": ".1f"}) if rows else None


def _choice(run: Run) -> str:
    return " and ".join(name for name in ("adaptive", "restarts") if run["options"].get(name)) or "neither"


def _ratio(theirs: float, ours: float) -> float:
    return theirs / ours if math.isfinite(theirs) and math.isfinite(ours) and ours > 0 else math.nan


def _fastest(runs: Sequence[Run]) -> tuple[Timing, str | None]:
    timings = [(uncertain_timing(repeats), label) for label, repeats in grouped(runs, "label").items()]
    solved = [entry for entry in timings if entry[0].solved]
    return min(solved, key=lambda entry: entry[0].median, default=(Timing(), None))


def _contest(repeats: Sequence[Run], field: Sequence[Run]) -> dict[str, object]:
    externals = [run for run in field if run["origin"] == "external"]
    ours, (theirs, external) = uncertain_timing(repeats), _fastest(externals)
    interior_timing, interior = _fastest([run for run in field if run["solver"] in INTERIOR_POINT])
    return {
        "instance": repeats[0]["instance"],
        "tol": repeats[0]["tol"],
        "method": repeats[0]["solver"],
        "solver": repeats[0]["label"],
        "seconds": outcome(repeats),
        "fastest external": external,
        "its seconds": theirs.median if external else math.nan,
        "speed-up": _ratio(theirs.median, ours.median),
        "contested": bool(externals),
        "won": bool(externals) and is_faster(ours, theirs) is True,
        "close": ours.solved and is_faster(ours, theirs) is None,
        "overtaken by": interior if is_faster(interior_timing, ours) else None,
    }


def _standings(contests: pd.DataFrame) -> list[dict[str, object]]:
    standings: list[dict[str, object]] = []
    for method, own in contests[contests["contested"]].groupby("method"):
        wins = [
            {"solver": solver, "instance": instance, "tolerances": list(group["tol"])}
            for (solver, instance), group in own[own["won"]].groupby(["solver", "instance"])
        ]
        standings.append({"method": method, "contests": len(own), "close": int(own["close"].sum()), "wins": wins})
    return standings


def _overtaken(contests: pd.DataFrame) -> Table:
    rows = []
    for (instance, solver), own in contests.groupby(["instance", "solver"]):
        behind = own[own["overtaken by"].notna()]
        first = (
            [behind["tol"].iloc[0], behind["overtaken by"].iloc[0]]
            if len(behind)
            else [None, "none, at these tolerances"]
        )
        rows.append([instance, solver, *first])
    return Table(pd.DataFrame(rows, columns=["instance", "solver", "overtaken at", "by"]), {"overtaken at": TOLERANCE})


def _draw(runs: pd.DataFrame, canvas: Canvas) -> None:
    for place, (_, group) in enumerate(runs.groupby("instance"), start=1):
        axes = canvas.add_subplot(1, runs["instance"].nunique(), place)
        plot_times(axes, group, "tol")
        axes.set(xscale="log", xlabel="tolerance")
        axes.invert_xaxis()
        for line in axes.lines:
            if "[" in str(line.get_label()):
                line.set_linestyle("--")
    label_panels(canvas, sorted(set(runs["instance"])), 2)
