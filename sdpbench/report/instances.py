"""A page for each instance, and the list of them."""

import math
import os
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from sdpbench.report.chart import Axis, Chart, Failure, Series
from sdpbench.report.conditions import describe
from sdpbench.report.enclosures import enclosure_cells, enclosure_sheet
from sdpbench.report.markers import Point
from sdpbench.report.sheet import Link, Sheet
from sdpbench.report.site import Site, family_page, instance_page
from sdpbench.results.enclosure import SHOWN_DIGITS, shown
from sdpbench.results.entries import judged_by_older_verifier
from sdpbench.results.noise import disturbed
from sdpbench.results.order import natural
from sdpbench.results.ranking import name_fastest
from sdpbench.results.repeats import Run, grouped, time_limit, typical, verified_timing
from sdpbench.results.row import NOT_ATTEMPTED, Verdict
from sdpbench.results.tables import Results
from sdpbench.studies.model import TOLERANCE
from sdpbench.studies.style import styled

DIMACS = {f"error {k}": f"dimacs_{k}" for k in range(1, 7)}
FORMATS = {
    **dict.fromkeys(("error", "row-wise", "outside by", *DIMACS), ".1e"),
    **dict.fromkeys(("objective", "cut"), ".9g"),
    **dict.fromkeys(("lower bound", "upper bound"), f".{SHOWN_DIGITS}g"),
    "tol": TOLERANCE,
    "at tol": TOLERANCE,
    "seconds": ".3g",
    "start-up (s)": ".2g",
    "compile (s)": ".2g",
    "spread (s)": ".2g",
    "peak memory (MB)": ".0f",
}
SMALLEST_ERROR, LARGEST_ERROR = 1e-12, 1e4
"""The chart puts what lies beyond them on its edge."""
LOG_BYTES = 6000
"""A page shows this much of a log's start, and as much of its end."""


def write_instances(
    site: Site, runs: Sequence[Run], results: Results, enclosures: Mapping[str, Mapping[str, Any]]
) -> None:
    traces, listed = error_traces(results.traces), []
    for name, group in sorted(grouped(runs, "instance").items(), key=lambda item: natural(item[0])):
        repeats = sorted(grouped(group, "label", "tol", "threads", "time_limit").values(), key=_order)
        chosen = [typical(each) for each in repeats]
        facts = _facts(name, chosen)
        page = site.page(instance_page(name))
        chart = error_chart(chosen, traces)
        with styled(site.styles):
            drawing = chart and chart.draw()
        page.write(
            "instance.html",
            name=name,
            facts=facts,
            enclosure=enclosures.get(name),
            proven=enclosure_cells(enclosures.get(name)),
            runs=chosen,
            ranked=any(run["verdict"] not in NOT_ATTEMPTED for run in group),
            results=_result_sheet(repeats, chosen),
            errors=_error_sheet(chosen),
            drawing=drawing,
            logs={run["run_id"]: read_log(results.folder, run["run_id"]) for run in chosen},
        )
        listed.append(facts | {"optimum": enclosures.get(name, {}).get("status")})
    sheet = Sheet.of_records(listed, FORMATS, describe(runs))
    site.page("instances.html").write("instances.html", sheet=sheet, enclosures=enclosure_sheet(enclosures, enclosures))


def error_traces(traces: pd.DataFrame) -> dict[str, list[Point]]:
    """Return each run's own error against time."""
    errors = traces[(traces["quantity"] == "error") & (traces["seconds"] > 0) & traces["value"].between(0, 1e300)]
    lines = defaultdict(list)
    for run_id, seconds, value in zip(*(errors[name].tolist() for name in ("run_id", "seconds", "value")), strict=True):
        lines[run_id].append((seconds, value))
    return dict(lines)


def error_chart(runs: Sequence[Run], traces: Mapping[str, Sequence[Point]]) -> Chart | None:
    """Chart a line for each solver's trace at its tightest tolerance, and a marker for the verifier's error."""
    series = []
    for label, group in grouped((run for run in runs if run["verdict"] not in NOT_ATTEMPTED), "label").items():
        line = next((traces[r["run_id"]] for r in sorted(group, key=lambda r: r["tol"]) if r["run_id"] in traces), ())
        timed = [run for run in group if run["verified"] and run["solve_seconds"]]
        marks = [(run["solve_seconds"], math.inf if run["error"] is None else run["error"]) for run in timed]
        failures = [_failure(run) for run in group if not run["verified"]]
        if line or marks or failures:
            series.append(Series(label, line, marks, failures))
    points: list[tuple[float, float | None]] = [point for each in series for point in (*each.line, *each.marks)]
    points += [(failure.x, failure.y) for each in series for failure in each.failures if failure.x]
    if not points:
        return None
    errors = [min(max(y, SMALLEST_ERROR), LARGEST_ERROR) if y < math.inf else 1.0 for _, y in points if y is not None]
    return Chart(Axis.around("seconds", (seconds for seconds, _ in points)), Axis.around("error", errors), series)


