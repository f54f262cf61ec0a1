"""Damped Newton steps on the simplex.

In the eigenvectors of M = sum u_j B_j, with eigenvalues l and weights w, the negative Hessian of the smoothed
eigenvalue is

    H_jk = sum_ab (w_a - w_b) / (l_b - l_a) T_jab T_kab,    T_j = Q'B_jQ - <B_j,X> I,

with w_a / mu where l_a = l_b. Only the few rows a whose weight counts are formed, so H costs far less than an
interior-point method's Schur complement.
"""

import math
from contextlib import suppress

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve
from scipy.special import exprel

from sdpbench.arrays import Array, Indices

from .working_set import Point, WorkingSet

PIVOTS = 12
CHUNK_ENTRIES = 2**16
MEMORY_ENTRIES = 2**23
"""A step's arrays may have this many entries, or a quarter as many as the working set if that is more."""


def candidates(point: Point) -> Indices:
    """Return the constraints that a step may use: those with weight, and the most loaded of the others."""
    support, others = np.flatnonzero(point.u), np.flatnonzero(point.u == 0)
    near = others[point.loads[others] > point.u @ point.loads - point.residual - point.bias]
    return np.concatenate([support, near[np.argsort(-point.loads[near])[: 10 + len(support) // 2]]])


class Newton:
    def __init__(self) -> None:
        self.damping = 3.0
        """Times the residual, it is added to the diagonal. It vanishes at the optimum, where H may be singular."""
        self.cutoff = 1.0
        """Scales the weight below which an eigenvector is left out."""

    def learn(self, *, full_step: bool) -> None:
        """A step that overshoots has underestimated the curvature, perhaps that of the eigenvectors left out."""
        self.damping *= 0.5 if full_step else 3.0
        self.cutoff = min(self.cutoff * (2.0 if full_step else 0.01), 1.0)

    def rank(self, point: Point) -> int:
        """Count the eigenvectors whose own curvature, w / mu, matters beside that of turning a heavy one."""
        spread = max(point.eigenvalues[len(point.eigenvalues) // 2] - point.low, 100 * point.mu)
        return int(np.count_nonzero(point.weights > point.weights[0] * max(self.cutoff * point.mu / spread, 1e-16)))

    def relative_cost(self, working: WorkingSet, point: Point) -> float:
        """Estimate a step's cost in evaluations, from operation counts weighted by how well each kind vectorises."""
        n, k, r, entries = working.n, len(candidates(point)), self.rank(point), working.rows.size
        if k * max(r * n, 4 * k) > max(MEMORY_ENTRIES, entries / 4):
            return math.inf
        evaluation = 6 * n**3 + 4000 * n**2 + 20 * entries + 1e7
        return float((k * n * r * (4 * n + k + 100) + 60 * k * entries / len(point.u) + 3 * k**3 + 1e7) / evaluation)

    def target(self, working: WorkingSet, point: Point, mu: float) -> Array:
        """Maximise the quadratic model. If mu is not the point's, follow the tangent of the path of optima to it."""
        used = candidates(point)
        H, drift = derivatives(working, point, used, self.rank(point))
        gradient = point.loads[used] - point.u @ point.loads + (mu - point.mu) * drift
        rounding = 4 * np.finfo(working.dtype).eps * H.diagonal() + np.finfo(float).tiny
        target = point.u.copy()
        for _ in range(PIVOTS):
            damped = H + np.diag(self.damping * (point.residual + abs(mu - point.mu)) + rounding)
            with suppress(LinAlgError):
                if (weights := maximise_on_simplex(damped, gradient, point.u[used])) is not None:
                    target[used] = weights
                    break
            self.damping *= 10
        return target


def derivatives(working: WorkingSet, point: Point, used: Indices, r: int) -> tuple[Array, Array]:
    """Return H, and the derivative of the loads with respect to mu, from the r heaviest eigenvectors."""
    n, w = working.n, point.weights
    gaps = (point.eigenvalues - point.low) / point.mu
    kernel = np.maximum(w[:r, None], w) * exprel(-np.abs(gaps[:r, None] - gaps)) / point.mu
    kernel[:, r:] *= 2
    basis, heavy = working.congruence.lift(point.vectors), np.arange(r)
    T = np.empty((len(used), r, n), working.dtype)
    step = max(CHUNK_ENTRIES // (n * n if working.triangle else n * r), 1)
    for start in range(0, len(used), step):
        halves = working.stacked(used[start : start + step]) @ basis[:, :r]
        turned = halves.reshape(-1, n, r).transpose(0, 2, 1).reshape(-1, n)
        np.matmul(turned, basis, out=T[start : start + step].reshape(-1, n))
    T[:, heavy, heavy] -= point.loads[used, None]
    drift = T[:, heavy, heavy] @ (w * gaps)[:r] / point.mu
    T *= np.sqrt(kernel).astype(working.dtype)
    rows = T.reshape(len(used), -1)
    return (rows @ rows.T).astype(float), drift


def maximise_on_simplex(H: Array, gradient: Array, u: Array) -> Array | None:
    """Maximise g'd - d'Hd / 2 over u + d in the simplex, by exchanging all wrong variables of a face at once.

    That may cycle, so the best point seen is kept. Return None if none is better than u.
    """
    face, best, gain = (u > 0) | (gradient > 0), None, 0.0
    for _ in range(PIVOTS):
        step = np.where(face, 0.0, -u)
        sides = np.column_stack([(gradient - H @ step)[face], np.ones(face.sum())])
        free, level = cho_solve(cho_factor(H[face][:, face], check_finite=False), sides, check_finite=False).T
        price = (free.sum() + step.sum()) / level.sum()
        step[face] = free - price * level
        following = np.where(face, u + step > 0, gradient - H @ step > price)
        point = np.maximum(u + step, 0.0)
        point /= point.sum()
        if (model := (point - u) @ (gradient - H @ (point - u) / 2)) > gain:
            best, gain = point, model
        if np.array_equal(following, face):
            break
        face = following
    return best
