import bz2
import gzip
import lzma
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

from sdpbench import limits, reading
from sdpbench.errors import InputError, InputWarning
from sdpbench.formats import read, table, write_sdpa
from sdpbench.problems import SDP, Convention

pytestmark = pytest.mark.filterwarnings("error")

HEADER = "3\n2\n2 -2\n1.5 -2 0.25\n"
ENTRIES = "0 1 1 2 -0.5\n1 1 1 1 1\n1 2 2 2 3\n2 1 1 2 250\n3 1 2 2 -4\n3 2 1 1 7\n"
CLEAN = HEADER + ENTRIES
DENSE = HEADER + "0 -0.5\n-0.5 0\n0 0\n1 0\n0 0\n0 3\n0 250\n250 0\n0 0\n0 0\n0 -4\n7 0\n"
EXPECTED = SDP.from_blocks(
    [1.5, -2, 0.25],
    [[[0, -0.5], [-0.5, 0]], [0, 0]],
    [[[[1, 0], [0, 0]], [[0, 250], [250, 0]], [[0, 0], [0, -4]]], [[0, 3], [0, 0], [7, 0]]],
)

LIKE_CLEAN = {
    "clean": CLEAN,
    "dense": DENSE,
    "dense in braces": HEADER + "{{{0,-.5},{-.5,0}},{0,0}}\n{{{1,0},{0,0}},{0,3}}\n{0,250,250,0,0,0}\n{0,0,0,-4,7,0}",
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 big-endian": b"\xfe\xff" + CLEAN.encode("utf-16-be"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "latin-1 comment": ('"Bürgisser\x85 1 2\n' + CLEAN).encode("latin-1"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(" ", "\t"),
    "blank lines": "\n \n" + CLEAN.replace("\n", "\n\t\n\n"),
    "comments": '* 1\n"2"\n# 3\n% 4\n' + CLEAN.replace("\n", " * note 5\n*****\n"),
    "code fence": f"```text\n{CLEAN}```\n",
    "title": "My problem, version 2\n" + CLEAN,
    "braces and commas": "3\n2\n(2, -2)\n{1.5,-2,+0.25}\n" + ENTRIES.replace(" ", ","),
    "header text": "3 = mDIM\n2 blocks (2 kinds)\n2 -2=bLOCKsTRUCT\n1.5 -2 0.25 - the costs\n" + ENTRIES,
    "header with colons": "3: m\n2: blocks\n2 -2: sizes\n1.5 -2 0.25\n" + ENTRIES,
    "cost on several lines": "3\n2\n2\n-2\n{1.5,\n-2,\n* between\n0.25}\n" + ENTRIES,
    "fortran exponents": CLEAN.replace("250", "2.5D+02").replace("1.5", "15d-1"),
    "real indices": CLEAN.replace("2 1 1 2 250", "2.0 1.0 1e0 2.000 250"),
    "lower triangle": CLEAN.replace("2 1 1 2", "2 1 2 1"),
    "both triangles": CLEAN + "2 1 2 1 250\n",
    "explicit zeros": CLEAN + "2 1 1 1 0\n2 2 1 2 -0.0\n",
    "any order": HEADER + "".join(reversed(ENTRIES.splitlines(keepends=True))),
    "no final newline": CLEAN.rstrip(),
    "typographic signs": CLEAN.replace("-", "\u2212").replace(" ", "\u00a0"),
    "gzip": gzip.compress(CLEAN.encode()),
    "gzip twice": gzip.compress(gzip.compress(DENSE.encode("utf-16"))),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
}

