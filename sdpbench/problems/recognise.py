"""Find the structured kind whose general form a problem is, entry for entry."""

import numpy as np
from scipy import sparse

from sdpbench.problems.base import Problem
from sdpbench.problems.general import SDP, by_nature
from sdpbench.problems.maxcut import MaxCut
from sdpbench.problems.packing import Packing


def recognise(problem: Problem) -> Problem:
    """Return the structured kind that expands to exactly this problem, or else the problem itself."""
    if not isinstance(problem, SDP) or problem.m == 0 or np.any(problem.c != 1):
        return problem
    return _maxcut(problem) or _packing(problem) or problem


def _maxcut(sdp: SDP) -> MaxCut | None:
    n = sdp.m
    if sdp.cone.sizes != (n,):
        return None
    F = sparse.csr_array(sdp.F)
    if np.any(np.diff(F.indptr) != 1) or np.any(F.data != 1) or np.any(F.indices != sdp.cone.diagonal):
        return None
    return MaxCut(sparse.csr_array(sdp.F0.reshape((n, n))), convention=sdp.convention, hints=sdp.hints)


def _packing(sdp: SDP) -> Packing | None:
    n = sdp.cone.sizes[0]
    if n < 1 or sdp.cone.sizes != (n, -sdp.m) or sdp.F0[:, n * n :].count_nonzero():
        return None
    if (sparse.csr_array(sdp.F[:, n * n :]) != sparse.eye_array(sdp.m)).nnz:
        return None
    C = sdp.F0[:, : n * n].toarray().reshape(n, n)
    return Packing(C, by_nature(sdp.F[:, : n * n]), convention=sdp.convention, hints=sdp.hints)
