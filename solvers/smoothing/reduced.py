"""The matrices B_j of the generic model, as the linear map u -> sum u_j B_j and its adjoint."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array
from sdpbench.problems import Packing

from .model import Congruence

CHUNK_ENTRIES = 2**18


class ReducedConstraints:
    """Dense data is reduced once and stored as triangles. Sparse data would fill in, so it is reduced on use."""

    def __init__(self, problem: Packing) -> None:
        self.m, self.n, self.A = problem.m, problem.n, problem.A
        self.congruence = Congruence(problem.C)
        self.upper = np.triu_indices(self.n)
        self.multiplicity = np.where(self.upper[0] == self.upper[1], 1.0, 2.0)
        self.triangles = None if sparse.issparse(self.A) else np.empty((self.m, len(self.multiplicity)))
        self.norm = 0.0
        """The operator norm max_j |B_j|_2."""
        for rows, B in self._chunks():
            self.norm = max(self.norm, float(np.abs(np.linalg.eigvalsh(B)).max()))
            if self.triangles is not None:
                self.triangles[rows] = B[:, *self.upper]

    def combine(self, u: Array) -> Array:
        """Return sum u_j B_j."""
        if self.triangles is None:
            return self.congruence.reduce((self.A.T @ u).reshape(self.n, self.n))
        # Entropy steps drive most weights below rounding, and their matrices need not be read.
        weights = np.where(u > np.finfo(float).eps / self.m, u, 0.0)[None]
        row = sparse.csr_array(weights) if 2 * np.count_nonzero(weights) < self.m else weights
        matrix = np.empty((self.n, self.n))
        matrix[self.upper] = matrix.T[self.upper] = (row @ self.triangles)[0]
        return matrix

    def loads(self, X: Array) -> Array:
        """Return (<B_j,X>)_j."""
        if self.triangles is None:
            return np.asarray(self.A @ self.congruence.restore(X).ravel())
        return np.asarray(self.triangles @ (X[self.upper] * self.multiplicity))

    def _chunks(self) -> Iterator[tuple[slice, Array]]:
        step = max(CHUNK_ENTRIES // self.n**2, 1)
        for start in range(0, self.m, step):
            rows = slice(start, start + step)
            A = self.A[rows].toarray() if sparse.issparse(self.A) else self.A[rows]
            yield rows, self.congruence.reduce(A.reshape(-1, self.n, self.n).astype(float, copy=False))
