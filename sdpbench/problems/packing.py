"""The packing problem: max <C,X> s.t. <A_j,X> <= 1, X >= 0."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array, Matrix
from sdpbench.problems.base import Problem, Shape
from sdpbench.problems.cone import Cone
from sdpbench.problems.general import SDP, side_by_side


@dataclass(frozen=True, eq=False)
class Packing(Problem):
    """`C` is dense, and row j of `A` is the symmetric A_j flattened.

    The general form has the blocks (n, -m): X and the slacks 1 - <A_j,X>. Its x is the y >= 0 of `sum y_j A_j >= C`.
    """

    kind: ClassVar[str] = "packing"
    C: Array
    A: Matrix

    @property
    def m(self) -> int:
        return int(self.A.shape[0])

    @property
    def n(self) -> int:
        return len(self.C)

    @property
    def shape(self) -> Shape:
        return Shape(self.m, self.n + self.m, 2)

    def general(self) -> SDP:
        F0 = sparse.csr_array(np.concatenate([self.C.ravel(), np.zeros(self.m)])[None])
        F = side_by_side([self.A, sparse.eye_array(self.m, format="csr")])
        return SDP(Cone((self.n, -self.m)), np.ones(self.m), F0, F, convention=self.convention, hints=self.hints)
