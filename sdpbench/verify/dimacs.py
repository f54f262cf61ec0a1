"""The six DIMACS errors of an answer to a general problem."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sdpbench.arrays import Array
from sdpbench.problems import SDP, Cone
from sdpbench.solution import Block, Factor, Solution, expand

NAMES = (
    "the residual of <F_i,X> = c_i",
    "the negative eigenvalue of X",
    "the residual of Z",
    "the negative eigenvalue of Z",
    "the gap between the objectives",
    "<X,Z>",
)


class Errors(NamedTuple):
    errors: tuple[float, ...]
    upper: float
    """c'x"""
    lower: float
    """<F_0,X>"""
    point: Solution


def flatten(blocks: Sequence[Block]) -> Array:
    """Join the symmetric parts of blocks."""
    return Cone.join([(matrix + matrix.T) / 2 for matrix in map(expand, blocks)])


def indefiniteness(cone: Cone, flat: Array) -> float:
    """Return max(0, -lmin)."""
    if not np.isfinite(flat).all():
        return float("inf")
    least = flat[cone.scalars].min(initial=0.0)
    for batch in cone.batches:
        stack = batch.stack(flat)
        try:
            np.linalg.cholesky(stack)
        except np.linalg.LinAlgError:
            least = min(least, np.linalg.eigvalsh(stack).min())
    return abs(float(least))


def dimacs_errors(sdp: SDP, solution: Solution) -> Errors:
    assert solution.x is not None and solution.X is not None
    x, X, F0 = solution.x, flatten(solution.X), sdp.constant()
    slack = sdp.F.T @ x - F0
    Z = slack if solution.Z is None else flatten(solution.Z)
    upper, lower = float(sdp.c @ x), float(F0 @ X)
    b, f, g = 1 + np.abs(sdp.c).max(initial=0.0), 1 + np.abs(F0).max(), 1 + abs(upper) + abs(lower)
    factored = all(isinstance(block, Factor) for block in solution.X)
    errors = (
        np.linalg.norm(sdp.F @ X - sdp.c) / b,
        0.0 if factored else indefiniteness(sdp.cone, X) / b,
        np.linalg.norm(slack - Z) / f,
        indefiniteness(sdp.cone, Z) / f,
        (upper - lower) / g,
        X @ Z / g,
    )
    point = Solution(solution.claim, x, sdp.cone.split(X), sdp.cone.split(Z))
    return Errors(tuple(map(float, errors)), upper, lower, point)
