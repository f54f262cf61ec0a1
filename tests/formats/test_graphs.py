import gzip

import numpy as np
import pytest
from scipy import sparse
from scipy.io import mmwrite

from sdpbench.errors import InputError, InputWarning
from sdpbench.formats import read, read_graph

pytestmark = pytest.mark.filterwarnings("error")

WEIGHTS = np.array([[0, 2, 0, -1.5], [2, 0, 1, 0], [0, 1, 0, 0], [-1.5, 0, 0, 0]])
EDGES = "1 2 2\n1 4 -1.5\n2 3 1\n"
BANNER = "%%MatrixMarket matrix coordinate real symmetric\n"

WEIGHTED = {
    "gset": "4 3\n" + EDGES,
    "gset from 0": "4 3\n0 1 2\n0 3 -1.5\n1 2 1\n",
    "gset in utf-16": ("4 3 \r\n" + EDGES).encode("utf-16"),
    "gset packed": gzip.compress(("4 3\n" + EDGES).encode()),
    "both directions": "4 6\n" + EDGES + "2 1 2\n4 1 -1.5\n3 2 1\n",
    "plain": "# three edges\n" + EDGES,
    "plain from 0": "0\t1\t2\n3\t0\t-1.5\n1\t2\t1",
    "csv": "source,target,weight\n" + EDGES.replace(" ", ","),
    "quoted csv": '"source","target","weight"\n"1","2","2"\n"1","4","-1.5"\n"2","3","1"\n',
    "named columns": "weight;to;from\n2;2;1\n-1.5;4;1\n1;3;2\n",
    "networkx": "0 1 {'weight': 2}\n0 3 {'weight': -1.5}\n1 2 {'weight': 1}\n",
    "dimacs": "c 3 edges\np edge 4 3\ne 1 2 2\nc\ne 4 1 -1.5\n e\t2 3 1\n",
    "matrix market": BANNER + "% note\n4 4 3\n2 1 2\n4 1 -1.5\n3 2 1\n",
    "matrix market without a banner": "4 4 3\n" + EDGES,
}
UNWEIGHTED = {
    "gset": "4 6\n1 2\n1 4\n2 3\n2 1\n4 1\n3 2\n",
    "plain": "1 2\n1 4\n2 3\n",
    "clq": "c FILE\np edge 4 3\ne 2 1\ne 4 1\ne 3 2\n",
    "col with both directions": "p col 4 6\ne 2 1\ne 4 1\ne 3 2\ne 1 2\ne 1 4\ne 2 3\n",
    "pattern": BANNER.replace("real", "pattern") + "4 4 3\n2 1\n4 1\n3 2\n",
}
REFUSED = {
    "vertex": ("3 3\n" + EDGES, 3, "vertex 4"),
    "vertices from 0 to n": ("4 2\n0 1 1\n2 4 1\n", 2, "vertex 0"),
    "dimacs vertex": ("p edge 4 1\ne 0 1\n", 2, "vertex 0"),
    "too few edges": ("4 5\n" + EDGES, 1, "cut off"),
    "too few unweighted edges": ("4 6\n1 2\n1 4\n2 3\n", 1, "cut off"),
    "too few dimacs edges": ("c\np edge 4 3\ne 1 2\n", 2, "cut off"),
    "too many edges": ("4 2\n" + EDGES, 1, "announces 2 edges, but 3"),
    "cut off in an edge": ("4 3\n" + EDGES[:-3], 4, "cut off"),
    "conflict": (EDGES + "2 1 3\n", 4, "conflicting duplicate of line 1"),
    "nan": ("4 3\n" + EDGES.replace("-1.5", "nan"), 3, "NaN"),
    "nan where a header could be": ("5 2 nan\n1 2 1\n2 3 1\n", 1, "NaN"),
    "no weight on the first edge": ("1 2\n2 3 1\n", 1, "on every line"),
    "accountant's minus": ("1,2,1\n2,3,(1.5)\n", 2, "brackets"),
    "decimal comma": ("4 3\n" + EDGES.replace(".", ","), 3, "decimal comma"),
    "decimal commas without a weight": ("1 2 0,5\n2 3 0,5\n", 1, "decimal comma"),
    "named vertex": (EDGES + "Ann Bob 1\n", 4, "numbers only"),
    "too many vertices": ("9999999999 1\n1 2 1\n", 1, "20,000,000"),
    "too high a vertex": ("1 9999999999 1\n", 1, "20,000,000"),
    "complex": (BANNER.replace("real", "complex") + "2 2 1\n2 1 1 1\n", 1, "complex"),
    "skew": (BANNER.replace("symmetric", "skew-symmetric") + "2 2 1\n2 1 1\n", 1, "general|symmetric"),
    "not square": (BANNER + "2 3 1\n2 1 1\n", 2, "square"),
    "satisfiability": ("p cnf 3 1\n1 -2 0\n", 1, "no graph"),
}


@pytest.mark.parametrize("name", WEIGHTED)
def test_weighted_formats(file, name):
    assert np.array_equal(read_graph(file(WEIGHTED[name])).toarray(), WEIGHTS)


@pytest.mark.parametrize("name", UNWEIGHTED)
def test_unweighted_formats(file, name):
    assert np.array_equal(read_graph(file(UNWEIGHTED[name])).toarray(), WEIGHTS != 0)


@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
@pytest.mark.parametrize("store", [np.array, sparse.coo_array])
def test_matrix_market_as_scipy_writes_it(tmp_path, store, symmetry):
    mmwrite(tmp_path / "graph.mtx", store(WEIGHTS), symmetry=symmetry)
    assert np.array_equal(read_graph(tmp_path / "graph.mtx").toarray(), WEIGHTS)


@pytest.mark.parametrize("name", REFUSED)
def test_refusals_name_line_and_cause(file, name):
    content, line, cause = REFUSED[name]
    with pytest.raises(InputError) as caught:
        read_graph(file(content))
    assert caught.value.line == line
    assert cause in caught.value.cause


@pytest.mark.parametrize(
    ("content", "edges"), [("7 3\n" + EDGES, 3), ("p edge 7 1\ne 1 2\n", 1), ("7 0\n", 0), ("p edge 7 0\n", 0)]
)
def test_isolated_vertices_are_kept(file, content, edges):
    weights = read_graph(file(content))
    assert (weights.shape, weights.nnz) == ((7, 7), 2 * edges)


@pytest.mark.parametrize(("addition", "warning"), [("3 3 5\n", "loops"), ("1 2 2\n", "counts once")])
def test_loops_and_repeats_get_a_warning(file, addition, warning):
    with pytest.warns(InputWarning, match=f"line 4.*{warning}"):
        assert np.array_equal(read_graph(file(EDGES + addition)).toarray(), WEIGHTS)


def test_a_first_line_that_could_be_either_gets_a_warning(file):
    with pytest.warns(InputWarning, match="read as the numbers of vertices and edges"):
        assert read_graph(file("3 2\n1 2\n1 3\n")).nnz == 4


def test_a_graph_is_read_as_its_max_cut_problem(file):
    problem, sides = read(file(EDGES)), np.array([1, -1, 1, -1])
    assert problem.kind == "maxcut"
    assert sides @ problem.C @ sides == 2 - 1.5 + 1


def test_a_problem_is_no_graph(file):
    with pytest.raises(InputError, match="expected a graph"):
        read_graph(file("1\n1\n1\n1\n1 1 1 1 1\n"))
