"""The parts of the cone, each with the linear algebra that suits it.

Matrices on the side of X are *full* flat vectors. Those on the side of Z, which share the data's sparsity, are
*compact* flat vectors; the two layouts differ only in sparse blocks. Each method here sees its own part's slice.
"""

from abc import ABC, abstractmethod

import numpy as np
from scipy.linalg import blas, lapack

from sdpbench.arrays import Array, Indices

from . import kernels


class Part(ABC):
    """It keeps the factors of the X and Z that were last given to `set_primal` and `set_dual`."""

    def __init__(self, full: slice) -> None:
        self.full = full
        self.width = full.stop - full.start
        """The length of its compact vectors."""

    @abstractmethod
    def set_primal(self, X: Array) -> bool:
        """Move to X, and tell whether it is positive definite."""

    @abstractmethod
    def set_dual(self, Z: Array, inverse: Array) -> bool:
        """Move to Z and write its inverse, or return False if it is not positive definite."""

    @abstractmethod
    def primal_step(self, dX: Array, limit: float, accuracy: float) -> float:
        """Return the step to the boundary, or `limit` if that is shorter."""

    @abstractmethod
    def dual_step(self, dZ: Array, limit: float, accuracy: float) -> float:
        """Return the step to the boundary, or `limit` if that is shorter."""

    @abstractmethod
    def multiply(self, compact: Array, full: Array, out: Array) -> None:
        """Write the matrix product, which is not symmetric."""

    @abstractmethod
    def divide(self, full: Array, out: Array) -> None:
        """Write the symmetric part of Z^-1 times a matrix."""

    def sample(self, full: Array, out: Array) -> None:
        """Do as `divide` and then `restrict`, but only as far as the constraints can tell."""
        self.divide(full, out)

    def restrict(self, full: Array) -> Array:
        """Take a full matrix to the compact layout; the adjoint of `expand`."""
        return full

    def expand(self, compact: Array) -> Array:
        return compact


class Scalars(Part):
    """Non-negative numbers."""

    def set_primal(self, X: Array) -> bool:
        self.X = X
        return bool(X.min() > 0)

    def set_dual(self, Z: Array, inverse: Array) -> bool:
        if not Z.min() > 0:
            return False
        self.inverse = np.divide(1, Z, out=inverse)
        return True

    def primal_step(self, dX: Array, limit: float, accuracy: float) -> float:
        return 1 / max(-float((dX / self.X).min()), 1 / limit)

    def dual_step(self, dZ: Array, limit: float, accuracy: float) -> float:
        return 1 / max(-float((dZ * self.inverse).min()), 1 / limit)

    def multiply(self, compact: Array, full: Array, out: Array) -> None:
        np.multiply(compact, full, out=out)

    def divide(self, full: Array, out: Array) -> None:
        np.multiply(full, self.inverse, out=out)


class Free(Scalars):
    """Numbers of any sign. Their slack is zero, and Newton's system gives them a proximal weight in place of X / Z."""

    def set_primal(self, X: Array) -> bool:
        return True

    def set_dual(self, Z: Array, inverse: Array) -> bool:
        inverse[:] = 1.0
        self.inverse = inverse
        return True

    def primal_step(self, dX: Array, limit: float, accuracy: float) -> float:
        return limit

    def dual_step(self, dZ: Array, limit: float, accuracy: float) -> float:
        return limit


