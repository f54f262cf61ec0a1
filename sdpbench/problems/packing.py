"""The packing problem: max <C,X> s.t. <A_j,X> <= 1, X >= 0."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array, Matrix, dense
from sdpbench.errors import InputError
from sdpbench.problems.base import Problem, Shape
from sdpbench.problems.cone import Cone
from sdpbench.problems.general import ASYMMETRY, SDP, side_by_side


@dataclass(frozen=True, eq=False)
class Packing(Problem):
    """`C` is dense, and row j of `A` is the symmetric A_j flattened.

    The general form has the blocks (n, -m): X and the slacks 1 - <A_j,X>. Its x is the y >= 0 of `sum y_j A_j >= C`.
    """

    kind: ClassVar[str] = "packing"
    C: Array
    A: Matrix

    def __post_init__(self) -> None:
        if np.iscomplexobj(self.C) or np.iscomplexobj(self.A):
            raise InputError("C and A must hold real numbers")
        C = dense(self.C).astype(float, copy=False)
        A = sparse.csr_array(self.A, dtype=float) if sparse.issparse(self.A) else np.asarray(self.A, dtype=float)
        if C.ndim != 2 or not 0 < len(C) == C.shape[1] or A.shape[1:] not in ((C.size,), C.shape):
            raise InputError(f"C {C.shape} must be square, and A {A.shape} must hold one matrix of its order a row")
        object.__setattr__(self, "C", C)
        object.__setattr__(self, "A", A.reshape(len(A), C.size) if A.ndim == 3 else A)
        # One random combination shows a fault in any A_j, in a single pass over data that may fill the memory.
        mixture = (self.A.T @ np.random.default_rng(0).uniform(1, 2, self.m)).reshape(C.shape)
        for name, matrix in (("C", C), ("each A_j", mixture)):
            if not np.isfinite(matrix).all() or np.abs(matrix - matrix.T).max() > ASYMMETRY * np.abs(matrix).max():
                raise InputError(f"{name} must be finite and symmetric")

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
