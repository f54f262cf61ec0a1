import cvxpy as cp
import numpy as np
import pytest

import sdpbench
from sdpbench import InputError, SdpbenchSolver, from_cvxpy

RANDOM = np.random.default_rng(0)
A, B = RANDOM.standard_normal((80, 4)), RANDOM.standard_normal((3, 5, 5))
C = B + B.transpose(0, 2, 1)


def maxcut():
    X = cp.Variable((5, 5), symmetric=True)
    return cp.Problem(cp.Maximize(cp.trace(C[0] @ X) + 3), [X >> 0, cp.diag(X) == 1])


def all_cones():
    X, x = cp.Variable((5, 5), symmetric=True), cp.Variable(4)
    constraints = [X >> 0, cp.trace(X) == 2 + x[0], cp.sum(x) == 1, cp.SOC(cp.Constant(2), x), x[1] <= 0.1]
    return cp.Problem(cp.Minimize(cp.trace(C[1] @ X) + A[0] @ x - x[1]), constraints)


def matrix_inequality():
    x, t = cp.Variable(2), cp.Variable()
    return cp.Problem(cp.Minimize(t), [C[0] + x[0] * C[1] + x[1] * C[2] << t * np.eye(5), x[0] + 2 * x[1] == 1])


def long_cone():
    x, t = cp.Variable(3), cp.Variable()
    return cp.Problem(cp.Minimize(t), [cp.SOC(t, A[:, :3] @ x - A[:, 3]), x >= 0])


def quadratic():
    x = cp.Variable(4)
    return cp.Problem(cp.Minimize(cp.sum_squares(A[:6] @ x - 1)), [cp.sum(x) == 1, x <= [0.3, 1, np.inf, 1]])


def linear():
    x = cp.Variable(4, nonneg=True)
    return cp.Problem(cp.Maximize(A[0] @ x), [A[1:9] @ x <= 1, cp.sum(x) == 0.5])


def hermitian():
    X = cp.Variable((2, 2), hermitian=True)
    return cp.Problem(cp.Minimize(cp.real(cp.trace(np.array([[1, 2j], [-2j, 0]]) @ X))), [X >> 0, cp.trace(X) == 1])


def fixed_by_equations():
    x = cp.Variable(2)
    return cp.Problem(cp.Minimize(x[0] + 3), [A[:2, :2] @ x == 1])


MODELS = [maxcut, all_cones, matrix_inequality, long_cone, quadratic, linear, hermitian, fixed_by_equations]


def numbers(problem):
    values = [variable.value for variable in problem.variables()]
    for constraint in problem.constraints:
        duals = constraint.dual_value
        values += duals if isinstance(duals, list) else [duals]
    return np.concatenate([np.ravel(value) for value in values])


@pytest.mark.parametrize("model", MODELS)
def test_values_and_duals_agree_with_clarabel(model):
    ours, theirs = model(), model()
    value = ours.solve(solver=SdpbenchSolver("interior-point"), tol=1e-9)
    assert value == pytest.approx(theirs.solve(cp.CLARABEL), abs=1e-6)
    assert ours.status == "optimal"
    assert numbers(ours) == pytest.approx(numbers(theirs), abs=2e-3)
    assert ours.solver_stats.extra_stats.assessment.error <= 1e-9


@pytest.mark.parametrize("model", MODELS)
def test_a_converted_problem_reports_the_models_value(model):
    result = sdpbench.solve(from_cvxpy(model()), "interior-point", tol=1e-8)
    assert result.objective == pytest.approx(model().solve(cp.CLARABEL), abs=1e-5)


def test_the_smaller_form_is_chosen_and_its_structure_recognised():
    assert (from_cvxpy(maxcut()).kind, from_cvxpy(maxcut()).shape) == ("maxcut", (5, 5, 1))
    assert from_cvxpy(matrix_inequality()).shape == (2, 5, 1)


def test_the_default_solver_takes_a_matrix_that_is_not_declared_symmetric():
    X = cp.Variable((5, 5))
    problem = cp.Problem(cp.Minimize(cp.trace(C[0] @ X)), [X >> 0, cp.trace(X) == 1])
    assert problem.solve(solver=SdpbenchSolver()) == pytest.approx(np.linalg.eigvalsh(C[0])[0], rel=1e-5)


@pytest.mark.skipif(not hasattr(cp.constraints.PSD, "num_cones"), reason="needs a CVXPY with stacked PSD constraints")
def test_a_stack_of_matrices_in_one_constraint():
    t = cp.Variable(3)
    constraint = cp.stack([t[k] * np.eye(5) - C[k] for k in range(3)]) >> 0
    cp.Problem(cp.Minimize(cp.sum(t)), [constraint]).solve(SdpbenchSolver(), canon_backend=cp.SCIPY_CANON_BACKEND)
    values, vectors = np.linalg.eigh(C)
    assert t.value == pytest.approx(values[:, -1], abs=1e-4)
    assert constraint.dual_value == pytest.approx(vectors[:, :, -1:] * vectors[:, None, :, -1], abs=1e-3)


def test_parameters_may_change_between_solves():
    x, bound, solver = cp.Variable(), cp.Parameter(), SdpbenchSolver()
    problem = cp.Problem(cp.Minimize(x + bound), [x >= bound])
    for bound.value in (1.0, -2.0):
        assert problem.solve(solver=solver) == pytest.approx(2 * bound.value, abs=1e-5)


def test_infeasible_and_unbounded_in_either_form():
    X, x = cp.Variable((4, 4), PSD=True), cp.Variable()
    problems = [
        (cp.Problem(cp.Minimize(X[0, 1]), [cp.trace(X) == -1]), "infeasible"),
        (cp.Problem(cp.Maximize(X[0, 0]), [X[1, 1] == 1]), "unbounded"),
        (cp.Problem(cp.Minimize(x), [x * np.eye(5) >> C[0], x <= 0]), "infeasible"),
        (cp.Problem(cp.Maximize(x), [x * np.eye(5) >> C[0]]), "unbounded"),
        (cp.Problem(cp.Minimize(x), [x == 1, x == 2]), "infeasible"),
        (cp.Problem(cp.Minimize(x)), "unbounded"),
    ]
    for problem, status in problems:
        problem.solve(solver=SdpbenchSolver("interior-point"))
        assert problem.status == status


def test_what_cannot_be_taken_is_refused():
    x = cp.Variable()
    for model in (cp.Minimize(cp.exp(x)), cp.Maximize(x**2), cp.Minimize(cp.Variable(integer=True)), cp.Minimize(1)):
        with pytest.raises(InputError):
            from_cvxpy(cp.Problem(model))
    with pytest.raises(cp.SolverError, match="smoothing cannot solve"):
        linear().solve(solver=SdpbenchSolver("smoothing"))
