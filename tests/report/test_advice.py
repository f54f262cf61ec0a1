"""What the front page advises, and when it keeps silent."""

import html
import re
from dataclasses import asdict
from fnmatch import fnmatchcase

import pytest

from sdpbench.catalog import Catalog
from sdpbench.references import references
from sdpbench.report.advice import find_advice, kinds
from sdpbench.report.variants import merge_equal_settings

THETAS = [f"sdplib/theta{number}.dat-s" for number in (1, 2, 3)]


def text(path):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", "", path.read_text(encoding="utf-8"))).split())


@pytest.fixture
def race(run):
    """Rows in which each solver takes the same time on all the instances."""

    def rows(seconds, instances=THETAS, **fields):
        origins = {"auto": {"origin": "bundled"}, "mine": {"origin": "user"}}
        return [
            run(solver, instance, time, **origins.get(solver, {}), **fields)
            for solver, time in seconds.items()
            for instance in instances
        ]

    return rows


def advised(rows):
    return {each.kind.name: each for each in find_advice([asdict(row) for row in rows], shift=1.0)[0]}


def test_each_pattern_names_something_and_no_instance_is_of_two_kinds():
    names = [*references(), *(f"{family}:n=1" for family in Catalog().families())]
    assert all(any(fnmatchcase(name, pattern) for name in names) for kind in kinds() for pattern in kind.instances)
    assert all(sum(kind.holds(name) for kind in kinds()) <= 1 for name in names)


@pytest.mark.parametrize(
    ("seconds", "choice"),
    [
        ({"auto": 1, "csdp": 4, "scs": 2}, ["auto"]),
        ({"auto": 4, "csdp": 4, "scs": 2}, ["scs"]),
        ({"auto": 1, "scs": 1.01}, ["auto", "scs"]),
        ({"auto": 1.1, "boundary-point": 1, "scs": 2}, ["auto"]),
        ({"auto": 2, "boundary-point": 1, "scs": 2}, ["boundary-point"]),
        ({"auto": 2, "mine": 1, "scs": 2}, ["mine"]),
    ],
)
def test_the_advice_follows_the_times(race, seconds, choice):
    advice = advised(race(seconds))["theta"]
    assert advice.choice == choice and advice.external.solver == "scs"


def test_weak_evidence_gives_no_advice(race):
    assert not advised(race({"auto": 1, "csdp": 4}, THETAS[:2]))
    assert not advised(race({"auto": 0.001, "csdp": 0.05}))
    assert not advised(race({"auto": 1, "boundary-point": 4}))
    assert not advised(race({"auto": 1, "csdp": 4}, ill_posed=True))
    assert not advised(race({"auto": 1}, tol=1e-2) + race({"csdp": 4}))
    assert not advised(race({"auto": 1}, threads=2) + race({"csdp": 4}))
    assert not advised(race({"auto": 1, "csdp": 4}, ["mine/theta1.dat-s", "theta2.dat-s", "theta3.dat-s"]))


def test_ill_posed_instances_only_make_up_the_number_for_a_choice_that_the_others_make(report, race):
    doubtful = [f"theta:n={n}" for n in (10, 20)]
    agreeing, opposing = (race({"auto": time, "csdp": 4}, doubtful, ill_posed=True) for time in (1, 50))
    few, enough = (race({"auto": 1, "csdp": 4}, names) for names in (THETAS[:2], THETAS))
    assert advised(few + agreeing)["theta"].choice == ["auto"]
    assert not advised(few + opposing)
    assert advised(enough + opposing)["theta"].left_out == doubtful
    assert "2 may be ill-posed" in text(report(few + agreeing) / "index.html")


def test_solvers_are_compared_only_where_they_shared_a_cpu(report, race):
    moved, split = ["theta:n=10"], ["theta:n=20"]
    rows = race({"auto": 1, "csdp": 4}, THETAS[:2]) + race({"auto": 2, "csdp": 8}, moved, cpu="another")
    unfair = race({"auto": 9}, split, cpu="another") + race({"csdp": 0.001}, split)
    advice = advised(rows + unfair)["theta"]
    assert advice.choice == ["auto"] and advice.left_out == split
    folder = report(rows + unfair)
    assert "the instances were spread over 2 CPUs" in text(folder / "kinds/theta.html")
    assert "On 1 instance the times come from different CPUs" in text(folder / "families/toy.html")


