"""The share of the sparse constraints in the Schur complement M_ij = <A_i, X A_j Z^-1>.

A *piece* is one constraint within one block. It is written as a sum of *stars* e_k a' + a e_k', as few as a cheap rule
finds, so that X A_j Z^-1 has low rank. That product is formed for `WIDTH` pieces at once, a vector lane each, and only
at the positions that the pieces after them read. One entry, a full row and column (as in Lyapunov inequalities) and
the border of an arrow are all one star.
"""

from typing import NamedTuple

import numpy as np

from sdpbench.arrays import Array, Indices, Sparse
from sdpbench.problems import Cone

from .kernels import compiled
from .lanes import WIDTH, load, multiply_add, splat, store


class Stars(NamedTuple):
    """Blocks own pieces, pieces own stars, and stars own entries, each as a run that begins at `first_...`."""

    offset: Indices
    order: Indices
    first_piece: Indices
    constraint: Indices
    first_star: Indices
    first_position: Indices
    """No piece from this one on reads an earlier position."""
    centre: Indices
    first_entry: Indices
    leaf: Indices
    weight: Array
    position: Indices
    row: Indices
    column: Indices


def find_stars(cone: Cone, light: Sparse) -> Stars:
    sizes, scalars = np.array(cone.sizes), len(cone.scalars)
    entries = light[:, scalars:].tocoo()
    block, row, column = cone.locate(entries.col.astype(np.int64) + scalars)
    upper = row <= column
    block, row, column, flat = block[upper], row[upper], column[upper], entries.col[upper]
    weight = entries.data[upper] * np.where(row == column, 0.5, 1.0)
    m, n = max(light.shape[0], 1), max(sizes.max(), 1)
    pieces, piece = np.unique(block * m + entries.row[upper], return_inverse=True)

    # An entry joins the star of whichever of its row and column has more entries in the piece.
    _, ends, degree = np.unique(
        np.stack([piece * n + row, piece * n + column]), return_inverse=True, return_counts=True
    )
    centre = np.where(np.greater_equal(*degree[ends.reshape(2, -1)]), row, column)
    stars, star = np.unique(piece * n + centre, return_inverse=True)

    # Within a block, pieces with many stars go first: they meet every other piece, but are met by few.
    star_counts = np.bincount(stars // n, minlength=len(pieces))
    sequence = np.lexsort((-star_counts, pieces // m))
    rank = np.argsort(sequence)
    star_sequence = np.argsort(rank[stars // n], kind="stable")
    entry_sequence = np.argsort(np.argsort(star_sequence)[star], kind="stable")

    _, sample, position = np.unique(flat, return_index=True, return_inverse=True)
    last_reader = np.zeros(len(sample), dtype=np.int64)
    np.maximum.at(last_reader, position, rank[piece])
    position_sequence = np.argsort(last_reader, kind="stable")
    return Stars(
        offset=cone.offsets,
        order=sizes,
        first_piece=np.searchsorted(pieces // m, np.arange(len(sizes) + 1)),
        constraint=pieces[sequence] % m,
        first_star=_pointers(star_counts[sequence]),
        first_position=np.searchsorted(last_reader[position_sequence], np.arange(len(pieces) + 1)),
        centre=stars[star_sequence] % n,
        first_entry=_pointers(np.bincount(star)[star_sequence]),
        leaf=(row + column - centre)[entry_sequence],
        weight=weight[entry_sequence],
        position=np.argsort(position_sequence)[position[entry_sequence]],
        row=row[sample[position_sequence]],
        column=column[sample[position_sequence]],
    )


def _pointers(counts: Indices) -> Indices:
    return np.concatenate([np.zeros(1, dtype=np.int64), np.cumsum(counts)])


def workspace(stars: Stars) -> tuple[Array, Array]:
    """Allocate the vectors of one star a lane, and the products at the positions of a block, aligned to cache lines."""
    positions = np.diff(stars.first_position[stars.first_piece]).max()
    return _aligned(4 * WIDTH * max(stars.order.max(), 1)), _aligned(WIDTH * positions)


def _aligned(length: int) -> Array:
    space = np.zeros(length + 8)
    return space[-space.ctypes.data % 64 // 8 :][:length]


@compiled
def add_stars(stars: Stars, X: Array, inverse: Array, vectors: Array, products: Array, M: Array) -> None:
    """Add to the lower triangle of M."""
    for block in range(len(stars.order)):
        n, start, end = stars.order[block], stars.offset[block], stars.first_piece[block + 1]
        for first in range(stars.first_piece[block], end, WIDTH):
            count = min(WIDTH, end - first)
            for layer in range(stars.first_star[first + 1] - stars.first_star[first]):
                _star_vectors(stars, first, count, layer, X[start:], inverse[start:], n, vectors)
                _star_products(stars, first, end, layer > 0, vectors, products)
            _inner_products(stars, first, count, end, products, M)


@compiled
def _star_vectors(
    stars: Stars, first: int, count: int, layer: int, X: Array, inverse: Array, n: int, out: Array
) -> None:
    """Interleave X e_k, Z^-1 a, X a and Z^-1 e_k for one star of each piece; zeros for a piece that has run out."""
    left, right = np.empty(n), np.empty(n)
    for lane in range(count):
        star = stars.first_star[first + lane] + layer
        if star > stars.first_star[first + lane + 1]:
            break
        for i in range(n):
            left[i] = right[i] = 0.0
        centre = 0
        if star < stars.first_star[first + lane + 1]:
            centre = stars.centre[star] * n
            for entry in range(stars.first_entry[star], stars.first_entry[star + 1]):
                weight, X_row, inverse_row = (
                    stars.weight[entry],
                    X[stars.leaf[entry] * n :],
                    inverse[stars.leaf[entry] * n :],
                )
                for i in range(n):
                    left[i] += weight * X_row[i]
                    right[i] += weight * inverse_row[i]
        X_row, inverse_row, own = X[centre:], inverse[centre:], out[lane:]
        for i in range(n):
            own[4 * WIDTH * i], own[4 * WIDTH * i + WIDTH] = X_row[i], right[i]
            own[4 * WIDTH * i + 2 * WIDTH], own[4 * WIDTH * i + 3 * WIDTH] = left[i], inverse_row[i]


@compiled
def _star_products(stars: Stars, first: int, end: int, add: bool, vectors: Array, products: Array) -> None:
    """Form G + G' at the positions still to be read, for G = X (e_k a' + a e_k') Z^-1."""
    start = stars.first_position[first]
    rows, columns = stars.row[start:], stars.column[start:]
    for k in range(stars.first_position[end] - start):
        i, j = 4 * WIDTH * rows[k], 4 * WIDTH * columns[k]
        total = load(products, WIDTH * k) if add else splat(0.0)
        total = multiply_add(load(vectors, i), load(vectors, j + WIDTH), total)
        total = multiply_add(load(vectors, j), load(vectors, i + WIDTH), total)
        total = multiply_add(load(vectors, i + 2 * WIDTH), load(vectors, j + 3 * WIDTH), total)
        total = multiply_add(load(vectors, j + 2 * WIDTH), load(vectors, i + 3 * WIDTH), total)
        store(products, WIDTH * k, total)


@compiled
def _inner_products(stars: Stars, first: int, count: int, end: int, products: Array, M: Array) -> None:
    start, own, lanes = stars.first_position[first], stars.constraint[first:], np.empty(WIDTH)
    constraint, first_entry, first_star = stars.constraint, stars.first_entry, stars.first_star
    weight, position = stars.weight, stars.position
    adjacent = count == WIDTH
    for lane in range(count):
        adjacent = adjacent and own[lane] == own[0] + lane
    for piece in range(first, end):
        total = splat(0.0)
        for entry in range(first_entry[first_star[piece]], first_entry[first_star[piece + 1]]):
            total = multiply_add(splat(weight[entry]), load(products, WIDTH * (position[entry] - start)), total)
        i = constraint[piece]
        if adjacent and i >= own[0] + WIDTH:
            store(M, i * len(M) + own[0], multiply_add(splat(1.0), total, load(M, i * len(M) + own[0])))
            continue
        store(lanes, 0, total)
        for lane in range(min(count, piece - first + 1)):
            M[max(i, own[lane]), min(i, own[lane])] += lanes[lane]
