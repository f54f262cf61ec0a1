"""Sort the constraints, block by block, into sparse, rank-one and dense ones."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array, Indices, Matrix, Sparse
from sdpbench.problems import Cone

SMALLEST_DENSE = 13
"""In blocks of a lower order, all constraints count as sparse."""


@dataclass(frozen=True, eq=False)
class DenseConstraints:
    """The constraints that fill much of one block: `weights[k] * vectors[k] vectors[k]'`, and whole matrices."""

    rank_one: Indices
    weights: Array
    vectors: Array
    general: Indices
    matrices: Array


def split_constraints(cone: Cone, F: Matrix) -> tuple[Sparse, dict[int, DenseConstraints]]:
    """Return the sparse constraints of the PSD blocks, and the others by block."""
    sizes = np.array(cone.sizes)
    area = sizes.astype(float) ** 2
    enough = np.where(sizes >= SMALLEST_DENSE, np.minimum(area / 3, np.maximum(area / 25, 8 * sizes)), np.inf)
    light, stacks = (_split_sparse if sparse.issparse(F) else _split_dense)(cone, F, enough)
    return light, {block: _find_rank_one(rows, stack, cone.sizes[block]) for block, rows, stack in stacks}


def _are_dense(counts: Indices, blocks: Indices, enough: Array) -> Array:
    """Judge constraints by their number of entries in a block. A few sparse ones among many dense ones join those."""
    dense = counts >= enough[blocks]
    return np.asarray(dense | (np.bincount(blocks, dense) >= 0.9 * np.bincount(blocks))[blocks])


def _split_dense(cone: Cone, F: Array, enough: Array) -> tuple[Sparse, list[tuple[int, Indices, Array]]]:
    left, stacks = F != 0, list[tuple[int, Indices, Array]]()
    left[:, cone.scalars] = False
    for block in np.flatnonzero(np.isfinite(enough)):
        span = slice(*cone.offsets[block : block + 2])
        counts = np.count_nonzero(left[:, span], axis=1)
        rows = np.flatnonzero(counts)
        rows = rows[_are_dense(counts[rows], np.zeros_like(rows), enough[block : block + 1])]
        if len(rows):
            stacks.append((int(block), rows, F[:, span] if len(rows) == len(F) else F[rows, span]))
            left[rows, span] = False
    where = np.divmod(np.flatnonzero(left), F.shape[1])
    return sparse.csr_array((F[where], where), shape=F.shape), stacks


def _split_sparse(cone: Cone, F: Sparse, enough: Array) -> tuple[Sparse, Iterator[tuple[int, Indices, Array]]]:
    block_of = np.repeat(np.arange(len(cone.sizes), dtype=np.int32), np.diff(cone.offsets))[F.indices]
    starts = np.union1d(F.indptr, np.flatnonzero(block_of[1:] != block_of[:-1]) + 1)
    counts, blocks = np.diff(starts), block_of[starts[:-1]]
    rows = np.searchsorted(F.indptr, starts[:-1], side="right") - 1
    dense = _are_dense(counts, blocks, enough)
    light = ~dense & (np.array(cone.sizes)[blocks] > 0)
    left = np.repeat(light, counts)
    pointers = np.concatenate([[0], np.cumsum(np.bincount(rows, counts * light, F.shape[0]))]).astype(F.indptr.dtype)

    def stacks() -> Iterator[tuple[int, Indices, Array]]:
        for block in np.unique(blocks[dense]):
            pieces = np.flatnonzero(dense & (blocks == block))
            stack = np.zeros((len(pieces), cone.sizes[block] ** 2))
            for matrix, piece in zip(stack, pieces, strict=True):
                span = slice(starts[piece], starts[piece + 1])
                matrix[F.indices[span] - cone.offsets[block]] = F.data[span]
            yield int(block), rows[pieces], stack

    return sparse.csr_array((F.data[left], F.indices[left], pointers), shape=F.shape), stacks()


def _find_rank_one(rows: Indices, stack: Array, order: int) -> DenseConstraints:
    matrices = stack.reshape(-1, order, order)
    diagonals = stack[:, :: order + 1]
    traces, squares = diagonals.sum(axis=1), np.einsum("ij,ij->i", stack, stack)
    found = np.abs(traces**2 - squares) <= 1e-10 * squares
    vectors = matrices[np.arange(len(rows)), np.abs(diagonals).argmax(axis=1)]
    vectors[found] /= np.linalg.norm(vectors[found], axis=1, keepdims=True)
    for k in np.flatnonzero(found):
        found[k] = np.abs(matrices[k] - np.outer(traces[k] * vectors[k], vectors[k])).max() <= 1e-14 * abs(traces[k])
    others = matrices[~found] if found.any() else matrices
    return DenseConstraints(rows[found], traces[found], vectors[found], rows[~found], others)
