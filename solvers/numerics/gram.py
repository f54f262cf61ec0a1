"""Least squares against a fixed set of rows, through one factorisation of their Gram matrix."""

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dpotrs, dpstrf
from scipy.sparse.linalg import splu

from sdpbench.arrays import Array, Matrix

DEPENDENT = 1e-13
"""A row of unit length depends on the others if its squared distance from their span is below this."""
DENSE_ROWS = 1000
"""A sparse Gram matrix of higher order is factorised as a sparse one."""


class Gram:
    """Solves `G w = b` for b in the range of G = rows rows'. The rows may be dependent, zero or badly scaled."""

    def __init__(self, gram: Matrix) -> None:
        squares = np.asarray(gram.diagonal())
        self._scale = np.divide(1.0, np.sqrt(squares), out=np.zeros(len(squares)), where=squares > 0)
        filled = gram.count_nonzero() if sparse.issparse(gram) else np.count_nonzero(gram)
        if filled == np.count_nonzero(squares):
            self._solve = self._solve_diagonal
            return
        scaling = sparse.diags_array(self._scale)
        self._unit = scaling @ gram @ scaling
        if sparse.issparse(gram) and len(squares) > DENSE_ROWS and filled < 0.05 * len(squares) ** 2:
            shifted = sparse.csc_array(self._unit + DEPENDENT * sparse.eye_array(len(squares)))
            self._lu = splu(shifted, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0)
            self._solve = self._solve_sparse
            return
        factor, order, rank, _ = dpstrf(self._unit.toarray() if sparse.issparse(gram) else self._unit, tol=DEPENDENT)
        self._cholesky, self._kept = np.asfortranarray(factor[:rank, :rank]), order[:rank] - 1
        self._solve = self._solve_dense

    def solve(self, b: Array) -> Array:
        return np.asarray(self._scale * self._solve(self._scale * b))

    def _solve_diagonal(self, b: Array) -> Array:
        return b

    def _solve_sparse(self, b: Array) -> Array:
        w = self._lu.solve(b)
        return np.asarray(w + self._lu.solve(b - self._unit @ w))

    def _solve_dense(self, b: Array) -> Array:
        w = np.zeros(len(b))
        w[self._kept] = dpotrs(self._cholesky, b[self._kept])[0]
        return w
