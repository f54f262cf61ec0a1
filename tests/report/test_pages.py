"""What the pages and their downloads hold."""

import csv
import html
import re
import sys
from html.parser import HTMLParser
from types import SimpleNamespace
from urllib.parse import unquote, urlsplit
from xml.etree import ElementTree

import pytest

from sdpbench.catalog import SOLVERS
from sdpbench.errors import InputError
from sdpbench.report import build_report, studies
from sdpbench.report.folder import slug
from sdpbench.report.instances import LOG_BYTES, read_log
from sdpbench.report.printing import factor, show
from sdpbench.report.sheet import Sheet
from sdpbench.studies.model import TOLERANCE, Analysis, Finding
from sdpbench.studies.style import FAILURES, solver_style
from sdpbench.workflow.studies import load_study, study_names


class Parsed(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags = []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))


def text(path):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", path.read_text(encoding="utf-8"))).split())


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def test_every_link_leads_to_a_local_file_and_anchor(full_report):
    pages = {path: Parsed(path).tags for path in full_report.resolve().rglob("*.html")}
    assert {path.parent.name for path in pages} == {"reports", "families", "instances", "studies"}
    for path, tags in pages.items():
        for address in (value for _, found in tags for name, value in found.items() if name in ("href", "src")):
            if address != "data:,":
                url = urlsplit(address)
                target = (path.parent / unquote(url.path)).resolve() if url.path else path
                assert not url.scheme and target.is_file(), (path, address)
                assert not url.fragment or any(found.get("id") == url.fragment for _, found in pages[target]), address


def test_every_table_and_figure_has_its_downloads(full_report):
    for path in full_report.rglob("*.html"):
        tags = Parsed(path).tags
        suffixes = [found["href"][-3:] for _, found in tags if "download" in found]
        names = [tag for tag, _ in tags]
        assert suffixes.count("csv") == suffixes.count("tex") == names.count("table")
        assert suffixes.count("svg") == suffixes.count("pdf") == names.count("img")


def test_odd_names_stay_text_in_html_and_svg(full_report, odd_names):
    for path in full_report.rglob("*.html"):
        assert [found["src"][-9:] for tag, found in Parsed(path).tags if tag == "script"] == ["report.js"]
    assert all(name in text(full_report / "instances.html") for name in odd_names)
    labels = {element.text for path in full_report.rglob("*.svg") for element in ElementTree.parse(path).iter()}
    assert labels >= set(odd_names)


def test_odd_names_stay_text_in_csv(full_report, odd_names):
    names = {row["instance"] for row in rows_of(full_report / "files/instances.list.csv")}
    assert names >= {"'=1+1", *odd_names} - {"=1+1"}
    for path in full_report.rglob("*.csv"):
        assert not any(cell.startswith("=") for row in rows_of(path) for pair in row.items() for cell in pair)
    assert Sheet(["value"], [[-1.25], ["-1+1"]]).csv().split() == ["value", "-1.25", "'-1+1"]


def test_the_light_charts_are_well_formed_pdf(full_report):
    content = next(full_report.glob("files/instances/*.pdf")).read_bytes()
    table = content[int(re.search(rb"startxref\n(\d+)", content)[1]) :]
    offsets = re.findall(rb"(\d{10}) 00000 n", table)
    assert table.startswith(b"xref") and len(offsets) == 5
    assert all(content[int(offset) :].startswith(b"%d 0 obj" % k) for k, offset in enumerate(offsets, start=1))


@pytest.mark.parametrize(("ratio", "printed"), [(0.00406, "0.0041"), (0.428, "0.43"), (3.21, "3.2"), (1516.2, "1,516")])
def test_a_ratio_keeps_its_leading_digits(ratio, printed):
    assert factor(ratio) == printed


def test_the_ranking_uses_the_shift_that_it_states(report, run):
    folder = report([run("a", "p", 1), run("a", "q", 3), run("b", "p", 10), run("b", "q", 35, time_limit=60)], shift=10)
    table = rows_of(folder / "files/families/toy.at-1e-6-standings.csv")
    assert [row["solver"] for row in table] == ["a", "b", "virtual best"]
    assert float(table[1]["mean (s)"]) == pytest.approx(20)
    assert "shifted by 10 s" in text(folder / "families/toy.html")
    assert rows_of(folder / "files/leaderboard.best.csv")[-1]["best"] == "a"


