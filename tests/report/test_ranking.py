"""Means, profiles and the rules of fairness, against cases worked out by hand."""

import math
import random
from dataclasses import asdict

import pytest

from sdpbench.results.entries import entries_at
from sdpbench.results.ranking import common_contest, find_contests, shifted_geometric_mean
from sdpbench.results.repeats import timing, without_repeats


def contests(rows, accuracy=1e-6, shift=1.0):
    return find_contests(entries_at(map(asdict, rows), accuracy), shift)


def standings(rows, accuracy=1e-6, shift=1.0):
    return {standing.solver: standing for standing in contests(rows, accuracy, shift)[0].standings}


@pytest.fixture
def worked(run):
    """With a limit of 15 and a shift of 1, every time plus the shift is a power of two. Nobody solves r."""
    times = {"a": (1, 7, None), "b": (3, 3, None), "c": (None, 1, None)}
    rows = [
        run(solver, instance, seconds, "solved" if seconds else "time_limit", time_limit=15)
        for solver, row in times.items()
        for instance, seconds in zip("pqr", row, strict=True)
    ]
    return contests([*rows, *(run("liar", instance, 0.001, "inaccurate", time_limit=15) for instance in "pqr")])[0]


def test_shifted_geometric_mean():
    assert shifted_geometric_mean([1, 7], 1) == pytest.approx(3)
    assert shifted_geometric_mean([2, 8], 0) == pytest.approx(4)
    assert shifted_geometric_mean([10, 35], 10) == pytest.approx(20)


def test_failures_are_charged_the_limit(worked):
    means = {standing.solver: standing.mean for standing in worked.standings}
    assert means == pytest.approx({"a": 2 ** (8 / 3) - 1, "b": 2 ** (8 / 3) - 1, "c": 7, "liar": 15})
    assert (worked.virtual_best.solved, worked.virtual_best.mean) == (2, pytest.approx(3))


def test_profiles_count_the_instance_that_nobody_solves(worked):
    assert worked.ratios("a") == [1, 7, math.inf]
    assert worked.profile("a") == [(1, 1 / 3), (7, 2 / 3)]
    assert worked.profile("b") == [(1, 0), (3, 2 / 3)]
    assert worked.profile("c") == [(1, 1 / 3)]
    assert worked.profile("liar") == [(1, 0)]


def test_a_wrong_but_fast_solver_comes_last(worked, run):
    last = worked.standings[-1]
    assert (last.solver, last.solved, last.rank, last.refused) == ("liar", 0, None, 3)
    assert list(standings([run("a liar", "p", 0.001, "inaccurate"), run("slow", "p", None, "time_limit")])) == [
        "slow",
        "a liar",
    ]


def test_a_failure_is_never_cheap_without_a_limit(run):
    rows = [run("liar", "p", 0.001, "inaccurate", time_limit=None), run("slow", "p", 50, time_limit=None)]
    assert list(standings(rows)) == ["slow", "liar"]


def test_median_of_repeats():
    assert (timing([3, 1, 2]).median, timing([3, 1, 2]).spread) == (2, 2)
    assert timing([1, None, 2]).median == 2
    assert not timing([1, None]).solved


@pytest.mark.parametrize(
    ("repeats", "kept"),
    [
        ([(3, "solved"), (1, "solved"), (2, "solved")], (2, "solved")),
        ([(1, "solved"), (None, "time_limit"), (2, "solved")], (2, "solved")),
        ([(1, "solved"), (None, "time_limit"), (None, "time_limit")], (None, "time_limit")),
    ],
)
def test_one_run_stands_for_the_repeats_of_each_setting(run, repeats, kept):
    rows = [run("a", "p", *outcome, repeat=k) for k, outcome in enumerate(repeats)]
    others = [run("a", "p", 7, tol=1e-3), run("a", "p", 8, options={"epsilon": 0.1}), run("a", "q", 9)]
    found = [(each["solve_seconds"], each["verdict"]) for each in without_repeats(map(asdict, rows + others))]
    assert found == [kept, (7, "solved"), (8, "solved"), (9, "solved")]


