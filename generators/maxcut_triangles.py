"""The max-cut relaxation with all triangle inequalities, of a graph file, a random graph or a torus."""

from pathlib import Path

from sdpbench.problems import Convention, MaxCut
from sdpbench.problems.triangles import MaxCutTriangles

from ._graphs import Weights, choose_graph


def generate(
    *,
    graph: Path | None = None,
    n: int | None = None,
    degree: float | None = None,
    edges: int | None = None,
    torus: str | None = None,
    weights: Weights = "unit",
    seed: int = 0,
) -> MaxCutTriangles:
    """Build max <L/4,X> s.t. diag X = 1, M(X) >= -1, X >= 0, for the graph's Laplacian L."""
    C = MaxCut.from_adjacency(choose_graph(graph, n, degree, edges, torus, weights, seed)).C
    return MaxCutTriangles(C, convention=Convention("X"))