class Stack(Part):
    """Small blocks of one order."""

    def __init__(self, full: slice, order: int) -> None:
        super().__init__(full)
        self.shape = (self.width // order**2, order, order)

    def set_primal(self, X: Array) -> bool:
        self.X = X.reshape(self.shape)
        return kernels.stack_step(self.X, self.X, 1e-300, 1.0) > 0

    def set_dual(self, Z: Array, inverse: Array) -> bool:
        self.Z, self.inverse, roots = Z.reshape(self.shape), inverse.reshape(self.shape), np.empty(self.shape)
        if not kernels.inverse_factors(self.Z, roots):
            return False
        np.matmul(roots, roots.transpose(0, 2, 1).copy(), out=self.inverse)
        return True

    def primal_step(self, dX: Array, limit: float, accuracy: float) -> float:
        return kernels.stack_step(self.X, dX.reshape(self.shape), limit, accuracy)

    def dual_step(self, dZ: Array, limit: float, accuracy: float) -> float:
        return kernels.stack_step(self.Z, dZ.reshape(self.shape), limit, accuracy)

    def multiply(self, compact: Array, full: Array, out: Array) -> None:
        np.matmul(compact.reshape(self.shape), full.reshape(self.shape), out=out.reshape(self.shape))

    def divide(self, full: Array, out: Array) -> None:
        kernels.add_transpose(np.matmul(self.inverse, full.reshape(self.shape), out=out.reshape(self.shape)), 0.5)


class DenseBlock(Stack):
    """One large block: LAPACK's factorisations, and step lengths from the Lanczos method."""

    def __init__(self, full: slice, order: int) -> None:
        super().__init__(full, order)
        self.order = order
        self.start = np.random.default_rng(0).standard_normal(order)
        self.start /= np.linalg.norm(self.start)

    def set_primal(self, X: Array) -> bool:
        self.primal_factor, info = lapack.dpotrf(self._square(X).T, clean=0)
        return bool(info == 0)

    def set_dual(self, Z: Array, inverse: Array) -> bool:
        self.dual_factor, info = lapack.dpotrf(self._square(self.expand(Z)).T)
        if info:
            return False
        self.inverse = inverse.reshape(self.shape)
        self.inverse[0] = self.dual_factor.T
        lapack.dpotri(self.inverse[0].T, overwrite_c=1)
        kernels.add_transpose(self.inverse, 1.0)
        inverse[:: self.order + 1] /= 2
        return True

    def primal_step(self, dX: Array, limit: float, accuracy: float) -> float:
        return kernels.lanczos_step(self.primal_factor.T, self._square(dX), self.start, limit, accuracy)

    def dual_step(self, dZ: Array, limit: float, accuracy: float) -> float:
        return kernels.lanczos_step(self.dual_factor.T, self._square(self.expand(dZ)), self.start, limit, accuracy)

    def _square(self, flat: Array) -> Array:
        return flat.reshape(self.order, self.order)


class SparseBlock(DenseBlock):
    """One large block in which Z is sparse, apart from multiples of a few matrices vv'.

    A compact vector holds the entries at `pattern`, and then the multiple of each vv' for the rows v of `vectors`.
    `read` says which entries of the pattern occur in a constraint.
    """

    def __init__(self, full: slice, order: int, pattern: Indices, read: Indices, vectors: Array) -> None:
        super().__init__(full, order)
        self.pattern, self.vectors, self.width = pattern, vectors, len(pattern) + len(vectors)
        rows, self.columns = np.divmod(pattern, order)
        self.pointers = np.searchsorted(rows, np.arange(order + 1))
        self.read, self.read_rows, self.read_columns = read, rows[read], self.columns[read]

    def multiply(self, compact: Array, full: Array, out: Array) -> None:
        matrix, product = self._square(full), self._square(out)
        kernels.sparse_times_dense(self.pointers, self.columns, compact, matrix, product)
        self._add_products(product, compact, self.vectors @ matrix)

    def sample(self, full: Array, out: Array) -> None:
        # Symmetric constraints cannot tell a matrix from its transpose, or from its symmetric part.
        matrix, inverse = self._square(full), self.inverse[0]
        out[:] = 0.0
        out[self.read] = kernels.sampled_product(inverse, matrix, self.read_columns, self.read_rows)
        out[len(self.pattern) :] = np.sum((self.vectors @ inverse) * (self.vectors @ matrix.T), axis=1)

    def restrict(self, full: Array) -> Array:
        forms = np.sum((self.vectors @ self._square(full)) * self.vectors, axis=1)
        return np.concatenate([full[self.pattern], forms])

    def expand(self, compact: Array) -> Array:
        full = np.zeros(self.order**2)
        full[self.pattern] = compact[: len(self.pattern)]
        self._add_products(self._square(full), compact, self.vectors)
        return full

    def _add_products(self, matrix: Array, compact: Array, right: Array) -> None:
        for multiple, vector, row in zip(compact[len(self.pattern) :], self.vectors, right, strict=True):
            blas.dger(multiple, row, vector, a=matrix.T, overwrite_a=1)