@pytest.mark.parametrize(("second", "ranks"), [(1.1, [1, 1, 3]), (1.5, [1, 2, 3])])
def test_a_lead_within_the_spread_is_a_tie(run, second, ranks):
    rows = [
        run(solver, "p", median + noise)
        for solver, median in (("a", 1.0), ("b", second), ("c", 5.0))
        for noise in (-0.1, 0.0, 0.1)
    ]
    found = standings(rows)
    assert [standing.rank for standing in found.values()] == ranks
    assert found["a"].spread == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("first", "second", "repeats", "tied"),
    [
        (1, 1.01, 1, True),
        (1, 1.2, 1, True),
        (1, 1.3, 1, False),
        (1, 1.05, 3, True),
        (1, 1.2, 3, False),
        (1e-4, 9e-4, 3, True),
    ],
)
def test_a_lead_within_the_machines_drift_is_a_tie(run, first, second, repeats, tied):
    found = standings([run("a", "p", first), run("b", "p", second)] * repeats)
    assert (found["b"].rank == 1) == tied


def test_a_tighter_run_counts_with_its_full_time_unless_a_looser_one_exists(run):
    rows = [run("a", "p", 4), run("b", "p", 5), run("b", "p", 1, tol=1e-2)]
    loose, middle = standings(rows, 1e-2), standings(rows, 1e-4)
    assert [(s.solver, round(s.mean, 6), s.tighter) for s in loose.values()] == [("b", 1, 0), ("a", 4, 1)]
    assert [(s.solver, round(s.mean, 6)) for s in middle.values()] == [("a", 4), ("b", 5)]


def test_a_lucky_loose_run_does_not_count_at_a_higher_accuracy(run):
    assert list(standings([run("a", "p", 4), run("lucky", "p", 1, tol=1e-2, error=1e-9)])) == ["a"]


@pytest.mark.parametrize(
    ("verdict", "fields", "solved"),
    [
        ("inaccurate", {"error": 3e-5}, [1, 1, 0]),
        ("inaccurate", {"error": 1e-9, "reason": "a wrong objective"}, [0, 0, 0]),
        ("inaccurate", {"error": 3e-5, "measure": "ray"}, [0, 0, 0]),
        ("time_limit", {"error": 1e-3, "measure": "gap"}, [1, 0, 0]),
        ("time_limit", {"error": 1e-3, "measure": "gap", "time_limit": 0.5}, [0, 0, 0]),
        ("primal_infeasible", {"error": 0.0, "measure": "ray"}, [1, 1, 1]),
    ],
)
def test_what_a_measured_error_counts_for(run, verdict, fields, solved):
    rows = [run("a", "p", 1, verdict, **fields)]
    assert [standings(rows, accuracy)["a"].solved for accuracy in (1e-2, 1e-4, 1e-6)] == solved


def test_a_specialised_solver_is_ranked_where_it_applies(run):
    rows = [run(solver, instance, 2) for solver in "ab" for instance in "pq"]
    rows += [run("special", "p", 1), run("special", "q", None, "not_applicable"), run("x", "p", None, "unavailable")]
    found = [(list(contest.entries), contest.instances) for contest in contests(rows)]
    assert found == [(["a", "b", "special"], ["p"]), (["a", "b"], ["p", "q"])]
    assert list(common_contest(entries_at(map(asdict, rows), 1e-6), 1.0).entries) == ["a", "b"]


def test_nobody_gets_more_time_than_a_solver_that_ran_out(run):
    generous = run("a", "p", 50, time_limit=100)
    assert standings([generous, run("b", "p", None, "time_limit", time_limit=10)])["a"].solved == 0
    assert standings([generous, run("b", "p", 5, time_limit=10)])["a"].solved == 1


def test_options_and_threads_are_kept_apart(run):
    rows = [run("a", "p", 1, label="a[nu=1]"), run("a", "p", 2), run("a", "p", 3, threads=4)]
    assert list(standings(rows)) == ["a[nu=1]", "a[threads=1]", "a[threads=4]"]


@pytest.mark.parametrize("seed", range(5))
def test_properties_of_random_contests(campaign, seed):
    rows, _ = campaign(12, seed)
    shuffled = random.Random(seed).sample(rows, len(rows))
    for contest, again in zip(contests(rows), contests(shuffled), strict=True):
        assert contest.standings == again.standings
        assert sum(contest.profile(solver)[0][1] for solver in contest.entries) <= 1 + 1e-12
        for standing in contest.standings:
            assert contest.virtual_best.mean <= standing.mean <= 10 + 1e-9
            assert contest.profile(standing.solver)[-1][1] == standing.solved / len(contest.instances)
