"""A convex quadratic objective in k variables, under convex quadratic constraints.

With f_i(x) = |A_i x + b_i|^2 - c_i'x - d_i, Vandenberghe and Boyd's section 2 states min f_0 s.t. f_i <= 0 as

    min t  s.t.  [I, A_0 x + b_0; (A_0 x + b_0)', c_0'x + d_0 + t] >= 0,  [I, A_i x + b_i; (..)', c_i'x + d_i] >= 0

The variables are x, then t.
"""

from typing import NamedTuple

import numpy as np

from sdpbench.arrays import Array
from sdpbench.problems import SDP

from ._lmi import Inequality, at_least, bordered, minimise, random_source, unit


class Quadratic(NamedTuple):
    A: Array
    b: Array
    c: Array
    d: float


def sample(k: int, constraints: int, rank: int, seed: int) -> list[Quadratic]:
    """Draw the objective, which is strictly convex, and then the constraints. Each is -1 at x = 0."""
    random = random_source(seed)

    def draw(rows: int, pull: float) -> Quadratic:
        A, b = random.standard_normal((rows, k)) / np.sqrt(rows), random.standard_normal(rows) / np.sqrt(rows)
        return Quadratic(A, b, pull * random.standard_normal(k) / np.sqrt(k), float(b @ b) + 1)

    return [draw(k + 1, pull=5), *(draw(rank, pull=1) for _ in range(constraints))]


def generate(*, k: int = 10, constraints: int = 5, rank: int | None = None, seed: int = 0) -> SDP:
    rank = k if rank is None else rank
    at_least(1, k=k, rank=rank)
    at_least(0, constraints=constraints)
    blocks = []
    for A, b, c, d in sample(k, constraints, rank, seed):
        coefficients = np.zeros((k + 1, len(b) + 1, len(b) + 1))
        coefficients[:k, -1, :] = coefficients[:k, :, -1] = np.vstack([A, c]).T
        blocks.append(Inequality(bordered(np.eye(len(b)), b, d), coefficients))
    blocks[0].coefficients[k, -1, -1] = 1.0
    return minimise(unit(k + 1, k), blocks, x=np.zeros(k + 1))
