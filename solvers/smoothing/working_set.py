"""The constraints that are likely to be tight, and the smoothed dual restricted to them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import eigh

from sdpbench.arrays import Array, Indices, Matrix
from sdpbench.problems import Packing

from .model import Congruence, Triangle

FIRST_SIZE = 1.6
FEWEST = 20
SPARE = 1.3
"""How many constraints without weight a set holds for each that has weight or is violated."""
FREE_RENEWALS = 2
CHUNK_ENTRIES = 2**14
NEARLY_DIAGONAL = 0.25
SINGLE_RANGE = 1e10
"""Data whose scale is further than this from 1 is not copied to float32."""


@dataclass(frozen=True, eq=False)
class Point:
    """Weights u, and the smoothed smallest eigenvalue -mu ln tr exp(-M / mu) of M = sum u_j B_j."""

    u: Array
    mu: float
    eigenvalues: Array
    vectors: Array
    weights: Array
    """The eigenvalues of the maximiser X, largest first."""
    value: float
    X: Array
    """In the packing problem's coordinates."""
    loads: Array
    """<A_j,X> on the working set, which is the gradient."""

    @property
    def low(self) -> float:
        return float(self.eigenvalues[0])

    @property
    def bias(self) -> float:
        """The part of the gap that is due to smoothing."""
        return float(self.weights @ (self.eigenvalues - self.low))

    @property
    def residual(self) -> float:
        """The part of the gap that is due to u not being the smoothed problem's optimum."""
        return float(self.loads.max() - self.u @ self.loads)


class WorkingSet:
    """Some rows of A, copied so that they stay in the cache, and packed if dense. The B_j are never formed."""

    def __init__(self, problem: Packing, congruence: Congruence, members: Indices, *, single: bool) -> None:
        self.problem, self.n, self.congruence, self.single = problem, problem.n, congruence, single
        self.members = np.arange(problem.m) if 2 * len(members) > problem.m else np.sort(members)
        self.dtype: type[np.floating] = np.float32 if single else np.float64
        self.triangle = None if sparse.issparse(problem.A) else Triangle(problem.n)
        self.rows = self._gather()
        self.columns = self.rows.T

    def spread(self, u: Array) -> Array:
        """Turn weights on the members into weights on all constraints."""
        return np.bincount(self.members, u, self.problem.m)

    def evaluate(self, u: Array, mu: float) -> Point:
        return self.smooth(u, mu, *self.spectrum(u))

    def spectrum(self, u: Array) -> tuple[Array, Array]:
        total = self.columns @ u.astype(self.dtype)
        matrix = self.congruence.reduce(self.triangle.unpack(total) if self.triangle else total.reshape(self.n, -1))
        eigenvalues, vectors = eigh(matrix.T, driver="evd", overwrite_a=True, check_finite=False)
        return eigenvalues.astype(float), vectors

    def smooth(self, u: Array, mu: float, eigenvalues: Array, vectors: Array) -> Point:
        weights = np.exp((eigenvalues[0] - eigenvalues) / mu)
        total = weights.sum()
        rank = np.count_nonzero(weights > np.finfo(self.dtype).eps)
        factor = self.congruence.lift(vectors[:, :rank]) * np.sqrt(weights[:rank] / total)
        X = factor @ factor.T
        functional = self.triangle.functional(X) if self.triangle else X.ravel()
        loads = (self.rows @ functional.astype(self.dtype, copy=False)).astype(float)
        return Point(u, mu, eigenvalues, vectors, weights / total, eigenvalues[0] - mu * np.log(total), X, loads)

    def stacked(self, used: Indices) -> Matrix:
        """Return the matrices of these members, one below the other."""
        rows = self.problem.A[self.members[used]] if self.triangle else self.rows[used]
        return rows.astype(self.dtype, copy=False).reshape((-1, self.n))

    def _gather(self) -> Matrix:
        A = self.problem.A
        if self.triangle is None:
            return A[self.members].astype(self.dtype, copy=False)
        rows = np.empty((len(self.members), len(self.triangle.positions)), self.dtype)
        step = max(CHUNK_ENTRIES // self.n**2, 1)
        for start in range(0, len(rows), step):
            chunk = self.members[start : start + step]
            self.triangle.pack(A[chunk] if step > 1 else A[chunk[0], None], rows[start : start + step])
        return rows


def screen(problem: Packing, congruence: Congruence) -> Array:
    """Estimate tr B_j / n, the loads at the centre. If C is nearly diagonal, only the diagonals of A_j are read."""
    centre = congruence.inverse.T @ congruence.inverse / problem.n
    diagonal = centre.diagonal()
    rest = np.linalg.norm(centre - np.diag(diagonal))
    if sparse.issparse(problem.A) or rest > NEARLY_DIAGONAL * np.linalg.norm(diagonal):
        return np.asarray(problem.A @ centre.ravel())
    return np.asarray(np.einsum("ij,j->i", problem.A[:, :: problem.n + 1], diagonal))


def fits_single(problem: Packing, congruence: Congruence, loads: Array) -> bool:
    """Tell whether the data lies well inside the range of float32, and C is conditioned well enough for it."""
    scales = np.append(problem.C.diagonal(), np.abs(loads).max())
    return bool(scales.min() > 1 / SINGLE_RANGE and scales.max() < SINGLE_RANGE and congruence.amplification < 1e3)


def first_members(problem: Packing, loads: Array) -> Indices:
    """Take the most loaded constraints: so many that a pass over them costs about as much as a matrix product."""
    count = int(FIRST_SIZE * problem.n**3 * problem.m / max(problem.A.size, 1)) + FEWEST
    return np.argsort(-loads)[:count]


def next_members(working: WorkingSet, u: Array, loads: Array, renewals: int) -> Indices | None:
    """Return the constraints with weight and the most loaded others, or None if no outsider is the most loaded.

    The first choices rest on poor guesses and may be undone. Later sets only grow, so that the choice cannot cycle.
    """
    members = working.members
    violated = np.count_nonzero(loads > loads[members].max())
    if not violated:
        return None
    support = members[u > 0]
    kept = support if renewals < FREE_RENEWALS else members
    others = np.delete(np.arange(len(loads)), kept)
    count = min(SPARE * (violated + len(support)), 3 * len(members)) + FEWEST
    return np.concatenate([kept, others[np.argsort(-loads[others])[: int(count)]]])
