"""A conic program and its dual:

min c'x + d  s.t.  h + Gx in K            max d - h'v  s.t.  G'v = c,  v in K*
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array, Indices, Sparse
from sdpbench.problems import Cone, Convention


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

    @cached_property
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
        return block, place - _triangle_place(0, column), column

    def weights(self) -> Array:
        """Count the entries that each row stands for: 2 off a diagonal, else 1. Dividing v by these takes K* to K."""
        first = self.psd_starts[0]
        _, row, column = self.locate(np.arange(first, self.rows))
        return np.concatenate([np.ones(first), np.where(row == column, 1.0, 2.0)])


def _triangle_place(row: Indices | int, column: Indices) -> Indices:
    """Number the entries of an upper triangle column by column. An entry below the diagonal is mirrored."""
    low, high = np.minimum(row, column), np.maximum(row, column)
    return np.asarray(high * (high + 1) // 2 + low)


def fold(data: Sparse, cones: Cones) -> Sparse:
    """Take rows in coordinate form from full PSD matrices to their triangles. Only the symmetric part counts."""
    place, value = data.col.astype(np.int64), data.data.astype(float)
    psd = place >= cones.psd_starts[0]
    place[psd], weight = _folded(place[psd] - cones.psd_starts[0], cones)
    value[psd] /= weight
    folded = sparse.csr_array((value, (data.row, place)), shape=(data.shape[0], cones.rows))
    folded.eliminate_zeros()
    return folded


def unfold(v: Array, cones: Cones) -> Array:
    """Take multipliers of triangles to multipliers of full matrices; the adjoint of `fold`."""
    place, weight = _folded(np.arange(sum(order**2 for order in cones.psd)), cones)
    return np.concatenate([v[: cones.psd_starts[0]], v[place] / weight])


def _folded(positions: Indices, cones: Cones) -> tuple[Indices, Indices]:
    """Give the row and its weight for positions within the full PSD matrices."""
    if not cones.psd:
        return positions, positions
    block, row, column = Cone(cones.psd).locate(positions)
    return cones.psd_starts[block] + _triangle_place(row, column), np.where(row == column, 1, 2)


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
        scale = 1 / self.cones.weights()[zero:]
        membership = sparse.diags_array(scale, offsets=-1 - zero, shape=(1 + rows, rows - zero))
        stated = self.convention
        return ConicProgram(
            np.concatenate([[-self.objective[0]], self.data[:1].toarray().ravel()]),
            sparse.hstack([equations, membership], format="csr"),
            replace(self.cones, zero=self.variables),
            Convention("X" if stated.variable == "x" else "x", -stated.sign, stated.offset),
        )
