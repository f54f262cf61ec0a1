"""The published tables open whole, and what the docs say about them holds."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sdpbench import load_results
from sdpbench.report import build_report
from sdpbench.results.row import NOT_ATTEMPTED

PUBLISHED = Path(__file__).parents[2] / "results/published"
FIELD = PUBLISHED / "field"
STORED = [PUBLISHED, PUBLISHED / "speed", FIELD, *PUBLISHED.parent.glob("staged")]


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
def test_the_tables_open_whole(folder):
    results = load_results(folder)
    assert results.runs.run_id.is_unique
    assert set(results.memberships.run_id) == set(results.runs.run_id) >= set(results.traces.run_id)
    solved = results.runs[results.runs.verdict == "solved"]
    assert len(solved) and (solved.error <= solved.tol).all()


@pytest.fixture(scope="module")
def field_runs():
    results = load_results(FIELD)
    return results.runs.merge(results.memberships, on="run_id")


def test_the_field_set_was_measured_as_the_manual_says(field_runs):
    timed = field_runs[~field_runs.verdict.isin(NOT_ATTEMPTED)]
    assert timed.commit.nunique() == 1 and set(timed.concurrent_jobs) == set(timed.threads) == {1}
    assert set(timed.solver[timed.origin == "external"].groupby(timed.instance).nunique()) == {8}
    short = timed[(timed.repeat == 0) & (timed.verdict == "solved") & (timed.solve_seconds < 5)]
    timings = timed.groupby(["instance", "label"]).size()
    assert set(timings[list(zip(short.instance, short.label, strict=True))]) == {3}


@pytest.mark.parametrize(("part", "title"), [("sdp", "The field set's SDPs"), ("second-order", "Its second-order")])
def test_the_headline_follows_from_the_rows_without_the_reports_code(field_runs, part, title):
    readme = (PUBLISHED.parents[1] / "README.md").read_text(encoding="utf-8")
    (row,) = (line.split(" | ") for line in readme.splitlines() if line.startswith(f"| {title}"))
    solved = field_runs[(field_runs.part == part) & (field_runs.verdict == "solved")]
    for runs, cell in ((solved[~solved.ill_posed.astype(bool)], row[2]), (solved, row[4])):
        seconds = runs.groupby(["origin", "label", "instance"]).solve_seconds.median()
        ratios = (seconds["external"].groupby("instance").min() / seconds["bundled"]["auto"]).dropna()
        assert cell.startswith(f"{np.exp(np.log(ratios).mean()):.1f} on {len(ratios)} (")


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