def test_findings_follow_the_data(report, run):
    rows = [run("low-rank", "p", 1), run("csdp", "p", 4), run("scs", "p", 0.1, "inaccurate")]
    assert "claimed 3 successes, and the verifier refused 1, from scs" in text(report(rows) / "index.html")


def test_a_quick_failure_is_not_refused_more_often_for_being_repeated(report, run):
    rows = [run("scs", "p", 0.1, "inaccurate", repeat=k) for k in range(3)] + [run("csdp", "p", 9, "inaccurate")]
    folder = report([*rows, run("low-rank", "p", 1)])
    refused = {row["solver"]: row["refused"] for row in rows_of(folder / "files/leaderboard.refusals.csv")}
    assert refused == {"scs": "1", "csdp": "1", "low-rank": "0"}
    assert "counted once, solvers claimed 3 successes" in text(folder / "index.html")


@pytest.mark.parametrize(("seconds", "fastest"), [(1.01, "a tie of 2"), (2, "a")])
def test_the_list_of_instances_names_no_winner_inside_the_noise(report, run, seconds, fastest):
    folder = report([run("a", "p", 1), run("b", "p", seconds), run("c", "p", 0.1, "inaccurate")])
    assert rows_of(folder / "files/instances.list.csv")[0]["fastest"] == fastest


def test_a_loose_run_is_not_set_against_a_tight_one_in_silence(report, run):
    folder = report([run("low-rank", "p", 1, tol=1e-2), run("csdp", "p", 4)])
    assert "(aiming at a higher accuracy)" in text(folder / "leaderboard.html")


@pytest.mark.parametrize(
    ("fields", "warning"),
    [
        ({"cpu": "another"}, "different CPUs"),
        ({"threads": 4}, "numbers of threads"),
        ({"concurrent_jobs": 2}, "shared"),
    ],
)
def test_unlike_conditions_get_a_warning(report, run, fields, warning):
    for extra in ({}, fields):
        folder = report([run("a", "p", 1), run("b", "p", 2, **extra)])
        assert (warning in text(folder / "families/toy.html")) == bool(extra)


def test_a_time_out_is_drawn_and_listed(report, run):
    folder = report([run("a", "p", 1), run("b", "p", None, "time_limit")], study="own")
    assert "time limit" in (folder / "files/instances/p.convergence.svg").read_text()
    assert rows_of(folder / "files/studies/own.times.csv")[0]["b"] == "time_limit"


def test_an_instance_page_has_errors_log_and_command(full_report):
    page = text(full_report / f"instances/{slug('cut0.dat-s')}.html")
    assert "sdpbench solve cut0.dat-s --solver csdp" in page
    assert "iteration 1 <script>" in page
    assert "1.0e-75.0e-83.3e-82.5e-82.0e-81.7e-8" in page


def test_a_long_log_keeps_its_start_and_end(tmp_path):
    (tmp_path / "logs").mkdir()
    (tmp_path / "logs/a.log").write_bytes(b"\x1b[1mfirst\xff" + b"." * 10**6 + b"last")
    log = read_log(tmp_path, "a")
    assert log.startswith("first") and log.endswith("last") and len(log) < 3 * LOG_BYTES
    assert read_log(tmp_path, "b") is None


def test_unreadable_files_are_listed(full_report):
    listed = rows_of(full_report / "files/studies/own.unreadable.csv")
    assert listed == [{"instance": "broken.dat-s", "cause": "line 4: cut off"}]


def test_a_report_without_a_verified_run_says_why(report, run):
    rows = [run("a", "p", None, "crashed", reason="a segmentation fault"), run("b", "p", None, "unavailable")]
    front = text(report(rows) / "index.html")
    assert "No run was verified" in front and "a segmentation fault" in front
    assert "there are no runs" in text(report([]) / "index.html")


@pytest.mark.filterwarnings("error::sdpbench.report.studies.StudyWarning")
@pytest.mark.parametrize("name", study_names())
def test_every_study_builds_with_no_runs(report, name):
    folder, claims = report([], study=name), load_study(name).get("claims") or ()
    assert (folder / "claims.html").exists() == bool(claims)
    if claims:
        outcomes = [row["outcome"] for row in rows_of(folder / "files/claims.ledger.csv")]
        assert outcomes == ["not run at this scale"] * len(claims)