REFUSED = {
    "conflict": (CLEAN + "1 2 2 2 4\n", 11, "conflicting duplicate of line 7"),
    "conflict across the diagonal": (CLEAN + "2 1 2 1 -250\n", 11, "conflicting duplicate of line 8"),
    "matrix": (CLEAN + "4 1 1 1 1\n", 11, "matrix number 4"),
    "block": (CLEAN + "1 3 1 1 1\n", 11, "block number 3"),
    "row": (CLEAN + "1 1 0 1 1\n", 11, "row 0"),
    "column": (CLEAN + "1 1 1 3 1\n", 11, "column 3"),
    "fractional index": (CLEAN + "1 1 1.5 2 1\n", 11, "row 1.5"),
    "off the diagonal": (CLEAN + "1 2 1 2 1\n", 11, "is diagonal"),
    "indicator": (CLEAN + "-1 1 1 1 1\n", 11, "indicator"),
    "nan": (CLEAN.replace("250", "NaN"), 8, "NaN"),
    "nan in the cost": (CLEAN.replace("0.25", "nan"), 4, "NaN"),
    "nan in a dense file": (DENSE.replace("-4", "nan"), 15, "NaN"),
    "infinity": (CLEAN.replace("250", "-Inf"), 8, "infinity"),
    "infinity of Windows": (CLEAN.replace("250", "1.#INF"), 8, "infinity"),
    "overflow": (CLEAN.replace("250", "1e999"), 8, "too large"),
    "stars": (CLEAN.replace("250", "*******"), 8, "Fortran"),
    "cut off in an entry": (CLEAN[:-4], 10, "cut off"),
    "cut off in a number": (CLEAN.rstrip() + "e-", 10, "cut off"),
    "cut off in the header": ("3\n2\n", 2, "cut off"),
    "cut off after the header": (HEADER, 4, "cut off"),
    "cut off when dense": (DENSE[:-4], 15, "cut off"),
    "cut off at a dense length": ("1\n1\n2\n1\n0 1 1 1 1\n1 1 1", 6, "cut off"),
    "decimal comma": (CLEAN.replace("-0.5", "-0,5"), 5, "decimal comma"),
    "decimal commas in the cost": (CLEAN.replace(".", ","), 4, "decimal comma"),
    "decimal commas that fit the count": ("2\n1\n1\n1,5 2,5\n1 1 1 1 1\n", 4, "decimal comma"),
    "complex": (CLEAN.replace("250", "2+3i"), 8, "complex"),
    "complex with spaces": (CLEAN.replace("250", "2.0 + 3.0im"), 8, "complex"),
    "complex as a pair": (CLEAN.replace("250", "(2.0,3.0)"), 8, "complex"),
    "complex cost": (CLEAN.replace("0.25", "0.25 + 2i"), 4, "complex"),
    "imaginary": (CLEAN.replace("250", "2 i"), 8, "complex"),
    "asymmetric": (DENSE.replace("250 0", "25 0"), 11, "not symmetric"),
    "short cost": (CLEAN.replace(" 0.25", ""), 4, "cost vector"),
    "empty block": (CLEAN.replace("2 -2", "2 0"), 3, "size 0"),
}


def same(first, second):
    def dense(matrix):
        return matrix.toarray() if hasattr(matrix, "toarray") else matrix

    pairs = ((first.c, second.c), (first.F0, second.F0), (first.F, second.F))
    return first.cone == second.cone and all(np.array_equal(dense(a), dense(b)) for a, b in pairs)


@pytest.mark.parametrize("name", LIKE_CLEAN)
def test_dialects_read_like_the_clean_file(file, name):
    assert same(read(file(LIKE_CLEAN[name])), EXPECTED)


@pytest.mark.parametrize("chunk", [7, 2**18])
@pytest.mark.parametrize("name", REFUSED)
def test_refusals_name_file_line_and_cause(file, monkeypatch, name, chunk):
    monkeypatch.setattr(table, "CHUNK_BYTES", chunk)
    content, line, cause = REFUSED[name]
    path = file(content)
    with pytest.raises(InputError) as caught:
        read(path)
    assert str(caught.value).startswith(f"{path}, line {line}: ")
    assert cause in caught.value.cause


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (bytes(range(256)), "binary"),
        ("Dear reader,\nthis is a letter.\n", "not a problem"),
        ("<!DOCTYPE html>\n404\n", "web page"),
        ("version https://git-lfs.github.com/spec/v1\n", "LFS"),
        (b"PK\x03\x04abc", "archive"),
        (gzip.compress(CLEAN.encode())[:-9], "damaged or cut off"),
        (CLEAN.encode("utf-16")[:-1], "damaged or cut off"),
    ],
)
def test_other_files_are_named_for_what_they_are(file, content, cause):
    with pytest.raises(InputError, match=cause):
        read(file(content))


