from dataclasses import replace

import numpy as np
import pytest

from sdpbench import SDP, Claim, Factor, Solution
from sdpbench.problems import Convention
from sdpbench.solution import Triangles
from sdpbench.verify import verify


@pytest.mark.parametrize("seed", range(5))
def test_a_planted_optimum_passes_whatever_the_claim(planted, seed):
    problem, answer = planted(seed)
    found = verify(problem, replace(answer, claim=Claim.STALLED), 1e-12)
    assert found.verdict == "solved"
    assert found.objective == pytest.approx(problem.c @ answer.x)


def test_the_six_errors_of_a_case_worked_by_hand():
    problem = SDP.from_blocks([3.0], [np.diag([1.0, -4.0])], [[np.eye(2)]])
    answer = Solution(x=np.array([2.0]), X=[np.diag([5.0, -1.0])], Z=[np.diag([-2.0, 2.0])])
    # b = 4, f = 5, c'x = 6, <F_0,X> = 9, g = 16, and the true slack is diag(1, 6).
    assert verify(problem, answer).dimacs == pytest.approx([1 / 4, 1 / 4, 5 / 5, 2 / 5, -3 / 16, -12 / 16])


def test_a_perturbed_X_fails(planted):
    problem, answer = planted()
    answer.X[0] = answer.X[0] * (1 + 1e-4)
    found = verify(problem, answer)
    assert found.verdict == "inaccurate"
    assert found.dimacs[0] > 1e-6


def test_a_slightly_indefinite_X_fails_on_that_alone():
    problem = SDP.from_blocks([1.0], [np.zeros((2, 2))], [[np.eye(2)]])
    found = verify(problem, Solution(x=np.zeros(1), X=[np.diag([1 + 1e-5, -1e-5])]))
    assert found.verdict == "inaccurate"
    assert found.dimacs == pytest.approx([0, 5e-6, 0, 0, 0, 0], abs=1e-15)


@pytest.mark.parametrize("poison", [np.nan, np.inf, 1e300])
@pytest.mark.parametrize("part", ["x", "X", "Z", "objective"])
def test_nan_and_overflow_fail(planted, part, poison):
    problem, answer = planted()
    if part == "objective":
        answer.objective = poison
    else:
        (answer.x if part == "x" else getattr(answer, part)[2]).flat[0] = poison
    assert verify(problem, answer).verdict == "inaccurate"


def test_a_wrong_objective_fails(planted):
    problem, answer = planted()
    true = problem.c @ answer.x
    assert verify(problem, replace(answer, objective=true)).verdict == "solved"
    found = verify(problem, replace(answer, objective=true + 1e-2))
    assert (found.verdict, "reports the objective" in found.reason) == ("inaccurate", True)


@pytest.mark.parametrize(
    "change", [{"x": np.ones(2)}, {"X": [np.eye(3)]}, {"X": [np.eye(3)] * 3}, {"X": None}, {"x": "text"}, {"X": 3}]
)
def test_a_malformed_answer_is_a_verdict(planted, change):
    problem, answer = planted()
    assert verify(problem, replace(answer, **change)).verdict == "inaccurate"


def test_a_factor_counts_as_its_product():
    problem = SDP.from_blocks([1.0], [np.array([[0.0, -1], [-1, 0]])], [[np.eye(2)]])
    R = np.array([[1.0], [-1.0]]) / np.sqrt(2)
    assert verify(problem, Solution(x=np.ones(1), X=[Factor(R)]), 1e-14).verdict == "solved"
    assert verify(problem, Solution(x=np.ones(1), X=[Factor(abs(R))])).verdict == "inaccurate"


@pytest.mark.parametrize("scale", [1e-8, 1, 1e8])
def test_true_rays_pass_at_any_scale(scale):
    no_x = SDP.from_blocks([1.0], [scale * np.ones(2)], [[[1.0, -1.0]]])  # x >= scale and -x >= scale
    assert verify(no_x, Solution(Claim.PRIMAL_INFEASIBLE, X=[np.ones(2)])).verdict == "primal_infeasible"
    no_X = SDP.from_blocks([-scale], [np.eye(2)], [[np.eye(2)]])  # tr X < 0
    ray = Solution(Claim.DUAL_INFEASIBLE, x=np.ones(1))
    assert verify(no_X, ray).verdict == "dual_infeasible"
    assert verify(replace(no_X, convention=Convention("X", -1)), ray).verdict == "primal_infeasible"


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
@pytest.mark.parametrize("seed", range(6))
def test_false_infeasibility_claims_fail_at_any_scale(planted, seed, scale):
    problem, answer = planted(seed)
    for c, F0, F in np.where(np.eye(3), scale, 1.0):
        scaled = SDP(problem.cone, c * problem.c, F0 * problem.F0, F * problem.F)
        for claim in (Claim.PRIMAL_INFEASIBLE, Claim.DUAL_INFEASIBLE):
            for ray in (answer, Solution(x=-answer.x, X=answer.Z), Solution(x=0 * answer.x), Solution()):
                assert verify(scaled, replace(ray, claim=claim), tol=0.1).verdict == "inaccurate"


def test_rounding_between_duplicated_constraints_proves_nothing():
    problem = SDP.from_blocks([0.3, 0.1 + 0.2], [np.zeros(1)], [[[1.0], [1.0]]])
    assert verify(problem, Solution(Claim.DUAL_INFEASIBLE, x=np.array([1.0, -1.0]))).verdict == "inaccurate"


def test_a_row_with_tiny_coefficients_still_counts_against_a_ray():
    bounded = SDP.from_blocks([-1.0], [np.array([0.0, -1.0])], [[[1.0, -1e-7]]])  # 0 <= x <= 1e7
    assert verify(bounded, Solution(Claim.DUAL_INFEASIBLE, x=np.ones(1))).verdict == "inaccurate"
    feasible = SDP.from_blocks([1.0], [np.array([1.0, 0.0])], [[[1e-7, 1.0]]])  # x >= 1e7
    assert verify(feasible, Solution(Claim.PRIMAL_INFEASIBLE, X=[np.array([1.0, 0.0])])).verdict == "inaccurate"


def test_triangles_do_not_excuse_an_x_of_the_wrong_length(planted):
    problem, answer = planted()
    triangles = Triangles(np.empty((0, 4), dtype=int), np.empty(0))
    assert verify(problem, replace(answer, x=np.ones(2), triangles=triangles)).verdict == "inaccurate"