def _failure(run: Run) -> Failure:
    seconds = run["solve_seconds"] or (time_limit(run) if run["verdict"] == Verdict.TIME_LIMIT else math.inf)
    return Failure(run["verdict"].replace("_", " "), seconds if 0 < seconds < math.inf else None, run["error"])


def read_log(folder: Path, run_id: str) -> str | None:
    """Return a run's log without terminal codes, cut in the middle if it is long; None if there is none."""
    path = folder / "logs" / f"{run_id}.log"
    if path.parent != folder / "logs" or not path.is_file():
        return None
    with path.open("rb") as stream:
        if path.stat().st_size <= 2 * LOG_BYTES:
            content = stream.read()
        else:
            start = stream.read(LOG_BYTES)
            stream.seek(-LOG_BYTES, os.SEEK_END)
            content = start + f"\n[... the whole log is logs/{path.name} ...]\n".encode() + stream.read(LOG_BYTES)
    return re.sub(r"\x1b\[[0-9;]*[A-Za-z]|[\x00-\x08\x0b-\x1f]", "", content.decode(errors="replace")).strip("\n")


def _order(repeats: Sequence[Run]) -> tuple[bool, float, float, str]:
    run = repeats[0]
    return run["verdict"] in NOT_ATTEMPTED, run["tol"], verified_timing(repeats).median, run["label"]


def _facts(name: str, runs: Sequence[Run]) -> dict[str, Any]:
    def known(field: str) -> Any:
        return next((run[field] for run in runs if run[field] is not None), None)

    verified = [run for run in runs if run["verified"]]
    fastest = verified[0] if verified else {}
    most_accurate = min(verified, key=lambda run: run["error"] or 0.0, default={})
    family, ranked = runs[0]["family"], any(run["verdict"] not in NOT_ATTEMPTED for run in runs)
    return {
        "instance": name,
        "family": Link(family, family_page(family)) if ranked else family,
        **{field: known(field) for field in ("kind", "m", "n")},
        "verdict": most_accurate.get("verdict", runs[0]["verdict"]),
        "objective": most_accurate.get("objective"),
        "fastest": name_fastest(runs, fastest["tol"]) if fastest else None,
        "at tol": fastest.get("tol"),
        "seconds": fastest.get("solve_seconds"),
    }


def _result_sheet(groups: Sequence[Sequence[Run]], chosen: Sequence[Run]) -> Sheet:
    threaded = any(run["threads"] != 1 for run in chosen)
    several_limits = len({run["time_limit"] for run in chosen}) > 1
    rows = []
    for repeats, run in zip(groups, chosen, strict=True):
        timing = verified_timing(repeats)
        rows.append(
            {
                "solver": run["label"],
                "tol": run["tol"],
                "threads": run["threads"] if threaded else None,
                "verdict": run["verdict"],
                "verifier": "older" if judged_by_older_verifier(run) else None,
                "seconds": run["solve_seconds"],
                "spread (s)": timing.spread if timing.solved and timing.repeats > 1 else None,
                "noise": _noise(repeats),
                "clock": run["clock"],
                "start-up (s)": run["startup_seconds"],
                "compile (s)": max(each["compile_seconds"] or 0.0 for each in repeats) or None,
                "repeats verified": f"{sum(r['verified'] for r in repeats)} of {len(repeats)}" if repeats[1:] else None,
                "limit (s)": run["time_limit"] if several_limits else None,
                "error": run["error"],
                "claim": run["claim"] and f"“{run['claim'].replace('_', ' ')}”",
                "objective": run["objective"],
                "outside by": run["enclosure_distance"],
                "iterations": run["iterations"],
                "peak memory (MB)": run["peak_memory_mb"],
            }
        )
    return Sheet.of_records([row for row in rows if row["verdict"] not in NOT_ATTEMPTED], FORMATS, describe(chosen))


def _noise(repeats: Sequence[Run]) -> str | None:
    slowed = sum(map(disturbed, repeats))
    return "disturbed" if slowed == len(repeats) else f"{slowed} of {len(repeats)} disturbed" if slowed else None


def _error_sheet(runs: Sequence[Run]) -> Sheet:
    fields = {**DIMACS, "row-wise": "rowwise_error"}
    fields |= {"lower bound": "lower_bound", "upper bound": "upper_bound", "cut": "cut"}
    measured = [run for run in runs if any(run[field] is not None for field in fields.values())]
    rows = [
        {"solver": run["label"], "tol": run["tol"]}
        | {name: run[field] for name, field in fields.items()}
        | {
            "lower bound": shown(run["lower_bound"], upward=False),
            "upper bound": shown(run["upper_bound"], upward=True),
        }
        | {"bound": "estimated" if run["bound_estimated"] else None, "other side from": run["other_side_from"]}
        for run in measured
    ]
    return Sheet.of_records(rows, FORMATS, describe(measured))
