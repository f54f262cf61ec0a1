"""The third table: the boundary point method on theta problems."""

import math

import pandas as pd

from sdpbench.studies.model import Analysis, Finding, StudyData, Table
from sdpbench.studies.wiegele.runs import attempted

MANY_CONSTRAINTS = 100_000


def analyse(data: StudyData) -> Analysis:
    runs, findings = attempted(data, "theta"), {}
    if runs.empty:
        return Analysis()
    if runs["m"].max() > MANY_CONSTRAINTS:
        text = f"{runs['verified'].sum()} of {len(runs)} verified, up to m = {runs['m'].max():,.0f}"
        findings["theta-large"] = Finding(text, bool(runs["verified"].all()))
    times = runs[runs["verified"]].groupby("n")["solve_seconds"]
    if len(spreads := (times.max() / times.min())[times.size() > 1]):
        findings["theta-order"] = Finding(f"a factor of {spreads.max():.2f} at most", bool(spreads.max() < 1.5))
    return Analysis({"theta": _table(runs, data)}, findings=findings)


def _table(runs: pd.DataFrame, data: StudyData) -> Table:
    printed = {(row["n"], row["edges"]): (name, row["seconds"]) for name, row in data.paper.get("theta", {}).items()}
    rows = []
    for run in runs.to_dict("records"):
        name, seconds = printed.get((run["n"], run["m"] - 1), (run["instance"], math.nan))
        rows.append(
            {
                "graph": f"random stand-in for {name}" if run["parameters"] else name,
                "n": run["n"],
                "edges": run["m"] - 1,
                "theta": run["objective"],
                "iterations": run["iterations"],
                "linearised steps": run["extras"].get("linearised_steps", math.nan),
                "seconds": run["solve_seconds"],
                "seconds (paper)": seconds,
                "verdict": run["verdict"],
            }
        )
    return Table(pd.DataFrame(rows), {"edges": ",.0f", "theta": ".5f", "seconds": ".2f"})
