"""A linear program with m variables and n inequalities, strictly feasible on both sides.

Vandenberghe and Boyd's (3): min c'x s.t. Ax + b >= 0, as one diagonal block.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array, Sparse
from sdpbench.errors import InputError
from sdpbench.problems import SDP

from ._lmi import Inequality, at_least, minimise, random_source


class LinearProgram(NamedTuple):
    """x = 0 is strictly feasible, and so is `multipliers` for the dual."""

    A: Sparse
    b: Array
    c: Array
    multipliers: Array


def sample(m: int, n: int, density: float, seed: int) -> LinearProgram:
    """Draw a Gaussian A. Row i always has an entry in column i mod m, so A has full rank and no empty row."""
    random = random_source(seed)
    rows = np.arange(n)
    band = sparse.csr_array((np.ones(n), (rows, rows % m)), shape=(n, m))
    A = sparse.csr_array(band + sparse.random_array((n, m), density=density, rng=random))
    A.data = random.standard_normal(A.nnz) / np.sqrt(A.nnz / n)
    b, multipliers = random.uniform(0.5, 1.5, (2, n))
    return LinearProgram(A, b, A.T @ multipliers, multipliers)


def generate(*, m: int = 20, n: int | None = None, density: float = 1.0, seed: int = 0) -> SDP:
    at_least(1, m=m)
    n = 3 * m if n is None else n
    at_least(m, n=n)
    if not 0 < density <= 1:
        raise InputError(f"density must lie in (0, 1], not {density}")
    A, b, c, multipliers = sample(m, n, density, seed)
    return minimise(c, [Inequality(b, A.T)], x=np.zeros(m), X=[multipliers])
