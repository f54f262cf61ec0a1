"""Random packing problems, max <C,X> s.t. <A_j,X> <= 1, as in Baes and Bürgisser's experiments.

The paper says only that its matrices are dense and random. Here the eigenvalues of each A_j are uniform on [0, 1],
those of C are uniform on [1, 1.4], and all eigenvectors are uniformly distributed. That choice is fitted to the a
priori iteration counts of the paper's Table A.1.
"""

import math

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dorgqr

from sdpbench.arrays import Array, Matrix
from sdpbench.errors import InputError
from sdpbench.problems import Packing
from sdpbench.problems.general import by_nature

CHUNK_ENTRIES = 2**16


def generate(*, m: int = 1000, n: int = 100, density: float = 1.0, seed: int = 0) -> Packing:
    """With `density` below 1, each A_j fills that share of its entries: a random principal submatrix."""
    if m < 1 or n < 1 or seed < 0:
        raise InputError("m and n must be at least 1, and seed must not be negative")
    if not 0 < density <= 1:
        raise InputError(f"density must lie in (0, 1], not {density}")
    order = max(round(n * math.sqrt(density)), 1)
    if m * order < n:
        raise InputError(f"{m} submatrices of order {order} cannot cover {n} rows, so the problem would be unbounded")
    rng = np.random.default_rng(seed)
    C = _random_matrices(1, n, (1.0, 1.4), rng).reshape(n, n)
    A = _random_matrices(m, order, (0.0, 1.0), rng)
    return Packing(C, A if order == n else _scatter(A, order, n, rng))


def _random_matrices(count: int, n: int, spectrum: tuple[float, float], rng: np.random.Generator) -> Array:
    """Draw flat matrices Q diag(l) Q', a few at a time so that nothing but the result is large.

    The reflectors in the QR factorisation of a Gaussian matrix are those of independent Gaussian vectors (Stewart
    1980). Drawing these vectors gives the same Q without the factorisation.
    """
    result = np.empty((count, n, n))
    step, index, upper = max(CHUNK_ENTRIES // n**2, 1), np.arange(n), np.triu(np.ones((n, n), dtype=bool))
    for chunk in np.split(result, range(step, count, step)):
        vectors = np.zeros(chunk.shape)
        for matrix in vectors:
            matrix[upper] = rng.standard_normal(n * (n + 1) // 2)
        heads, norms = vectors[:, index, index], np.sqrt(np.einsum("kij,kij->ki", vectors, vectors))
        vectors /= (heads + np.copysign(norms, heads))[:, :, None]
        scalars, roots = 1 + np.abs(heads) / norms, np.sqrt(rng.uniform(*spectrum, (len(chunk), n)))
        for reflectors, tau, root, matrix in zip(vectors, scalars, roots, chunk, strict=True):
            factor = dorgqr(reflectors.T, tau, lwork=64 * n, overwrite_a=True)[0] * root
            np.matmul(factor, factor.T, out=matrix)
    return result.reshape(count, n * n)


def _scatter(blocks: Array, order: int, n: int, rng: np.random.Generator) -> Matrix:
    """Place each block on random rows and the same columns. The first few cover every row between them."""
    m = len(blocks)
    rows = np.array([rng.choice(n, order, replace=False) for _ in range(m)])
    covering = math.ceil(n / order)
    rows[:covering] = np.resize(rng.permutation(n), (covering, order))
    rows.sort(axis=1)
    columns = (rows[:, :, None] * n + rows[:, None, :]).ravel()
    return by_nature(sparse.csr_array((blocks.ravel(), columns, np.arange(m + 1) * order**2), shape=(m, n * n)))
