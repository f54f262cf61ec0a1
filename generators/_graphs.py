"""Graphs for the families that take one: read from a file, random, or toroidal."""

import math
import re
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array, Indices, Sparse
from sdpbench.errors import InputError

Weights: TypeAlias = Literal["unit", "signed"]

MAX_SIZE = 200_000_000
"""The most vertices, and the most edges, of a generated graph."""


def choose_graph(
    graph: Path | None = None,
    n: int | None = None,
    degree: float | None = None,
    edges: int | None = None,
    torus: str | None = None,
    weights: Weights = "unit",
    seed: int = 0,
) -> Sparse:
    """Return the symmetric weights of the graph that a family's arguments describe.

    That is the file `graph`; or `n` vertices with `edges` random edges, or as many as give the mean `degree`; or a
    `torus` with sides such as "100x8". Generated edges weigh 1, or +1 and -1 at random if `weights` is "signed".
    """
    if sum(choice is not None for choice in (graph, n, torus)) != 1:
        raise InputError("give exactly one of graph=FILE, n=VERTICES and torus=ROWSxCOLUMNS")
    if n is None and (degree is not None or edges is not None):
        raise InputError("degree and edges describe a random graph, so they need n")
    if weights not in ("unit", "signed"):
        raise InputError(f"weights must be unit or signed, not {weights!r}")
    if seed < 0:
        raise InputError(f"seed must not be negative, but is {seed}")
    if graph is not None:
        if weights != "unit":
            raise InputError("weights applies to generated graphs; a file brings its own")
        from sdpbench.formats import read_graph

        return read_graph(graph)
    random = np.random.default_rng(seed)
    if n is None:
        n, tails, heads = _torus(str(torus))
    else:
        tails, heads = _random_pairs(n, _edge_count(n, degree, edges), random)
    values = random.choice([-1.0, 1.0], len(tails)) if weights == "signed" else np.ones(len(tails))
    return _symmetric(n, tails, heads, values)


def _edge_count(n: int, degree: float | None, edges: int | None) -> int:
    if not 1 <= n <= MAX_SIZE:
        raise InputError(f"n must lie between 1 and {MAX_SIZE:,}, but is {n}")
    if degree is not None and edges is None:
        if not 0 <= degree <= n - 1:
            raise InputError(f"degree must lie between 0 and n - 1 = {n - 1}, but is {degree:g}")
        edges = round(n * degree / 2)
    elif edges is None or degree is not None:
        raise InputError("a random graph needs exactly one of degree and edges")
    most = min(math.comb(n, 2), MAX_SIZE)
    if not 0 <= edges <= most:
        raise InputError(f"a random graph on {n} vertices can have 0 to {most:,} edges, not {edges:,}")
    return edges


def _random_pairs(n: int, count: int, random: np.random.Generator) -> tuple[Indices, Indices]:
    """Draw distinct pairs uniformly. The pair i > j has the number i (i - 1) / 2 + j."""
    numbers = np.sort(random.choice(math.comb(n, 2), count, replace=False, shuffle=False))
    firsts = np.cumsum(np.arange(n)) - np.arange(n)
    tails = np.searchsorted(firsts, numbers, side="right") - 1
    return tails, numbers - firsts[tails]


def _torus(text: str) -> tuple[int, Indices, Indices]:
    sides = [int(side) for side in text.split("x")] if re.fullmatch(r"\d{1,9}(x\d{1,9}){0,15}", text) else [0]
    if min(sides) < 3:
        raise InputError(f"torus must list sides of at least 3, such as 100x8 or 8x8x8, not {text!r}")
    if math.prod(sides) * len(sides) > MAX_SIZE:
        raise InputError(f"the torus {text} has more than {MAX_SIZE:,} edges")
    grid = np.arange(math.prod(sides)).reshape(sides)
    heads = [np.roll(grid, -1, axis).ravel() for axis in range(grid.ndim)]
    return grid.size, np.tile(grid.ravel(), grid.ndim), np.concatenate(heads)


def _symmetric(n: int, tails: Indices, heads: Indices, values: Array) -> Sparse:
    half = sparse.csr_array((values, (tails.astype(np.int32), heads.astype(np.int32))), shape=(n, n))
    return sparse.csr_array(half + half.T)
