"""The published tables open whole, and what the docs say about them holds."""

from pathlib import Path

import pandas as pd
import pytest

from sdpbench import load_results
from sdpbench.report import build_report

PUBLISHED = Path(__file__).parents[2] / "results/published"


@pytest.mark.parametrize("folder", [PUBLISHED, PUBLISHED / "speed"], ids=["paper", "speed"])
def test_the_tables_open_whole(folder):
    results = load_results(folder)
    assert results.runs.run_id.is_unique
    assert set(results.memberships.run_id) == set(results.runs.run_id) >= set(results.traces.run_id)
    solved = results.runs[results.runs.verdict == "solved"]
    assert len(solved) and (solved.error <= solved.tol).all()


def test_their_report_decides_every_claim(tmp_path):
    build_report(PUBLISHED, tmp_path)
    assert set(pd.read_csv(tmp_path / "files/claims.ledger.csv")["outcome"]) == {"reproduced", "differs"}
