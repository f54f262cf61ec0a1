"""The max-cut relaxation with all triangle inequalities: max <C,X> s.t. diag X = 1, M(X) >= -1, X >= 0.

For i < j < k, M(X) has the four rows s_1 X_ij + s_2 X_ik + s_3 X_jk, one for each row s of `SIGNS`.
"""

import math
from dataclasses import dataclass
from itertools import combinations
from typing import ClassVar

import numpy as np
from scipy import sparse

from sdpbench.arrays import Indices, Sparse
from sdpbench.errors import NotApplicable
from sdpbench.problems.base import Problem, Shape
from sdpbench.problems.cone import Cone
from sdpbench.problems.general import SDP
from sdpbench.problems.maxcut import checked_cost

SIGNS = np.array([[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]])

MAX_WRITTEN_ORDER = 60
"""The general form is built up to this many vertices, where it has 136,880 inequalities."""


@dataclass(frozen=True, eq=False)
class MaxCutTriangles(Problem):
    """`C` is as in `MaxCut`.

    The general form has the blocks (n, -t): X and the t slacks 1 + M(X), in the order of `all_triangles`. Its x is y
    followed by the multipliers g >= 0 of `Diag y - M*(g) - C >= 0`, and c = 1. An answer that sets `triangles` lists
    the multipliers that are not zero there, and its x is y alone.
    """

    kind: ClassVar[str] = "maxcut-triangles"
    C: Sparse

    def __post_init__(self) -> None:
        object.__setattr__(self, "C", checked_cost(self.C))

    @property
    def n(self) -> int:
        return int(self.C.shape[0])

    @property
    def inequalities(self) -> int:
        return len(SIGNS) * math.comb(self.n, 3)

    @property
    def shape(self) -> Shape:
        return Shape(self.n + self.inequalities, self.n + self.inequalities, 2 if self.inequalities else 1)

    def general(self) -> SDP:
        n, count = self.n, self.inequalities
        if n > MAX_WRITTEN_ORDER:
            raise NotApplicable(
                f"the {count:,} triangle inequalities of {n} vertices are too many to write out "
                f"(the limit is {MAX_WRITTEN_ORDER} vertices); the solver `bundle` separates them"
            )
        cone = Cone((n, -count) if count else (n,))
        unit = sparse.csr_array((np.ones(n + count), cone.diagonal, np.arange(n + count + 1)))
        triangles = triangle_rows(n, all_triangles(n))
        triangles.resize((count, cone.length))
        F = sparse.vstack([unit[:n], unit[n:] - triangles], format="csr")
        F0 = sparse.csr_array(self.C.reshape((1, n * n)), copy=True)
        F0.resize((1, cone.length))
        return SDP(cone, np.ones(n + count), F0, F, convention=self.convention, hints=self.hints)


def all_triangles(n: int) -> Indices:
    """List every inequality as (i, j, k, sign pattern), in lexicographic order."""
    triples = np.array(list(combinations(range(n), 3)), dtype=np.int64).reshape(-1, 3)
    return np.column_stack([np.repeat(triples, len(SIGNS), axis=0), np.tile(np.arange(len(SIGNS)), len(triples))])


def triangle_rows(n: int, index: Indices) -> Sparse:
    """Return the listed rows of M, each a symmetric matrix flattened."""
    corners = index.astype(np.int64)
    positions = corners[:, [0, 0, 1, 1, 2, 2]] * n + corners[:, [1, 2, 0, 2, 0, 1]]
    values = SIGNS[index[:, 3]][:, [0, 1, 0, 2, 1, 2]] / 2
    return sparse.csr_array((values.ravel(), positions.ravel(), 6 * np.arange(len(index) + 1)), (len(index), n * n))
