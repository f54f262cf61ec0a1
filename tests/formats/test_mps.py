import gzip

import pytest

import sdpbench
from sdpbench.errors import InputError, InputWarning
from sdpbench.formats import read

# min x + 2y - z + 10  s.t.  1 <= x + y <= 4,  x + w >= 1,  z - y = 7,  0 <= x <= 4,  -1 <= y <= 1,  z free,  w = 0.5
LP = """* a comment
NAME          SMALL
ROWS
 N  COST
 L  LIM1
 G  LIM2
 E  EQN
COLUMNS
    X         COST               1.0   LIM1               1.0
    X         LIM2               1.0
    Y         COST               2.0   LIM1               1.0
    Y         EQN               -1.0
    Z         COST              -1.0   EQN                1.0
    W         LIM2               1.0
RHS
    RHS       LIM1               4.0   LIM2               1.0
    RHS       EQN                7.0   COST             -10.0
RANGES
    RNG       LIM1               3.0
BOUNDS
 UP BND       X                  4.0
 LO BND       Y                 -1.0
 UP BND       Y                  1.0
 FR BND       Z
 FX BND       W                  0.5
ENDATA
"""
FREE = "".join(" " * line.startswith(" ") + " ".join(line.split()) + "\n" for line in LP.splitlines())
SPELLINGS = {
    "free": FREE,
    "tabs": FREE.replace(" ", "\t"),
    "windows": LP.replace("\n", "\r\n").encode("utf-16"),
    "gzip": gzip.compress(LP.encode()),
    "fortran": LP.replace("    7.0", ".07D+02"),
    "names with commas": FREE.replace("LIM1", "lim(1,2)"),
    "names with spaces": LP.replace("LIM1", "L M1"),
    "no final newline": LP.rstrip(),
    "blank lines": LP.replace("\n", "\n\n"),
}
REFUSED = {
    "cut off": (LP[:-60], 23),
    "decimal comma": (LP.replace("-1.0\n    Z", "-1,5\n    Z"), 12),
    "NaN": (LP.replace("7.0", "NaN"), 17),
    "section BOUNDS": (LP.replace("0.5", "0.5.1"), 25),
    "NONE": (LP.replace("X         LIM2", "X         NONE"), 10),
    "duplicate": (LP.replace("X         LIM2", "X         LIM1"), 10),
    "QUADOBJ": (LP.replace("ENDATA", "QUADOBJ\n    X X 1.0\nENDATA"), 26),
}


def solve(path):
    return sdpbench.solve(read(path), "cvxopt", tol=1e-8)


def test_ranges_bounds_and_the_constant_count(file):
    assert solve(file(LP)).objective == pytest.approx(4, abs=1e-6)


def test_maximisation(file):
    assert solve(file(LP.replace("ROWS", "OBJSENSE\n    MAX\nROWS"))).objective == pytest.approx(7, abs=1e-6)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings_give_one_problem(file, name):
    assert read(file(SPELLINGS[name])).fingerprint() == read(file(LP)).fingerprint()


@pytest.mark.parametrize("cause", REFUSED)
def test_refusals_name_line_and_cause(file, cause):
    content, line = REFUSED[cause]
    with pytest.raises(InputError, match=cause) as caught:
        read(file(content))
    assert caught.value.line == line


def test_integers_are_relaxed_with_a_warning(file):
    with pytest.warns(InputWarning, match="relaxation"):
        assert solve(file(LP.replace(" UP BND       X", " UI BND       X"))).objective == pytest.approx(4, abs=1e-6)


def test_infeasibility_is_in_the_programs_terms(file):
    assert solve(file(LP.replace(" 0.5", "-9.0"))).verdict == "primal_infeasible"
    unbounded = LP.replace(" E  EQN", " G  EQN")
    assert solve(file(unbounded)).verdict == "dual_infeasible"
