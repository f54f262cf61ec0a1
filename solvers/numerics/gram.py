"""Least squares against a fixed set of rows, through one factorisation of their Gram matrix."""

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dpotrs, dpstrf

from sdpbench.arrays import Array, Matrix, dense

from .sparse_factor import factorise_sparse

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
            zero_rows = sparse.diags_array((squares == 0).astype(float))
            self._solve_shifted, _ = factorise_sparse(self._unit + zero_rows, DEPENDENT)
            if self._solve_shifted is not None:
                self._solve = self._solve_sparse
                return
        factor, order, rank, _ = dpstrf(dense(self._unit), tol=DEPENDENT)
        self._cholesky, self._kept = np.asfortranarray(factor[:rank, :rank]), order[:rank] - 1
        self._solve = self._solve_dense

    def solve(self, b: Array) -> Array:
        return np.asarray(self._scale * self._solve(self._scale * b))

    def _solve_diagonal(self, b: Array) -> Array:
        return b

    def _solve_sparse(self, b: Array) -> Array:
        w = self._solve_shifted(b)
        return np.asarray(w + self._solve_shifted(b - self._unit @ w))

    def _solve_dense(self, b: Array) -> Array:
        w = np.zeros(len(b))
        w[self._kept] = dpotrs(self._cholesky, b[self._kept])[0]
        return w
