"""A conic program and its dual:

min c'x + d  s.t.  h + Gx in K            max d - h'v  s.t.  G'v = c,  v in K*
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array, Indices, Sparse
from sdpbench.problems import Convention


@dataclass(frozen=True)
class Cones:
    """The parts of K, in the order of their rows."""

    zero: int = 0
    nonnegative: int = 0
    second_order: tuple[int, ...] = ()
    """Lengths of cones s_0 >= |s_1..|."""
    rotated: tuple[int, ...] = ()
    """Lengths of cones 2 s_0 s_1 >= |s_2..|^2 with s_0, s_1 >= 0."""
    psd: tuple[int, ...] = ()
    """Orders of matrices. Each has a row for each entry of its upper triangle, column by column and unscaled."""

    @property
    def psd_starts(self) -> Indices:
        """The first row of each matrix, followed by the number of all rows."""
        orders = np.array(self.psd, dtype=np.int64)
        first = self.zero + self.nonnegative + sum(self.second_order) + sum(self.rotated)
        return np.cumsum(np.concatenate([[first], orders * (orders + 1) // 2]))

    @property
    def rows(self) -> int:
        return int(self.psd_starts[-1])

    def locate(self, rows: Indices) -> tuple[Indices, Indices, Indices]:
        """Give the matrix, and the row and column in it, for rows of the PSD part."""
        block = np.searchsorted(self.psd_starts, rows, side="right") - 1
        place = rows - self.psd_starts[block]
        column = ((np.sqrt(8 * place + 1) - 1) // 2).astype(np.int64)
        return block, place - triangle_place(0, column), column

    def weights(self) -> Array:
        """Count the entries that each row stands for: 2 off a diagonal, else 1. Dividing v by these takes K* to K."""
        first = self.psd_starts[0]
        _, row, column = self.locate(np.arange(first, self.rows))
        return np.concatenate([np.ones(first), np.where(row == column, 1.0, 2.0)])


def triangle_place(row: Indices | int, column: Indices) -> Indices:
    """Number the entries of an upper triangle column by column. An entry below the diagonal is mirrored."""
    low, high = np.minimum(row, column), np.maximum(row, column)
    return np.asarray(high * (high + 1) // 2 + low)


@dataclass(frozen=True, eq=False)
class ConicProgram:
    """Both `objective` = (d, c) and `data` = [h G]' multiply the vector (1, x)."""

    objective: Array
    data: Sparse
    cones: Cones
    convention: Convention = Convention()  # noqa: RUF009

    @property
    def variables(self) -> int:
        return len(self.objective) - 1

    def dual(self) -> ConicProgram:
        """State the dual in the same form. Its variable is v, and the multipliers of its equations are -x."""
        zero, rows = self.cones.zero, self.cones.rows
        equations = sparse.vstack([sparse.csr_array(-self.objective[None, 1:]), self.data[1:].T])
        membership = sparse.diags_array(
            1 / self.cones.weights()[zero:], offsets=-1 - zero, shape=(1 + rows, rows - zero)
        )
        stated = self.convention
        return ConicProgram(
            np.concatenate([[-self.objective[0]], self.data[:1].toarray().ravel()]),
            sparse.hstack([equations, membership], format="csr"),
            replace(self.cones, zero=self.variables),
            Convention("X" if stated.variable == "x" else "x", -stated.sign, stated.offset),
        )
