import itertools

from sdpbench import Claim, Settings, Solution
from sdpbench.driver import Iterate, drive


def method(errors):
    for step, error in enumerate(errors):
        yield Iterate(error, lambda step=step: Solution(objective=step))


def test_it_stops_at_the_tolerance():
    solution = drive(method([1, 0.1, 0.01, 0.001]), Settings({}, tol=0.05))
    assert (solution.claim, solution.iterations, solution.objective) == (Claim.OPTIMAL, 2, 2)


def test_a_method_that_gives_up_returns_its_best_iterate():
    solution = drive(method([float("nan"), 1, 0.1, 5, float("nan")]), Settings({}))
    assert (solution.claim, solution.iterations, solution.objective) == (Claim.STALLED, 4, 2)


def test_limits_end_an_endless_method_and_its_trace_stays_short():
    solution = drive(method(itertools.repeat(1)), Settings({}), max_iterations=50_000)
    assert (solution.claim, solution.trace[-1]["iteration"]) == (Claim.ITERATION_LIMIT, 50_000)
    assert len(solution.trace) < 250
    assert drive(method(itertools.repeat(1)), Settings({}, time_limit=0.01)).claim == Claim.TIME_LIMIT
