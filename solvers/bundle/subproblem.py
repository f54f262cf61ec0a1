"""The proximal subproblem: minimise max_j (costs_j + G_j w) + |w - centre|^2 / (2 t), with some w_k >= 0.

Its dual maximises a concave, piecewise quadratic function of weights on the simplex. For given weights,
w = centre - t G'weights, cut off at 0. Each Newton step solves the quadratic piece that holds at present.
"""

import numpy as np
from scipy.optimize import nnls

from sdpbench.arrays import Array

MAX_STEPS = 40
ACCURACY = 1e-4
"""The duality gap to reach, as a share of the decrease that the model predicts."""


def proximal_point(costs: Array, G: Array, centre: Array, signed: Array, t: float, start: Array) -> tuple[Array, Array]:
    """Return the minimiser w and the weights of the cutting planes. `signed` marks the w_k that must be >= 0."""
    floor, weights = np.where(signed, 0.0, -np.inf), start
    heights = costs + G @ centre
    heights -= heights.max()
    for _ in range(MAX_STEPS):
        free = centre - t * (weights @ G)
        w = np.maximum(free, floor)
        planes = heights + G @ (w - centre)
        if planes.max() - planes @ weights <= ACCURACY * -planes.max():
            break
        inside = G[:, free > floor]
        change = _simplex_step(t * inside @ inside.T, planes - planes.max(), weights)
        length = _line_search(float(heights @ change), change @ G, free, floor, centre, t)
        if length == 0:
            break
        weights = np.maximum(weights + length * change, 0.0)
        weights /= weights.sum()
    return np.maximum(centre - t * (weights @ G), floor), weights


def _simplex_step(H: Array, gradient: Array, weights: Array) -> Array:
    """Maximise gradient'd - d'Hd / 2 with weights + d on the simplex.

    For H = L'L this is the point of least norm in a polytope, which non-negative least squares finds.
    """
    values, axes = np.linalg.eigh(H)
    roots = np.sqrt(np.maximum(values, 0.0) + 1e-13 * values[-1] + 1e-7 * -gradient.min() + 1e-300)
    L = roots[:, None] * axes.T
    corners = L - (L @ weights + axes.T @ gradient / roots)[:, None]
    corners /= np.linalg.norm(corners, axis=0).min() or 1.0
    size = len(weights)
    mixture = nnls(np.vstack([corners, np.ones(size)]), np.eye(size + 1)[-1], maxiter=100 * size)[0]
    return np.asarray(mixture / mixture.sum() - weights)


def _line_search(constant: float, direction: Array, free: Array, floor: Array, centre: Array, t: float) -> float:
    """Find in [0, 1] where the dual's slope, which is piecewise linear and falls, is nearly 0."""

    def slope(length: float) -> float:
        return constant + float(direction @ (np.maximum(free - length * t * direction, floor) - centre))

    first = slope(0.0)
    if first <= 0:
        return 0.0
    length = 1.0
    while (last := slope(length)) < -0.1 * first:
        length *= max(first / (first - last), 0.3)
    return length