@pytest.fixture
def toy_study(monkeypatch):
    """Put a paper with one claim in the place of the study `own`."""

    def analyse(data):
        ratio = data.runs["iterations"].iloc[0] / data.runs["iterations"].iloc[1]
        return Analysis(findings={"halves": Finding(f"{ratio:.1f}", ratio >= 2)})

    claims = {key: {"statement": key, "paper": "2", "rule": "2 or more"} for key in ("halves", "undecided")}
    monkeypatch.setattr(studies, "study_names", lambda: ["own"])
    monkeypatch.setattr(studies, "load_study", lambda name: {"title": "Toy", "claims": claims})
    monkeypatch.setitem(sys.modules, "sdpbench.studies.own", SimpleNamespace(analyse=analyse, __spec__=True))


@pytest.mark.usefixtures("toy_study")
@pytest.mark.parametrize(("iterations", "ours", "outcome"), [(50, "2.0", "reproduced"), (80, "1.2", "differs")])
def test_a_claim_turns_with_its_data(report, run, iterations, ours, outcome):
    folder = report([run("a", "p", 1, iterations=100), run("b", "p", 1, iterations=iterations)], study="own")
    found = [(row["ours"], row["outcome"]) for row in rows_of(folder / "files/claims.ledger.csv")]
    assert found == [(ours, outcome), ("", "not run at this scale")]
    assert f"{ours} 2 or more {outcome}" in text(folder / "claims.html")


@pytest.mark.usefixtures("toy_study")
def test_a_failing_analysis_is_reported_and_spares_the_rest(report, run):
    with pytest.warns(studies.StudyWarning, match="IndexError"):
        folder = report([run("a", "p", 1, iterations=100)], study="own")
    assert "could not be analysed" in text(folder / "index.html")
    assert (folder / "instances/p.html").is_file()


def test_stale_pages_go_and_other_files_stay(report, run, tmp_path):
    folder = report([run("a", "old", 1)])
    mine = [folder / "notes.html", folder / "instances/notes.html", tmp_path / "outside.txt"]
    for path in mine:
        path.write_text("mine")
    with (folder / ".written").open("a") as listing:
        listing.write("../outside.txt\n")
    report([run("a", "new", 1)])
    assert not list(folder.rglob("old*")) and (folder / "instances/new.html").is_file()
    assert all(path.read_text() == "mine" for path in mine)


def test_the_same_results_give_the_same_bytes(results, campaign, tmp_path):
    folder = results(campaign(2)[0], study="own")
    first, second = (build_report(folder, tmp_path / name).parent for name in "ab")
    assert all(path.read_bytes() == (second / path.relative_to(first)).read_bytes() for path in first.rglob("*.*"))


def test_asv_is_linked_where_it_exists(results, tmp_path):
    asv = tmp_path / "asv pages"
    assert "asv" not in build_report(results([]), tmp_path / "reports", asv_dir=asv).read_text()
    asv.mkdir()
    (asv / "index.html").touch()
    assert '"../asv%20pages/index.html"' in build_report(results([]), tmp_path / "reports", asv_dir=asv).read_text()


def test_a_negative_shift_is_refused(results, tmp_path):
    with pytest.raises(InputError, match="shift"):
        build_report(results([]), tmp_path, shift=-1)


def test_each_solver_has_a_style_of_its_own():
    styles = {tuple(solver_style(name).values()) for name in SOLVERS}
    assert len(styles) == len(SOLVERS) and tuple(solver_style("mine").values()) not in styles
    assert not {marker for _, marker in styles} & {marker for marker, _ in FAILURES.values()}
    assert solver_style("smoothing[lipschitz_factor=0.5]") == solver_style("smoothing")


def test_names_that_look_alike_get_different_files():
    names = ["a b", "a-b", "A-b", "../a/b", "", "é", "x" * 300, "x" * 301]
    assert len({slug(name) for name in names}) == len(names)
    assert all(re.fullmatch(r"[a-z0-9-]{1,70}", slug(name)) for name in names)


@pytest.mark.parametrize(
    ("value", "spec", "shown"),
    [
        (12345.6, None, "12,346"),
        (0.123456, None, "0.1235"),
        (1e-6, ".0e", "1e-6"),
        (1e-6, TOLERANCE, "1e-6"),
        (2.5e-3, TOLERANCE, "2.5e-3"),
        (3.0, "d", "3"),
        (True, None, "yes"),
    ],
)
def test_numbers(value, spec, shown):
    assert show(value, spec) == shown
