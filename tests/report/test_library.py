"""The study `library` against SDPLIB's published values."""

import pytest

from sdpbench.results.tables import load_results
from sdpbench.studies.library import analyse
from sdpbench.studies.model import StudyData


@pytest.fixture
def analysed(results):
    def of(rows):
        loaded = load_results(results(rows))
        return analyse(StudyData(loaded.runs.assign(part="sdplib"), loaded.traces, {}, "quick"))

    return of


@pytest.mark.parametrize(
    ("name", "verdict", "fields", "outcome"),
    [
        ("theta1", "solved", {"objective": 23.00001}, "agrees"),
        ("theta1", "solved", {"objective": 23.01}, "contradicted"),
        ("theta1", "inaccurate", {"objective": 23.01}, "unchecked"),
        ("theta1", "primal_infeasible", {}, "contradicted"),
        ("qap7", "solved", {"objective": -424.81966}, "agrees"),  # published as -4.25e+02
        ("qap10", "solved", {"objective": -1092.6084}, "contradicted"),  # published as -1.093e+01
        ("mcp100", "solved", {"objective": 226.1573, "lower_bound": 226.1573, "upper_bound": 226.15735}, "agrees"),
        ("mcp100", "solved", {"objective": 226.158, "lower_bound": 226.158, "upper_bound": 226.1581}, "contradicted"),
        ("infp1", "primal_infeasible", {}, "agrees"),
        ("infp1", "dual_infeasible", {}, "contradicted"),
    ],
)
def test_published_values_are_judged_by_verified_results(analysed, run, name, verdict, fields, outcome):
    analysis = analysed([run("csdp", f"sdplib/{name}.dat-s", 1.0, verdict, **fields)])
    assert list(analysis.tables["references"].frame["outcome"]) == [outcome]
    assert analysis.values["contradicted"] == [name] * (outcome == "contradicted")


@pytest.mark.parametrize(("estimated", "evidence"), [(False, "proven bounds"), (True, "estimated bounds")])
def test_an_estimated_bound_is_not_called_a_proof(analysed, run, estimated, evidence):
    fields = {"objective": 230.0, "lower_bound": 230.0, "upper_bound": 230.0001, "bound_estimated": estimated}
    analysis = analysed([run("csdp", "sdplib/mcp100.dat-s", 1.0, **fields)])
    assert list(analysis.tables["contradicted"].frame["evidence"]) == [evidence]


def test_one_stray_result_is_named_and_contradicts_nothing(analysed, run):
    analysis = analysed([run(name, "sdplib/theta1.dat-s", 1.0, objective=x) for name, x in (("a", 23.0), ("b", 23.1))])
    assert analysis.values["contradicted"] == []
    assert list(analysis.tables["strays"].frame["solver"]) == ["b"]


def test_the_front_page_names_a_contradicted_value(report, run):
    folder = report([run("csdp", "sdplib/qap10.dat-s", 1.0, objective=-1092.6084)], study="library", part="sdplib")
    assert "qap10." in (folder / "index.html").read_text(encoding="utf-8").partition("published value")[2][:30]


def test_without_files_the_page_says_how_to_get_them(report):
    page = (report([], study="library") / "studies/library.html").read_text(encoding="utf-8")
    assert "sdpbench fetch sdplib" in page and "make library" in page
