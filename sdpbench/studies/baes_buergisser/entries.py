"""The study's runs as entries of the paper's tables, each beside the printed figures and an interior-point peer."""

from dataclasses import dataclass

import pandas as pd

from sdpbench.results.repeats import Run, grouped, records, timing, typical
from sdpbench.results.row import NOT_ATTEMPTED, VERIFIED, Verdict
from sdpbench.studies.deciding import succeeded, uncertain_timing
from sdpbench.studies.model import StudyData

SIZE = ["m", "n"]
KEY = [*SIZE, "divisor"]
"""An entry is a size, and the reciprocal of the factor on the Lipschitz constant."""
PRINTED = ["paper_seconds", "paper_ratio", "paper_theory", "paper_used"]
ORDER = 100
"""The n of Figure 6.1."""
STRONGEST = 256
"""The largest divisor of Table A.2, which Figure 6.1 shows too."""
PEERS = {"sedumi": "SeDuMi", "cvxopt": "CVXOPT"}
"""The paper's peer, and then its stand-in."""
TABLE_GRIDS = ["table-a1", "table-a2", "table-a2-large"]
OPTIMUM_TOLERANCE = 1e-6
"""An upper bound that was verified at this tolerance stands for the optimum."""
ADDED = ["divisor", "theory", "used", "solved", "passed", "timing", "seconds"]
"""The columns that `_entry` adds to a run."""


@dataclass(frozen=True)
class Entries:
    runs: pd.DataFrame
    """A row for the repeats of each run that was attempted."""
    printed: pd.DataFrame
    """The paper's two tables."""
    published: pd.DataFrame
    """Our runs for those tables, with the printed figures and the optimality `ratio`."""
    peers: dict[str, Run]
    """For each instance SeDuMi's run if it was attempted, whatever came of it, and otherwise CVXOPT's."""

    @classmethod
    def of(cls, data: StudyData) -> "Entries":
        attempted = records(data.runs[~data.runs["verdict"].isin(NOT_ATTEMPTED)])
        rows = [_entry(repeats) for repeats in grouped(attempted, "part", "instance", "label", "tol").values()]
        runs = pd.DataFrame(rows, columns=[*data.runs.columns, *ADDED])
        runs = runs.astype(dict.fromkeys(KEY, int) | dict.fromkeys(["theory", "used", "seconds"], float))
        runs = runs.astype({"solved": bool}).sort_values(KEY)
        full = pd.DataFrame(data.paper["table_a1"], columns=[*SIZE, "sedumi", *PRINTED]).assign(divisor=1)
        printed = pd.concat([full, pd.DataFrame(data.paper["table_a2"], columns=[*KEY, *PRINTED])], ignore_index=True)

        precise = runs[runs["solved"] & (runs["tol"] <= OPTIMUM_TOLERANCE)]
        optima = precise["upper_bound"].astype(float).groupby(precise["instance"]).min()
        ours = runs[runs["part"].isin(TABLE_GRIDS)].drop_duplicates(KEY)
        ours = ours.assign(ratio=ours["lower_bound"].astype(float) / ours["instance"].map(optima).astype(float))

        interior = [row for row in rows if row["part"] in ("interior", "sedumi")]
        peers = {row["instance"]: row for name in reversed(PEERS) for row in interior if row["solver"] == name}
        return cls(runs, printed, ours.merge(printed, on=KEY, how="left"), peers)

    def part(self, name: str) -> pd.DataFrame:
        return self.runs[self.runs["part"] == name]

    @property
    def full(self) -> pd.DataFrame:
        """The entries of Table A.1, which have the full Lipschitz constant."""
        return self.published[self.published["divisor"] == 1]

    @property
    def peer_names(self) -> list[str]:
        return [name for solver, name in PEERS.items() if any(run["solver"] == solver for run in self.peers.values())]

    @property
    def peer_limit(self) -> float | None:
        return max((run["time_limit"] for run in self.peers.values()), default=None)


def time_in_words(run: Run) -> str:
    """Return an entry's seconds, or what kept it from a verified answer."""
    if run["solved"]:
        return f"{run['seconds']:.3g} s"
    if run["verdict"] == Verdict.TIME_LIMIT:
        return f"stopped at {run['time_limit']:g} s"
    if run["verdict"] == Verdict.MEMORY_LIMIT:
        return f"out of memory at {run['memory_limit_mb']:,.0f} MB"
    return str(run["verdict"])


def _entry(repeats: list[Run]) -> Run:
    """Sum up a run's repeats. The time of a run that was stopped is its limit, and so only a lower bound."""
    run = typical(repeats)
    verdict = run["verdict"]
    solved = verdict in VERIFIED
    times = timing([run["time_limit"]]) if verdict == Verdict.TIME_LIMIT else uncertain_timing(repeats)
    # The harness retries a refused answer at a tighter tolerance. The paper's method has the first attempt only.
    retried = len(run["attempts"] or ()) > 1
    return run | {
        "m": run["parameters"]["m"],
        "n": run["parameters"]["n"],
        "divisor": round(1 / run["options"].get("lipschitz_factor", 1)),
        "theory": run["extras"].get("n_theory"),
        "used": run["iterations"] if solved else None,
        "solved": solved,
        "passed": False if retried else succeeded(verdict),
        "timing": times,
        "seconds": times.median if times.solved else None,
    }
