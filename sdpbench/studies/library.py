"""The solvers on SDPLIB, and the published optimal values against what was verified."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from sdpbench.references import Reference, references
from sdpbench.results.order import natural
from sdpbench.results.repeats import Run, grouped, records
from sdpbench.results.row import Verdict
from sdpbench.studies.comparison import compare_times
from sdpbench.studies.model import Analysis, StudyData, Table

DIMACS_MARGIN = 10
"""Small DIMACS errors do not bound the optimum, so such a result allows for this many times its tolerance."""
FORMATS = dict.fromkeys(("ours", "reference", "objective"), ".9g") | {"error": ".1e"}


def analyse(data: StudyData) -> Analysis:
    analysis, known = compare_times(data.runs), references()
    runs = records(data.runs.drop_duplicates("run_id"))
    instances = sorted(grouped(runs, "instance").items(), key=lambda item: natural(item[0]))
    rows = [_against_reference(name, group, known[name]) for name, group in instances if name in known]
    contradicted = [row for row in rows if row["outcome"] == "contradicted"]
    strays = [_stray(run, known[run["instance"]]) for run in runs if run["verified"] and run["instance"] in known]
    tables = {
        "references": _table(rows, without=("evidence", "note")),
        "contradicted": _table(contradicted, without=("outcome",)),
        "strays": _table([row for row in strays if row]),
    }
    values = {
        "files": len(instances),
        "library_size": sum(name.startswith("sdplib/") for name in known),
        "checked": sum(row["outcome"] in ("agrees", "contradicted") for row in rows),
        "contradicted": [row["instance"].removeprefix("sdplib/").removesuffix(".dat-s") for row in contradicted],
        "dimacs_margin": DIMACS_MARGIN,
    }
    filled = {key: table for key, table in tables.items() if not table.frame.empty}
    return replace(analysis, tables={**analysis.tables, **filled}, values=values)


def admits(run: Run, value: float | str, precision: float) -> bool:
    """Whether a verified run is compatible with an optimum known to within `precision`, or with an infeasibility."""
    if isinstance(value, str) or run["verdict"] != Verdict.SOLVED:
        return bool(run["verdict"].replace("_", " ") == value)
    if _has_bounds(run):
        return bool(run["lower_bound"] - precision <= value <= run["upper_bound"] + precision)
    margin = DIMACS_MARGIN * run["tol"] * (1 + 2 * abs(run["objective"]))
    return bool(abs(run["objective"] - value) <= precision + margin)


def _against_reference(name: str, runs: Sequence[Run], reference: Reference) -> dict[str, Any]:
    """Set the most accurate result beside the published value, which is contradicted if no verified run admits it."""
    verified = [run for run in runs if run["verified"]]
    best = min(verified, key=lambda run: run["error"] or 0.0, default={})
    published = reference.published if reference.published_value is None else reference.published_value
    # A whole unit of the last digit, since a table may cut its figures off where it could have rounded them.
    agrees = any(admits(run, published, 2 * reference.precision) for run in verified)
    return {
        "instance": name,
        "published": reference.published,
        "ours": best.get("objective") if best.get("verdict") == Verdict.SOLVED else best.get("verdict"),
        "from": best.get("label"),
        "error": best.get("error"),
        "solvers verified": len(grouped(verified, "label")),
        "outcome": "unchecked" if not (verified and reference.published) else "agrees" if agrees else "contradicted",
        "evidence": _evidence(verified),
        "note": reference.note,
    }


def _stray(run: Run, reference: Reference) -> dict[str, Any] | None:
    """Describe a verified run that misses the best sound reference value."""
    value = reference.value if reference.value is not None else reference.published if reference.sound else None
    if value is None:
        return None
    precision = 2 * reference.precision if reference.checked is None else 1e-6 * (1 + 2 * abs(reference.checked))
    if admits(run, value, precision):
        return None
    found = {"instance": run["instance"], "solver": run["label"], "verdict": run["verdict"]}
    return found | {"objective": run["objective"], "reference": value, "error": run["error"]}


def _evidence(verified: Sequence[Run]) -> str:
    if not (bounded := [run for run in verified if _has_bounds(run)]):
        return "DIMACS errors"
    return "estimated bounds" if all(run["bound_estimated"] for run in bounded) else "proven bounds"


def _has_bounds(run: Run) -> bool:
    return run["lower_bound"] is not None and run["upper_bound"] is not None


def _table(rows: Sequence[dict[str, Any]], without: Sequence[str] = ()) -> Table:
    return Table(pd.DataFrame(list(rows)).drop(columns=list(without), errors="ignore"), FORMATS)