def test_runs_on_more_threads_change_neither_the_names_nor_the_choice(race):
    rows = race({"auto": 1.02, "interior-point": 1, "csdp": 4}) + race({"auto": 0.6, "csdp": 3}, THETAS[:1], threads=2)
    advice = advised(rows)["theta"]
    assert advice.choice == ["auto"] and advice.external.solver == "csdp"


def test_the_comparison_with_the_most_external_solvers_decides(race):
    more = [f"theta:n={n}" for n in range(10)]
    advice = advised(race({"auto": 2, "csdp": 4, "scs": 1}) + race({"auto": 1, "csdp": 4}, more))["theta"]
    assert advice.choice == ["scs"] and advice.left_out == more


def test_the_front_page_opens_with_the_advice(report, race):
    folder = report(race({"auto": 1, "csdp": 4}) + race({"auto": 1}, ["netlib/afiro.mps"]))
    front = text(folder / "index.html")
    assert front.index("Which solver should I use?") < front.index("Findings")
    assert "auto 4.0 times as fast" in front and "3 instances at 1e-6" in front
    assert "no advice on these kinds: linear." in front
    assert "csdp, 4 s" in (folder / "files/index.advice.svg").read_text()
    assert "sdplib/theta3.dat-s" in text(folder / "kinds/theta.html")


def test_a_lead_from_failures_is_not_called_a_speed_up(report, race):
    front = text(report(race({"auto": 1}) + race({"csdp": 0.5}, verdict="inaccurate")) / "index.html")
    assert "solves 3 more" in front and "times as fast" not in front


def test_a_user_sees_their_comparison_and_nothing_of_the_papers(report, race):
    folder = report(race({"mine": 1, "csdp": 3}, ["a", "b"]), study="own")
    front = text(folder / "index.html")
    assert "Your instances at 1e-6 mine comes first, with 2 of 2 solved. Next is csdp" in front
    for path in folder.rglob("*.html"):
        assert not re.search("paper|Claims Studies|Wiegele|SDPLIB|scale", text(path)), path


@pytest.mark.parametrize(
    ("seconds", "sentence"),
    [({"mine": 1, "csdp": 1.01}, "too close to call"), ({"mine": 0.002, "csdp": 0.02}, "too small to choose by")],
)
def test_a_user_gets_no_winner_from_noise_or_milliseconds(report, race, seconds, sentence):
    front = text(report(race(seconds), study="own") / "index.html")
    assert sentence in front and "comes first" not in front


@pytest.mark.parametrize(("cpu_seconds", "warned"), [(0.99, False), (0.2, True)])
def test_runs_that_were_kept_waiting_get_a_warning(report, race, cpu_seconds, warned):
    folder = report(race({"auto": 1}, cpu_seconds=cpu_seconds) + race({"csdp": 4}, cpu_seconds=4))
    assert ("In 3 of this report's 6 solves the wall time" in text(folder / "index.html")) == warned
    assert ("the order may be wrong" in text(folder / "families/toy.html")) == warned
    assert "machine to itself" not in text(folder / "index.html")


def test_variants_are_counted_as_such_and_equal_settings_once(report, run):
    def variant(**options):
        label = "potential-reduction" + "".join(f"[{key}={value}]" for key, value in options.items())
        return run("potential-reduction", "p", 1, label=label, options=options)

    rows = [variant(), variant(method="2"), variant(method="3"), variant(misspelt=1), run("csdp", "p", 1)]
    labels = [row["label"] for row in merge_equal_settings([asdict(row) for row in rows])]
    assert labels == ["potential-reduction", *(rows[k].label for k in (0, 2, 3, 4))]
    assert "2 solvers in 4 variants on 1 instance" in text(report(rows) / "families/toy.html")


def test_a_further_comparison_counts_variants_as_such_too(report, run):
    rows = [run(solver, instance, 1) for solver in ("csdp", "sdpa", "dsdp") for instance in "pqr"]
    rows += [run("scs", "s", 1, label=f"scs[alpha={k}]", options={"alpha": k}) for k in range(5)]
    assert "Another comparison: 1 solver in 5 variants on 1 instance" in text(report(rows) / "families/toy.html")
