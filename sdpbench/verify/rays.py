"""Check the rays that prove infeasibility.

A ray with error e shows that any feasible point is at least 1/e times larger than the data suggests. Neither the
length of the ray nor the scale of c, F_0 or any F_i changes e. Each error includes the rounding of its own evaluation.
A ray must also pass on the equilibrated problem, or it could get by with violating a row of tiny coefficients.
"""

import math

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array
from sdpbench.problems import SDP
from sdpbench.verify.dimacs import indefiniteness

RAY_TOLERANCE = 1e-6
"""Infeasibility is a yes or a no, so a looser tolerance on the run does not loosen this one."""

_ROUNDING, _TINY = float(np.finfo(float).eps), float(np.finfo(float).tiny)
_PASSES = 4


def primal_ray_error(sdp: SDP, X: Array) -> float:
    """Measure X against X >= 0, <F_i,X> = 0, <F_0,X> > 0, which leave no feasible x."""
    balanced, weights = _equilibrated(sdp)
    return max(_primal_error(sdp, X), _primal_error(balanced, _unit(X) / weights))


def dual_ray_error(sdp: SDP, x: Array) -> float:
    """Measure x against sum x_i F_i >= 0, c'x < 0, which leave no feasible X."""
    return max(_dual_error(sdp, x), _dual_error(_equilibrated(sdp)[0], x))


def _equilibrated(sdp: SDP) -> tuple[SDP, Array]:
    """Replace each F_i by D F_i D, so that every row has an entry near the largest of some F_i; give d_j d_k, flat."""
    cone, F = sdp.cone, sparse.coo_array(sdp.F)
    starts = np.cumsum([0, *map(abs, cone.sizes)])
    block, row, column = cone.locate(F.col.astype(np.int64))
    row, column, d = row + starts[block], column + starts[block], np.ones(cone.order)
    for _ in range(_PASSES):
        sizes, of_matrix, of_row = np.abs(F.data) * d[row] * d[column], np.full(sdp.m, _TINY), np.zeros(cone.order)
        np.maximum.at(of_matrix, F.row, sizes)
        np.maximum.at(of_row, row, sizes / of_matrix[F.row])
        d /= np.sqrt(np.where(of_row > 0, of_row, 1.0))
    parts = zip(np.split(d, starts[1:-1]), cone.sizes, strict=True)
    weights = cone.join([np.outer(part, part) if size > 0 else part**2 for part, size in parts])
    scaling = sparse.diags_array(weights)
    return SDP(cone, sdp.c, sdp.F0 @ scaling, sdp.F @ scaling), weights


def _primal_error(sdp: SDP, X: Array) -> float:
    X, F0, norms = _unit(X), sdp.constant(), _norms(sdp)
    gain = F0 @ X
    if not gain > 0:
        return math.inf
    residual = float(np.linalg.norm((sdp.F @ X)[norms > 0] / norms[norms > 0]))
    return float((max(residual, indefiniteness(sdp.cone, X)) + _ROUNDING) * np.linalg.norm(F0) / gain)


def _dual_error(sdp: SDP, x: Array) -> float:
    x, norms = _unit(x), _norms(sdp)
    gain = -sdp.c @ x
    if not gain > 0:
        return math.inf
    size = np.linalg.norm(sdp.c[norms > 0] / norms[norms > 0])
    violation = indefiniteness(sdp.cone, sdp.F.T @ x) + _ROUNDING * (np.abs(x) @ norms)
    return float((violation * size + _ROUNDING * (np.abs(x) @ np.abs(sdp.c))) / gain)


def _unit(ray: Array) -> Array:
    return ray / (np.abs(ray).max(initial=0.0) or 1.0)


def _norms(sdp: SDP) -> Array:
    squares = sdp.F.multiply(sdp.F).sum(axis=1) if sparse.issparse(sdp.F) else np.einsum("ij,ij->i", sdp.F, sdp.F)
    return np.asarray(np.sqrt(squares))
