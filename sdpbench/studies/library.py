"""The solvers on SDPLIB, and the published optimal values against what was verified."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from sdpbench.references import Reference, references
from sdpbench.results.enclosure import SHOWN_DIGITS, shown
from sdpbench.results.order import natural
from sdpbench.results.repeats import Run, grouped, records
from sdpbench.results.rivals import DEFAULT_SOLVER, find_lead
from sdpbench.results.row import Verdict
from sdpbench.studies.comparison import compare_times
from sdpbench.studies.leads import duel_table
from sdpbench.studies.model import Analysis, StudyData, Table

DIMACS_MARGIN = 10
"""Small DIMACS errors do not bound the optimum, so such a result allows for this many times its tolerance."""
FORMATS = dict.fromkeys(("ours", "reference", "objective"), ".9g") | {"error": ".1e"}
FORMATS |= dict.fromkeys(("proven lower", "proven upper"), f".{SHOWN_DIGITS}g")


def analyse(data: StudyData) -> Analysis:
    analysis, known = compare_times(data.runs), references()
    runs = records(data.runs.drop_duplicates("run_id"))
    instances = sorted(grouped(runs, "instance").items(), key=lambda item: natural(item[0]))
    listed = [(name, group) for name, group in instances if name in known]
    rows = [_against_reference(name, group, known[name], data.enclosures.get(name)) for name, group in listed]
    ill_posed = {run["instance"] for run in runs if run["ill_posed"]}
    contradicted = [row for row in rows if row["outcome"] == "contradicted"]
    checked = (_stray(run, known[run["instance"]]) for run in runs if run["verified"] and run["instance"] in known)
    strays = [repeats[0] for repeats in grouped(filter(None, checked), "instance", "solver").values()]
    lead = find_lead(records(data.part("sdplib")), DEFAULT_SOLVER)
    tables = {
        "lead": duel_table(lead),
        "references": _table(rows, without=("note",)),
        "contradicted": _table(contradicted, without=("outcome",)),
        "strays": _table(strays),
    }
    values = {
        "lead": lead,
        "files": len(instances),
        "library_size": sum(name.startswith("sdplib/") for name in known),
        "checked": sum(row["outcome"] != "unchecked" for row in rows),
        "contradicted": [_short(row) for row in contradicted],
        "headlines": [_short(row) for row in contradicted if row["instance"] not in ill_posed],
        "in_doubt": [_short(row) for row in rows if row["outcome"] == "in doubt"],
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


def excludes(proof: Mapping[str, Any], value: float | str, precision: float) -> bool:
    """Whether an enclosure, or a run's own proven bounds, rule out an optimum or an infeasibility."""
    lower, upper = proof["lower_bound"], proof["upper_bound"]
    if isinstance(value, str):
        is_enclosed = lower is not None and upper is not None
        return is_enclosed or bool(proof.get(value.replace(" infeasible", "_feasible")))
    is_below = lower is not None and value + precision < lower
    is_above = upper is not None and value - precision > upper
    return bool(proof.get("infeasible") or is_below or is_above)


def _against_reference(
    name: str, runs: Sequence[Run], reference: Reference, enclosure: Mapping[str, Any] | None
) -> dict[str, Any]:
    """Set the most accurate result beside the published value. Only a proof contradicts that."""
    verified = [run for run in runs if run["verified"]]
    best = min(verified, key=lambda run: run["error"] or 0.0, default={})
    published = reference.published if reference.published_value is None else reference.published_value
    # A whole unit of the last digit, since a table may cut its figures off where it could have rounded them.
    precision = 2 * reference.precision
    proofs: list[Mapping[str, Any]] = [run for run in verified if _has_bounds(run) and not run["bound_estimated"]]
    proofs += [enclosure] if enclosure else []
    is_settled = enclosure is not None and (_has_bounds(enclosure) or enclosure["infeasible"])
    if reference.published and any(excludes(proof, published, precision) for proof in proofs):
        outcome = "contradicted"
    elif not (reference.published and (verified or is_settled)):
        outcome = "unchecked"
    elif any(admits(run, published, precision) for run in verified) or (is_settled and not verified):
        outcome = "agrees"
    else:
        outcome = "in doubt"
    lower = max((each["lower_bound"] for each in proofs if each["lower_bound"] is not None), default=None)
    upper = min((each["upper_bound"] for each in proofs if each["upper_bound"] is not None), default=None)
    return {
        "instance": name,
        "published": reference.published,
        "ours": best.get("objective") if best.get("verdict") == Verdict.SOLVED else best.get("verdict"),
        "from": best.get("label"),
        "error": best.get("error"),
        "solvers verified": len(grouped(verified, "label")),
        "outcome": outcome,
        "proven lower": shown(lower, upward=False),
        "proven upper": shown(upper, upward=True),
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


def _short(row: Mapping[str, Any]) -> str:
    return str(row["instance"]).removeprefix("sdplib/").removesuffix(".dat-s")


def _has_bounds(run: Mapping[str, Any]) -> bool:
    return run["lower_bound"] is not None and run["upper_bound"] is not None


def _table(rows: Sequence[dict[str, Any]], without: Sequence[str] = ()) -> Table:
    frame = pd.DataFrame(list(rows))
    empty = [name for name in ("proven lower", "proven upper") if name in frame and frame[name].isna().all()]
    return Table(frame.drop(columns=[*without, *empty], errors="ignore"), FORMATS)
