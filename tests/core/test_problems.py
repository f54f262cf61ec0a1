import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from sdpbench import SDP, InputError, MaxCut, Packing
from sdpbench.problems import Cone, recognise

sizes = st.lists(st.integers(-4, 4).filter(bool), min_size=1, max_size=6)


@given(sizes)
@settings(derandomize=True, deadline=None)
def test_every_flat_position_has_one_place(sizes):
    cone = Cone(sizes)
    flat = np.arange(cone.length)
    block, row, column = cone.locate(flat)
    assert np.array_equal(cone.position(block, row, column), flat)
    assert np.array_equal(np.flatnonzero(row == column), cone.diagonal)
    covered = [cone.scalars, *(batch.stack(flat).ravel() for batch in cone.batches)]
    assert np.array_equal(np.sort(np.concatenate(covered)), flat)
    assert np.array_equal(cone.join(cone.split(flat)), flat)


def test_entries_rebuild_the_problem(planted):
    problem, answer = planted()
    again = SDP.from_entries(problem.cone.sizes, problem.c, problem.entries())
    assert again.fingerprint() == problem.fingerprint() != planted(seed=1)[0].fingerprint()
    assert np.allclose(again.slack(answer.x), Cone.join(answer.Z))


@pytest.mark.parametrize(
    ("F0", "F", "cause"),
    [
        ([[0, 1], [0, 0]], [np.eye(2)], "not symmetric"),
        (np.eye(2), [sparse.csr_array([[0, 1], [2, 0]])], "not symmetric"),
        (np.eye(2), [np.eye(3)], "order 2"),
        (np.eye(2) * np.nan, [np.eye(2)], "NaN"),
        (np.eye(2) * 1j, [np.eye(2)], "real numbers"),
    ],
)
def test_bad_arrays_are_named(F0, F, cause):
    with pytest.raises(InputError, match=cause):
        SDP.from_blocks([1], [F0], [F])


def test_structure_is_recognised_only_where_it_is_exact():
    cut = MaxCut.from_adjacency(sparse.csr_array(1 - np.eye(4))).general()
    packing = Packing(np.eye(2), np.array([[1.0, 0, 0, 2], [1, 1, 1, 1]])).general()
    assert [recognise(problem).kind for problem in (cut, packing)] == ["maxcut", "packing"]
    for problem in (cut, packing):
        assert recognise(problem).general().fingerprint() == problem.fingerprint()
        assert recognise(SDP(problem.cone, problem.c, problem.F0, 2 * problem.F)).kind == "general"
        assert recognise(SDP(problem.cone, 2 * problem.c, problem.F0, problem.F)).kind == "general"


@pytest.mark.parametrize("matrix", [np.eye(3, k=1), np.full((3, 3), np.nan), 1j * np.eye(3), np.ones((3, 2))])
def test_structured_kinds_refuse_matrices_that_would_void_their_bounds(matrix):
    for build in (MaxCut, MaxCut.from_adjacency, lambda M: Packing(np.eye(3), [M]), lambda M: Packing(M, [np.eye(3)])):
        with pytest.raises(InputError):
            build(matrix)
