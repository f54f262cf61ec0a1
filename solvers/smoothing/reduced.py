"""The matrices B_j of the generic model, as the linear map u -> sum u_j B_j and its adjoint."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array, dense
from sdpbench.problems import Packing

from .model import Congruence, Triangle

CHUNK_ENTRIES = 2**18


class ReducedConstraints:
    """Dense data is reduced once and stored as triangles. Sparse data would fill in, so it is reduced on use."""

    def __init__(self, problem: Packing) -> None:
        self.m, self.n, self.A = problem.m, problem.n, problem.A
        self.congruence = Congruence(problem.C)
        self.triangle = Triangle(self.n)
        self.triangles = None if sparse.issparse(self.A) else np.empty((self.m, len(self.triangle.positions)))
        self.norm = 0.0
        """The operator norm max_j |B_j|_2."""
        for rows, B in self._chunks():
            self.norm = max(self.norm, float(np.abs(np.linalg.eigvalsh(B)).max()))
            if self.triangles is not None:
                self.triangle.pack(B, self.triangles[rows])

    def combine(self, u: Array) -> Array:
        """Return sum u_j B_j."""
        if self.triangles is None:
            return self.congruence.reduce((self.A.T @ u).reshape(self.n, self.n))
        # Entropy steps drive most weights below rounding, and their matrices need not be read.
        weights = np.where(u > np.finfo(float).eps / self.m, u, 0.0)[None]
        row = sparse.csr_array(weights) if 2 * np.count_nonzero(weights) < self.m else weights
        return self.triangle.unpack((row @ self.triangles)[0])

    def loads(self, X: Array) -> Array:
        """Return (<B_j,X>)_j."""
        if self.triangles is None:
            return np.asarray(self.A @ self.congruence.restore(X).ravel())
        return np.asarray(self.triangles @ self.triangle.functional(X))

    def _chunks(self) -> Iterator[tuple[slice, Array]]:
        step = max(CHUNK_ENTRIES // self.n**2, 1)
        for start in range(0, self.m, step):
            rows = slice(start, start + step)
            A = dense(self.A[rows])
            yield rows, self.congruence.reduce(A.reshape(-1, self.n, self.n).astype(float, copy=False))
