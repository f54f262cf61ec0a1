from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

import sdpbench
from sdpbench.formats.conic import Cones, ConicProgram, cheaper_conversion, convert, convert_dual, elimination
from sdpbench.solution import expand

CONES = Cones(zero=4, nonnegative=3, second_order=(1, 2, 4), rotated=(2, 4), psd=(3, 1))
INSIDE = np.array([0, 0, 0, 0, 1, 1, 1, 1, 1, 0, 1, 0, 0, 0, 1, 1, 1, 1, 0, 0, 1, 0, 1, 0, 0, 1, 1.0])


def feasible_program(seed):
    """Both the program and its dual have INSIDE as a strictly feasible point. One equation depends on two others."""
    random = np.random.default_rng(seed)
    G = random.standard_normal((CONES.rows, 9)) * (random.random((CONES.rows, 9)) < 0.6)
    G[3] = G[0] / 3 - G[1]
    h = INSIDE - G @ random.standard_normal(9)
    return ConicProgram(np.append(2.5, G.T @ INSIDE), sparse.csr_array(np.vstack([h, G.T])), CONES), G, h


def distance_from_cone(s):
    matrix = s[20:26][[[0, 1, 3], [1, 2, 4], [3, 4, 5]]]
    margins = [*s[4:8], s[8] - abs(s[9]), s[10] - np.linalg.norm(s[11:14]), *s[14:18], s[26]]
    return -min(*margins, 2 * s[16] * s[17] - s[18:20] @ s[18:20], np.linalg.eigvalsh(matrix)[0])


def assert_optimal(conversion, program, G, h):
    result = sdpbench.solve(conversion.sdp, "clarabel", tol=1e-7)
    point = result.assessment.point
    x, v = conversion.recover(point.x, conversion.sdp.cone.join([expand(block) for block in point.X]))
    d, c, s = program.objective[0], program.objective[1:], h + G @ x
    assert max(*np.abs(s[:4]), distance_from_cone(s), distance_from_cone(v / CONES.weights())) < 1e-5
    assert G.T @ v == pytest.approx(c, abs=1e-5)
    assert [c @ x + d, d - h @ v] == pytest.approx([result.objective] * 2, rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("method", [convert, convert_dual])
@pytest.mark.parametrize("seed", range(5))
def test_either_form_gives_back_an_optimal_pair(method, seed):
    program, G, h = feasible_program(seed)
    assert_optimal(method(program), program, G, h)


def test_equations_that_are_not_eliminated_still_hold(monkeypatch):
    monkeypatch.setattr(elimination, "MAX_ROUNDS", 1)
    program, G, h = feasible_program(0)
    conversion = convert(program)
    assert conversion.sdp.m > 6
    assert_optimal(conversion, program, G, h)


def test_each_independent_equation_removes_one_variable():
    assert {convert(feasible_program(seed)[0]).sdp.m for seed in range(20)} == {9 - 3}


def test_dense_data_is_not_taken_for_fill(monkeypatch):
    monkeypatch.setattr(elimination, "FREE_FILL", 0)
    data = sparse.csr_array(np.random.default_rng(0).standard_normal((41, 80)))
    assert convert(ConicProgram(np.ones(41), data, Cones(zero=20, nonnegative=60))).sdp.shape == (20, 60, 1)


@pytest.mark.parametrize("method", [convert, convert_dual, cheaper_conversion])
def test_contradictory_equations_make_the_program_infeasible(method):
    program, G, h = feasible_program(0)
    h[3] += 1
    contradictory = replace(program, data=sparse.csr_array(np.vstack([h, G.T])))
    assert sdpbench.solve(method(contradictory).sdp, "clarabel").verdict == "primal_infeasible"
