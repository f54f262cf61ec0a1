import pytest

from sdpbench.errors import InputError
from sdpbench.results.compare import Kind, compare


@pytest.fixture
def kinds(results):
    def between(old, new):
        comparison = compare(results(old), results(new))
        found = [change.kind for change in comparison.changes]
        assert comparison.regressed == (Kind.LOST in found or Kind.SLOWER in found)
        return found

    return between


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ([1.0], [1.0], []),
        ([1.0], [1.4], []),
        ([1.0], [2.0], [Kind.SLOWER]),
        ([2.0], [1.0], [Kind.FASTER]),
        ([0.001], [0.004], []),
        ([0.99, 1.0, 1.01], [1.39, 1.4, 1.41], [Kind.SLOWER]),
        ([0.5, 1.0, 2.0], [1.9, 2.0, 2.1], []),
    ],
)
def test_only_changes_beyond_the_noise_count(kinds, run, old, new, expected):
    assert kinds([run("a", "p", t) for t in old], [run("a", "p", t) for t in new]) == expected


@pytest.mark.parametrize(
    ("old", "new", "fields", "expected"),
    [
        ("solved", "inaccurate", {}, Kind.LOST),
        ("solved", "time_limit", {}, Kind.LOST),
        ("solved", "not_applicable", {}, Kind.LOST),
        ("solved", "primal_infeasible", {}, Kind.LOST),
        ("solved", "crashed", {"cpu": "another"}, Kind.LOST),
        ("crashed", "solved", {}, Kind.GAINED),
        ("crashed", "time_limit", {}, Kind.CHANGED),
        ("solved", "unavailable", {}, Kind.INCOMPARABLE),
        ("solved", "time_limit", {"time_limit": 0.5}, Kind.INCOMPARABLE),
        ("solved", "memory_limit", {"memory_limit_mb": 50}, Kind.INCOMPARABLE),
        ("solved", "inaccurate", {"instance_hash": "edited"}, Kind.INCOMPARABLE),
    ],
)
def test_changed_verdicts(kinds, run, old, new, fields, expected):
    assert kinds([run("a", "p", 1.0, old, instance_hash="first")], [run("a", "p", 1.0, new, **fields)]) == [expected]


def test_of_two_limits_the_higher_is_compared(kinds, run):
    short = run("a", "p", None, "time_limit", time_limit=1)
    assert kinds([short, run("a", "p", 2.0)], [short, run("a", "p", 6.0)]) == [Kind.SLOWER]


def test_times_from_another_cpu_are_no_regression(results, run):
    comparison = compare(results([run("a", "p", 1.0)]), results([run("a", "p", 9.0, cpu="another")]))
    assert not comparison.regressed
    assert "the CPUs differ" in comparison.text()


def test_text_names_each_change_and_counts_the_unmatched(results, run):
    old = results([run("a", "p", 1.0), run("a", "q", 1.0), run("a", "gone", 1.0)])
    text = compare(old, results([run("a", "p", 3.0), run("a", "q", 1.0, "crashed")])).text()
    assert "only in the old: 1" in text
    assert "a on p, tol 1e-06  1 s -> 3 s (3.00x)" in text
    assert "a on q, tol 1e-06  solved -> crashed" in text
    assert text.endswith("Regressions: 2.")


def test_nothing_to_compare_is_an_error(results, run, tmp_path):
    with pytest.raises(InputError, match="no run in common"):
        compare(results([run("a", "p", 1.0)]), results([run("b", "p", 1.0)]))
    with pytest.raises(InputError, match="no such file"):
        compare(tmp_path / "absent", results([]))
