"""Block-diagonal symmetric matrices as vectors that hold one triangle."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array, Indices, Matrix
from sdpbench.problems import Cone


@dataclass(frozen=True, eq=False)
class Packed:
    """The scalars of a cone, then one triangle of each larger block, row by row."""

    cone: Cone
    positions: Indices
    """Where each packed entry lies in the cone's flat layout."""
    mirrors: Indices
    """Where its transpose lies."""

    @classmethod
    def of(cls, cone: Cone, *, upper: bool = True) -> Packed:
        """The upper triangle by rows is the lower one by columns, and the other way round."""
        positions, mirrors = [cone.scalars], [cone.scalars]
        for start, order in zip(cone.offsets[:-1], cone.sizes, strict=True):
            if order > 1:
                row, column = np.triu_indices(order) if upper else np.tril_indices(order)
                positions.append(start + row * order + column)
                mirrors.append(start + column * order + row)
        return cls(cone, np.concatenate(positions), np.concatenate(mirrors))

    @property
    def scalars(self) -> int:
        return len(self.cone.scalars)

    @property
    def orders(self) -> list[int]:
        return [order for order in self.cone.sizes if order > 1]

    @property
    def multiplicity(self) -> Array:
        """How often each packed entry occurs in the matrix."""
        return np.where(self.positions == self.mirrors, 1.0, 2.0)

    def isometry(self, rows: Matrix) -> Matrix:
        """Pack flat rows so that inner products are kept: entries off the diagonal are multiplied by sqrt 2."""
        return sparse.csr_array(rows[:, self.positions]) @ sparse.diags_array(np.sqrt(self.multiplicity))

    def from_isometry(self, vector: Array) -> Array:
        return self.unpack(np.asarray(vector) / np.sqrt(self.multiplicity))

    def unpack(self, entries: Array) -> Array:
        """Return the flat matrix with these entries in both triangles."""
        flat = np.empty(self.cone.length)
        flat[self.positions] = flat[self.mirrors] = entries
        return flat
