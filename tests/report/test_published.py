"""The published tables open whole, and what the docs say about them holds."""

from pathlib import Path

import pandas as pd
import pytest

from sdpbench import load_results
from sdpbench.report import build_report

PUBLISHED = Path(__file__).parents[2] / "results/published"


@pytest.mark.parametrize(
    "folder", [PUBLISHED, PUBLISHED / "speed", PUBLISHED.with_name("staged")], ids=["paper", "speed", "staged"]
)
def test_the_tables_open_whole(folder):
    results = load_results(folder)
    assert results.runs.run_id.is_unique
    assert set(results.memberships.run_id) == set(results.runs.run_id) >= set(results.traces.run_id)
    solved = results.runs[results.runs.verdict == "solved"]
    assert len(solved) and (solved.error <= solved.tol).all()


@pytest.fixture(scope="module")
def published_report(tmp_path_factory):
    return build_report(PUBLISHED, tmp_path_factory.mktemp("published")).parent


def test_their_report_decides_a_claim_only_on_the_papers_own_method(published_report):
    """Tables in format 1 lack the runs of the lecture's own spectral bundle update, but hold those of Table A.1."""
    ledger = pd.read_csv(published_report / "files/claims.ledger.csv")

    def outcome(study, words):
        (found,) = ledger.outcome[(ledger.study == study) & ledger.claim.str.contains(words)]
        return found

    assert outcome("baes-buergisser", "Theorem 5.1") == "reproduced"
    assert outcome("wiegele", "converges slowly") == "not run at this scale"


def test_every_table_of_their_report_fits_an_article(published_report, typeset_tables):
    tables, complaints = typeset_tables(published_report)
    assert not complaints
    assert tables == len(list(published_report.rglob("*.csv"))) > 0
