"""Size the bars of a cantilever truss on a grid of nodes, for the least compliance at a given volume.

Ben-Tal and Bendsøe's problem, from Vandenberghe and Boyd's section 2, with the stiffness matrix A(x) = sum x_i A_i:

    min t  s.t.  [t, f'; f, A(x)] >= 0,  l'x <= v,  lower <= x <= upper

The variables are the cross-sections x, then t.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from sdpbench.arrays import Array, Sparse
from sdpbench.problems import SDP

from ._lmi import Inequality, at_least, minimise, random_source, unit

LOWER, UPPER = 0.01, 10.0
"""The bounds on a cross-section. The volume is that of a truss whose cross-sections are all 1."""


class Truss(NamedTuple):
    """Bar i has the stiffness matrix g g', where g is row i of `geometry`."""

    geometry: Sparse
    lengths: Array
    load: Array


def sample(columns: int, rows: int, seed: int) -> Truss:
    """Join each node of a jittered grid to its eight neighbours, fix column 0 and pull the last column down."""
    random = random_source(seed)
    index = np.arange((columns + 1) * rows).reshape(columns + 1, rows)
    nodes = np.argwhere(index >= 0) + random.uniform(-0.2, 0.2, (index.size, 2))
    starts = np.concatenate([part.ravel() for part in (index[:-1], index[1:, :-1], index[:-1, :-1], index[:-1, 1:])])
    ends = np.concatenate([part.ravel() for part in (index[1:], index[1:, 1:], index[1:, 1:], index[1:, :-1])])
    spans = nodes[ends] - nodes[starts]
    lengths = np.linalg.norm(spans, axis=1)
    values = np.hstack([-spans, spans]) / lengths[:, None] ** 1.5
    freedoms = np.column_stack([2 * starts, 2 * starts + 1, 2 * ends, 2 * ends + 1])
    geometry = sparse.csr_array((values.ravel(), (np.repeat(np.arange(len(ends)), 4), freedoms.ravel())))
    load = np.zeros((columns, rows, 2))
    load[-1] = (random.normal(0, 0.3, (rows, 2)) - [0, 1]) / rows
    return Truss(geometry[:, 2 * rows :], lengths, load.ravel())


def generate(*, columns: int = 4, rows: int = 3, seed: int = 0) -> SDP:
    at_least(1, columns=columns)
    at_least(2, rows=rows)
    geometry, lengths, load = sample(columns, rows, seed)
    bars, order = len(lengths), len(load) + 1
    padded = sparse.hstack([sparse.csr_array((bars, 1)), geometry], format="csr")
    stiffness = [padded[[bar]].T @ padded[[bar]] for bar in range(bars)]
    corner = sparse.csr_array(([1.0], ([0], [0])), shape=(order, order))
    forces = np.zeros((order, order))
    forces[0, 1:] = forces[1:, 0] = load
    sections = sparse.eye_array(bars + 1, bars)
    limits = Inequality(
        np.concatenate([[1.0], np.full(bars, -LOWER), np.full(bars, UPPER)]),
        sparse.hstack([sparse.csr_array(np.append(-lengths / lengths.sum(), 0)[:, None]), sections, -sections]),
    )
    compliance = load @ spsolve(sparse.csc_array(geometry.T @ geometry / 2), load)
    inside = np.append(np.full(bars, 0.5), 2 * compliance)
    return minimise(unit(bars + 1, bars), [Inequality(forces, [*stiffness, corner]), limits], x=inside)