def test_missing_files_and_folders_are_refused(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read(tmp_path / "missing")
    with pytest.raises(InputError, match="folder"):
        read(tmp_path)


@pytest.mark.parametrize(
    ("addition", "warning"),
    [
        ("*INTEGER\n*1\n", "line 11.*relaxation"),
        ("*INTEGERS*\n*1\n", "relaxation"),
        ("*RANK1\n*1\n", "relaxation"),
        ("1 1 1 1 1\n", "line 11.*counts once"),
    ],
)
def test_doubtful_input_is_read_with_a_warning(file, addition, warning):
    with pytest.warns(InputWarning, match=warning):
        assert same(read(file(CLEAN + addition)), EXPECTED)


def test_a_file_that_ends_between_entries_gets_a_warning(file):
    with pytest.warns(InputWarning, match="cut off"):
        read(file(CLEAN[: CLEAN.index("3 1 2 2")]))


def test_a_cost_vector_that_swallows_an_entry_gets_a_warning(file):
    with pytest.warns(InputWarning, match="looks like an entry"):
        read(file("6\n1\n2\n1\n0 1 1 1 1\n6 1 1 1 1\n"))


def test_dense_rows_of_five_are_not_taken_for_entries(file):
    problem = read(file("1\n1\n5\n1\n" + "1 1 1 1 1\n" * 10))
    assert np.array_equal(problem.constant(), np.ones(25))


@pytest.mark.parametrize(
    "content",
    ["9999999999\n1\n2\n1\n", "1\n9999999999\n2\n1\n", "1\n1\n2000000000\n1\n1 1 1 1 1\n", "40000000\n1\n2\n1\n"],
)
def test_oversized_headers_are_refused_without_allocating(file, content):
    path = file(content)
    tracemalloc.start()
    try:
        with pytest.raises(InputError):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < 2**20
    finally:
        tracemalloc.stop()


def test_a_large_sparse_block_costs_no_memory(file):
    assert read(file("1\n1\n10000000\n1\n1 1 9999999 10000000 2\n")).F.nnz == 2


def test_the_unpacked_size_is_limited(file, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 1000)
    monkeypatch.setattr(reading, "_UNPACKED_AT_ONCE", 100)
    assert same(read(file(gzip.compress(CLEAN.ljust(1000).encode()))), EXPECTED)
    with pytest.raises(InputError, match="limit of 1,000 bytes"):
        read(file(gzip.compress(CLEAN.ljust(1001).encode())))


def test_writing_then_reading_is_exact(tmp_path, random_sdp):
    for seed in range(60):
        write_sdpa(sdp := random_sdp(seed), tmp_path / "out")
        assert same(read(tmp_path / "out"), sdp)


def test_a_written_file_records_the_source_objective_but_has_its_own(tmp_path):
    sdp = SDP(EXPECTED.cone, EXPECTED.c, EXPECTED.F0, EXPECTED.F, convention=Convention("X", -1.0, 2.5))
    write_sdpa(sdp, tmp_path / "out")
    assert "-1.0 * objective here + 2.5" in (tmp_path / "out").read_text()
    assert read(tmp_path / "out").convention == Convention()


def test_reading_imports_nothing_heavy(file):
    code = "import sys, sdpbench.formats as f; f.read(sys.argv[1]); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code, file(CLEAN)], text=True).split()
    assert not {"scipy.io", "highspy", "pandas", "numba", "cvxpy"} & set(modules)
