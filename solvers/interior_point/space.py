"""The parts of a model's cone side by side: operations on whole flat vectors."""

from itertools import groupby

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array, Matrix, Sparse
from sdpbench.problems.general import side_by_side

from .blocks import DenseBlock, Free, Part, Scalars, SparseBlock, Stack
from .model import Model
from .structure import DenseConstraints

LARGEST_STACKED = 40
SPARSE_FILL = 0.15
MOST_VECTORS = 4


class Space:
    """`A` and `C` are the model's, in the compact layout. `inverse` is Z^-1 for the Z of the last `set_dual`."""

    def __init__(self, model: Model, light: Sparse, dense: dict[int, DenseConstraints]) -> None:
        parts = _choose_parts(model, light, dense)
        ends = np.cumsum([part.width for part in parts.values()])
        self.parts = [(part, slice(end - part.width, end)) for part, end in zip(parts.values(), ends, strict=True)]
        self.inverse, self.width = np.empty(model.cone.length), int(ends[-1])
        self.uniform = not any(isinstance(part, SparseBlock) for part in parts.values())
        self.A, self.C = model.A, self.compress(model.C)
        if not self.uniform:
            self.A = side_by_side([_columns(part, model.A, light, dense.get(block)) for block, part in parts.items()])
        self.transposed = self.A.T

    def compress(self, full: Array) -> Array:
        """Write a matrix that lies within the pattern in the compact layout."""
        compact = self.restrict(full).copy()
        for part, span in self.parts:
            if isinstance(part, SparseBlock):
                compact[span][len(part.pattern) :] = 0.0
        return compact

    def restrict(self, full: Array) -> Array:
        return full if self.uniform else np.concatenate([part.restrict(full[part.full]) for part, _ in self.parts])

    def expand(self, compact: Array) -> Array:
        return compact if self.uniform else np.concatenate([part.expand(compact[span]) for part, span in self.parts])

    def set_primal(self, X: Array) -> bool:
        return all(part.set_primal(X[part.full]) for part, _ in self.parts)

    def set_dual(self, Z: Array) -> bool:
        return all(part.set_dual(Z[span], self.inverse[part.full]) for part, span in self.parts)

    def steps(self, dX: Array, dZ: Array, limit: float, accuracy: float) -> tuple[float, float]:
        """Return the steps that take X and Z to the boundary, or `limit` where that is shorter."""
        primal = dual = limit
        for part, span in self.parts:
            primal = part.primal_step(dX[part.full], primal, accuracy) if primal > 0 else 0.0
            dual = part.dual_step(dZ[span], dual, accuracy) if dual > 0 else 0.0
        return primal, dual

    def multiply(self, compact: Array, full: Array) -> Array:
        out = np.empty_like(full)
        for part, span in self.parts:
            part.multiply(compact[span], full[part.full], out[part.full])
        return out

    def divide(self, full: Array) -> Array:
        out = np.empty_like(full)
        for part, _ in self.parts:
            part.divide(full[part.full], out[part.full])
        return out

    def sample(self, full: Array) -> Array:
        """Apply the constraints to Z^-1 times a matrix."""
        out = np.empty(self.width)
        for part, span in self.parts:
            part.sample(full[part.full], out[span])
        return np.asarray(self.A @ out)


def _choose_parts(model: Model, light: Sparse, dense: dict[int, DenseConstraints]) -> dict[int, Part]:
    """Cover the cone with parts, each under the number of its first block; the free variables have -1."""
    offsets = [int(offset) for offset in model.cone.offsets]
    read = np.zeros(model.cone.length, dtype=bool)
    read[light.indices] = True
    parts: dict[int, Part] = {-1: Free(slice(0, model.free))} if model.free else {}
    for order, group in groupby(range(len(model.cone.sizes)), model.cone.sizes.__getitem__):
        blocks = list(group)
        if order < 0:
            parts |= {0: Scalars(slice(model.free, -order))} if -order > model.free else {}
        elif order <= LARGEST_STACKED:
            parts[blocks[0]] = Stack(slice(offsets[blocks[0]], offsets[blocks[-1] + 1]), order)
        else:
            for block in blocks:
                span = slice(offsets[block], offsets[block + 1])
                parts[block] = _large_block(span, order, read[span], model.C[span], dense.get(block))
    return parts


def _large_block(span: slice, order: int, read: Array, C: Array, dense: DenseConstraints | None) -> Part:
    used = read | (C != 0)
    used[:: order + 1] = True
    if used.mean() > SPARSE_FILL or (dense and (len(dense.general) or len(dense.rank_one) > MOST_VECTORS)):
        return DenseBlock(span, order)
    pattern, vectors = np.flatnonzero(used), dense.vectors if dense else np.empty((0, order))
    return SparseBlock(span, order, pattern, np.flatnonzero(read[pattern]), vectors)


def _columns(part: Part, A: Matrix, light: Sparse, dense: DenseConstraints | None) -> Matrix:
    if not isinstance(part, SparseBlock):
        return A[:, part.full]
    entries = light[:, part.full.start + part.pattern]
    if dense is None:
        return entries
    count = len(dense.rank_one)
    multiples = sparse.csr_array((dense.weights, (dense.rank_one, np.arange(count))), shape=(A.shape[0], count))
    return sparse.hstack([entries, multiples], format="csr")
