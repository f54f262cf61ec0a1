"""The solvers on the application families, on planted optima, and on a problem with a duality gap."""

import pandas as pd

from sdpbench.results.ranking import name_fastest
from sdpbench.results.repeats import records
from sdpbench.studies.comparison import compare_times
from sdpbench.studies.model import Analysis, StudyData, Table, typical_rows, unpack

ACCURATE_PARTS = ("general", "linear", "diagonal")


def families(data: StudyData) -> Analysis:
    accurate = data.runs[data.runs["part"].isin(ACCURATE_PARTS)]
    times = compare_times(accurate)
    tables = dict(times.tables)
    for part in ("first-order", "extensions"):
        tables |= {f"{part}-{key}": table for key, table in compare_times(data.part(part)).tables.items()}
    if len(solved := accurate[accurate["verdict"] == "solved"]):
        tables["problems"] = _problems(solved)
    if len(planted := typical_rows(data.part("planted"))):
        tables["planted"] = _planted(planted)
    if len(gapped := typical_rows(data.part("duality-gap"))):
        columns = {
            "label": "solver",
            "claim": "claim",
            "verdict": "verdict",
            "error": "error",
            "objective": "objective",
        }
        tables["duality-gap"] = Table(gapped[list(columns)].rename(columns=columns), {"error": ".1e"})
    return Analysis(tables, times.figures)


def _problems(solved: pd.DataFrame) -> Table:
    """List each instance with its optimal value, how far the verified answers lie apart, and the fastest solver."""
    rows = []
    for instance, runs in solved.groupby("instance"):
        values, first = runs["objective"].astype(float), runs.iloc[0]
        rows.append(
            {
                "instance": instance,
                **{size: int(first[size]) for size in ("m", "n", "blocks")},
                "optimum": values.median(),
                "relative spread": (values.max() - values.min()) / (1 + abs(values.median())),
                "fastest": name_fastest(records(runs), first["tol"]),
            }
        )
    return Table(pd.DataFrame(rows), {"optimum": ".6g", "relative spread": ".0e"})


def _planted(runs: pd.DataFrame) -> Table:
    frame = pd.DataFrame(
        {
            "condition": unpack(runs, "parameters", "condition"),
            "solver": runs["label"],
            "verdict": runs["verdict"],
            "iterations": runs["iterations"],
            "seconds": runs["solve_seconds"],
            "distance from the optimum": (
                runs["objective"].astype(float) - unpack(runs, "parameters", "optimum")
            ).abs(),
        }
    )
    formats = {"condition": ".0e", "iterations": ".0f", "seconds": ".3g", "distance from the optimum": ".0e"}
    return Table(frame.sort_values(["condition", "solver"]), formats)
