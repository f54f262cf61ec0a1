"""The generic model (4.2) of the packing problem max <C,X> s.t. <A_j,X> <= 1, X >= 0.

With C = RR' and B_j = R^-1 A_j R^-T, the reciprocal of the packing problem's optimum is

    min over X >= 0, tr X = 1 of max_j <B_j,X>   =   max over u in the simplex of lmin(sum u_j B_j).

Any X gives an upper bound `high` on this value and any u a lower bound `low`.
"""

import math

import numpy as np
from scipy.linalg import LinAlgError, cholesky
from scipy.linalg.lapack import dtrtri

from sdpbench.arrays import Array
from sdpbench.errors import NotApplicable
from sdpbench.problems import Packing, Problem
from sdpbench.solution import Solution


def require_packing(problem: Problem) -> Packing:
    if not isinstance(problem, Packing) or problem.m == 0:
        raise NotApplicable("the problem is not of the packing form max <C,X> s.t. <A_j,X> <= 1, X >= 0")
    return problem


class Congruence:
    """The change of coordinates that turns C into the identity."""

    def __init__(self, C: Array) -> None:
        try:
            R = cholesky(C, lower=True, check_finite=False)
        except LinAlgError:
            raise NotApplicable("Assumption 1 fails: C is not positive definite") from None
        self.diagonal = np.count_nonzero(R) == len(R)
        self.inverse: Array = np.diag(1 / R.diagonal()) if self.diagonal else dtrtri(R, lower=True)[0]
        self.amplification = float((np.einsum("ij,ij->j", self.inverse, self.inverse) * C.diagonal()).max())
        """Roughly how much `reduce` magnifies relative errors in the entries of a matrix."""

    def reduce(self, matrices: Array) -> Array:
        """Return R^-1 A R^-T for a matrix or a stack of them, in their precision."""
        inverse = self.inverse.astype(matrices.dtype, copy=False)
        if self.diagonal:
            return np.asarray(matrices * np.outer(inverse.diagonal(), inverse.diagonal()))
        return np.asarray(inverse @ matrices @ inverse.T)

    def lift(self, vectors: Array) -> Array:
        """Return R^-T V: columns of the generic model, in the coordinates of the packing problem."""
        inverse = self.inverse.astype(vectors.dtype, copy=False)
        return np.asarray(inverse.diagonal()[:, None] * vectors if self.diagonal else inverse.T @ vectors)

    def restore(self, X: Array) -> Array:
        """Return R^-T X R^-1."""
        return self.lift(self.lift(X).T)


class Triangle:
    """Symmetric matrices stored as their upper triangles, which halves the memory that a pass has to read."""

    def __init__(self, n: int) -> None:
        row, column = np.triu_indices(n)
        self.positions = row * n + column
        self.multiplicity = np.where(row == column, 1.0, 2.0)
        self.entry = np.empty((n, n), dtype=np.intp)
        self.entry[row, column] = self.entry[column, row] = np.arange(len(row))

    def pack(self, matrices: Array, out: Array) -> None:
        """Write a row for each matrix of a stack. Casting first, and skipping the check of indices, is fastest."""
        flat = matrices.reshape(len(matrices), -1).astype(out.dtype, copy=False)
        flat.take(self.positions, axis=1, out=out, mode="wrap")

    def unpack(self, entries: Array) -> Array:
        return entries.take(self.entry)

    def functional(self, X: Array) -> Array:
        """Return the vector whose product with a packed A is <A,X>."""
        return np.asarray(X.take(self.positions) * self.multiplicity)


def relative_gap(low: float, high: float) -> float:
    """The measure of the stopping rule (6.1). It equals the relative gap between the packing problem's bounds."""
    return (high - low) / high if 0 < high < math.inf else math.inf


def packing_solution(X: Array | None, high: float, u: Array | None, low: float) -> Solution:
    """Scale both sides to feasibility, as in (4.4). X is in the packing problem's coordinates."""
    x = u / low if u is not None and low > 0 else None
    if X is None or high <= 0:
        return Solution(x=x)
    return Solution(x=x, X=[X / high], objective=1 / high)
