"""Random symmetric matrices and domains for the eigenvalue families."""

import math
from typing import Literal

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array, Matrix
from sdpbench.errors import InputError
from sdpbench.problems.domains import Affine, Ball, Box, Domain, Simplex, Space
from sdpbench.problems.general import by_nature

DomainName = Literal["simplex", "box", "ball", "affine", "space"]


def require(seed: int, **sizes: float) -> None:
    """Refuse a negative seed, and any size that is not positive and finite."""
    if seed < 0:
        raise InputError(f"seed must not be negative, not {seed}")
    for name, size in sizes.items():
        if not 0 < size < math.inf:
            raise InputError(f"{name} must be positive and finite, not {size}")


def wigner(random: np.random.Generator, count: int, n: int, density: float = 1.0) -> Matrix:
    """Draw flattened symmetric Gaussian matrices, scaled so that the spectrum of a dense one fills about [-1, 1]."""
    if not 0 < density <= 1:
        raise InputError(f"density must lie in (0, 1], not {density}")
    if density == 1:
        stack = random.standard_normal((count, n, n))
        return (stack + stack.transpose(0, 2, 1)).reshape(count, n * n) / math.sqrt(8 * n)
    each = math.ceil(density * n * n / 2)
    matrix = np.tile(np.repeat(np.arange(count), each), 2)
    row, column = random.integers(n, size=(2, count * each))
    values = np.tile(random.standard_normal(count * each), 2) * math.sqrt(n / (8 * each))
    positions = np.concatenate([row * n + column, column * n + row])
    return by_nature(sparse.csr_array((values, (matrix, positions)), shape=(count, n * n)))


def traceless(rows: Matrix, n: int) -> Matrix:
    """Subtract from each matrix the multiple of the identity that makes its trace zero."""
    identity = sparse.csr_array(sparse.eye_array(n).reshape((1, n * n)))
    shift = sparse.csr_array(rows @ identity.T) @ identity / n
    return rows - (shift if sparse.issparse(rows) else shift.toarray())


def make_domain(name: DomainName, middle: Array, radius: float) -> Domain:
    """Build a domain. `middle` and `radius` place the box and the ball; the affine set is y_1 = 1."""
    m = len(middle)
    match name:
        case "simplex":
            return Simplex(m)
        case "box":
            return Box(middle - radius, middle + radius)
        case "ball":
            return Ball(middle, radius)
        case "affine":
            return Affine(np.eye(1, m), np.ones(1))
        case "space":
            return Space(m)
    raise InputError(f"unknown domain {name!r}; choose from simplex, box, ball, affine, space")
