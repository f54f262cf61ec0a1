"""The max-cut relaxation: max <C,X> s.t. diag X = 1, X >= 0."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import sparse

from sdpbench.arrays import Sparse
from sdpbench.problems.base import Problem, Shape
from sdpbench.problems.cone import Cone
from sdpbench.problems.general import SDP


@dataclass(frozen=True, eq=False)
class MaxCut(Problem):
    """`C` is any symmetric sparse matrix. For a graph it is a quarter of the Laplacian, and s'Cs is the cut's weight.

    In the general form F_0 = C, F_i = e_i e_i' and c = 1, so x is the y of `Diag y - C >= 0`.
    """

    kind: ClassVar[str] = "maxcut"
    C: Sparse

    @classmethod
    def from_adjacency(cls, weights: Sparse) -> MaxCut:
        """Relax the max-cut problem of a graph, given its symmetric matrix of edge weights."""
        return cls(sparse.csr_array((sparse.diags_array(weights.sum(axis=1), dtype=float) - weights) / 4))

    @property
    def n(self) -> int:
        return int(self.C.shape[0])

    @property
    def shape(self) -> Shape:
        return Shape(self.n, self.n, 1)

    def general(self) -> SDP:
        n, index = self.n, np.arange(self.n + 1, dtype=np.int64)
        F = sparse.csr_array((np.ones(n), index[:-1] * (n + 1), index), shape=(n, n * n))
        F0 = sparse.csr_array(self.C.reshape((1, n * n)))
        return SDP(Cone((n,)), np.ones(n), F0, F, convention=self.convention, hints=self.hints)
