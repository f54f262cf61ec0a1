"""Check the rays that prove infeasibility.

A ray with error e shows that any feasible point is at least 1/e times larger than the data suggests. Neither the
length of the ray nor the scale of c, F_0 or any F_i changes e. Each error includes the rounding of its own evaluation.
"""

import math

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array
from sdpbench.problems import SDP
from sdpbench.verify.dimacs import indefiniteness

RAY_TOLERANCE = 1e-6
"""Infeasibility is a yes or a no, so a looser tolerance on the run does not loosen this one."""

_ROUNDING = float(np.finfo(float).eps)


def primal_ray_error(sdp: SDP, X: Array) -> float:
    """Measure X against X >= 0, <F_i,X> = 0, <F_0,X> > 0, which leave no feasible x."""
    X, F0, norms = _unit(X), sdp.constant(), _norms(sdp)
    gain = F0 @ X
    if not gain > 0:
        return math.inf
    residual = float(np.linalg.norm((sdp.F @ X)[norms > 0] / norms[norms > 0]))
    return float((max(residual, indefiniteness(sdp.cone, X)) + _ROUNDING) * np.linalg.norm(F0) / gain)


def dual_ray_error(sdp: SDP, x: Array) -> float:
    """Measure x against sum x_i F_i >= 0, c'x < 0, which leave no feasible X."""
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
