"""The published tables open whole, and what the docs say about them holds."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sdpbench import load_results
from sdpbench.report import build_report
from sdpbench.results.row import NOT_ATTEMPTED

PUBLISHED = Path(__file__).parents[2] / "results/published"
FORMAT_1 = PUBLISHED / "format-1"
STORED = [PUBLISHED, FORMAT_1, FORMAT_1 / "speed", *PUBLISHED.parent.glob("staged")]


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.name)
def test_the_tables_open_whole(folder):
    results = load_results(folder)
    assert results.runs.run_id.is_unique
    assert set(results.memberships.run_id) == set(results.runs.run_id) >= set(results.traces.run_id)
    solved = results.runs[results.runs.verdict == "solved"]
    assert len(solved) and (solved.error <= solved.tol).all()


@pytest.fixture(scope="module")
def runs():
    results = load_results(PUBLISHED)
    return results.runs.merge(results.memberships, on="run_id")


def test_the_run_was_measured_as_the_manual_says(runs):
    timed = runs[~runs.verdict.isin(NOT_ATTEMPTED)]
    assert timed.commit.nunique() == 1 and set(timed.concurrent_jobs) == {1}
    assert set(timed.part[timed.threads != 1]) == {"two-threads"}
    external = timed[(timed.origin == "external") & timed.study.isin(["field", "library"])]
    assert set(external.groupby("instance").solver.nunique()) == {8}
    by_setting = timed.groupby(["study", "part", "instance", "label", "tol"])
    short = (timed.repeat == 0) & (timed.verdict == "solved") & (timed.solve_seconds < 5)
    assert set(by_setting.run_id.transform("size")[short]) == {3}


@pytest.mark.parametrize(
    ("part", "title"), [("sdp", "The field set's SDPs"), ("second-order", "Its second-order"), ("sdplib", "SDPLIB:")]
)
def test_the_headline_follows_from_the_rows_without_the_reports_code(runs, part, title):
    readme = (PUBLISHED.parents[1] / "README.md").read_text(encoding="utf-8")
    (row,) = (line.split(" | ") for line in readme.splitlines() if line.startswith(f"| {title}"))
    solved = runs[(runs.part == part) & (runs.verdict == "solved")]
    for some, cell in ((solved[~solved.ill_posed.astype(bool)], row[2]), (solved, row[4])):
        seconds = some.groupby(["origin", "label", "instance"]).solve_seconds.median()
        peer, own = seconds["external"].groupby("instance").min().align(seconds["bundled"]["auto"], join="inner")
        ratios = (peer / own)[np.maximum(peer, own) > 0.1]
        printed, _, instances, *_ = cell.split()
        assert int(instances) == len(ratios)
        assert float(printed) == float(f"{np.exp(np.log(ratios).mean()):.2g}")


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    return {folder: build_report(folder, tmp_path_factory.mktemp("report")).parent for folder in (PUBLISHED, FORMAT_1)}


def test_a_report_decides_a_claim_only_on_the_papers_own_method(reports):
    """Tables in format 1 lack the runs of the lecture's own spectral bundle update, but hold those of Table A.1."""
    ledger = pd.read_csv(reports[FORMAT_1] / "files/claims.ledger.csv")

    def outcome(study, words):
        (found,) = ledger.outcome[(ledger.study == study) & ledger.claim.str.contains(words)]
        return found

    assert outcome("baes-buergisser", "Theorem 5.1") == "reproduced"
    assert outcome("wiegele", "converges slowly") == "not run at this scale"


def test_the_run_has_what_every_claim_needs(reports):
    ledger = pd.read_csv(reports[PUBLISHED] / "files/claims.ledger.csv")
    assert ledger.study.nunique() == 5
    assert set(ledger.outcome) <= {"reproduced", "differs", "undecided"}


@pytest.mark.parametrize(
    ("study", "parts", "words"),
    [
        ("vandenberghe-boyd", ["order", "variables"], "{0} of {0} instances"),
        ("nesterov", ["conditioning"], "{0} problems took"),
    ],
)
def test_a_claim_counts_instances_and_not_their_timings(runs, reports, study, parts, words):
    grid = runs[(runs.study == study) & runs.part.isin(parts)]
    assert grid.repeat.max() == 2
    ledger = pd.read_csv(reports[PUBLISHED] / "files/claims.ledger.csv")
    assert ledger.ours[ledger.study == study].str.contains(rf"\b{words.format(grid.instance.nunique())}").sum() == 1


def test_no_table_of_a_study_lists_the_repeats_of_a_run(reports):
    tables = [path for path in (reports[PUBLISHED] / "files/studies").glob("*.csv") if "all-runs" not in path.name]
    assert len(tables) > 50
    untimed = {path.name: pd.read_csv(path).drop(columns="seconds", errors="ignore") for path in tables}
    assert [name for name, table in untimed.items() if table.duplicated().any()] == []


@pytest.mark.parametrize("folder", [PUBLISHED, FORMAT_1], ids=lambda folder: folder.name)
def test_every_table_of_their_report_fits_an_article(reports, folder, typeset_tables):
    tables, complaints = typeset_tables(reports[folder])
    assert not complaints
    assert tables == len(list(reports[folder].rglob("*.csv"))) > 0
