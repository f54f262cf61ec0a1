"""The Lovász theta number of a graph, from a file or at random.

    max <J,X>  s.t.  tr X = 1,  X_ij = 0 for each edge ij,  X >= 0

It lies between the stability number and the clique cover number. With `complement` it bounds the largest clique.
Edge weights are ignored. The constraints are laid out as in SDPLIB's theta files.
"""

from pathlib import Path

import numpy as np
from scipy import sparse

from sdpbench.errors import InputError
from sdpbench.problems import SDP, Convention, Entries, Hints

from ._graphs import choose_graph

MAX_VERTICES = 5000
"""The objective J is dense, so memory grows with the square of the order."""


def generate(
    *,
    graph: Path | None = None,
    n: int | None = None,
    edges: int | None = None,
    degree: float | None = None,
    complement: bool = False,
    seed: int = 0,
) -> SDP:
    if (graph is None) == (n is None):
        raise InputError("give exactly one of graph=FILE and n=VERTICES")
    weights = choose_graph(graph=graph, n=n, edges=edges, degree=degree, seed=seed)
    order = weights.shape[0]
    if order > MAX_VERTICES:
        raise InputError(f"theta has a dense objective and takes at most {MAX_VERTICES:,} vertices, not {order:,}")
    row, column = np.nonzero(np.triu((sparse.csr_array(weights) != 0).toarray() != complement, 1))
    count, vertices, upper = len(row), np.arange(order), np.triu_indices(order)
    matrix = np.concatenate([np.zeros_like(upper[0]), np.ones_like(vertices), 2 + np.arange(count)])
    entries = Entries(
        matrix,
        np.zeros_like(matrix),
        np.concatenate([upper[0], vertices, row]),
        np.concatenate([upper[1], vertices, column]),
        np.where(matrix < 2, 1.0, 0.5),
    )
    c = np.concatenate([[1.0], np.zeros(count)])
    hints = Hints(x=(order + 1) * c, X=[np.eye(order) / order])
    return SDP.from_entries([order], c, entries, convention=Convention("X"), hints=hints)
