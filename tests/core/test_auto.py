import pytest

import sdpbench
from sdpbench import Claim, Solution
from sdpbench.solvers import low_rank


@pytest.mark.parametrize(
    ("source", "tol", "method"),
    [
        ("matrix-norm:k=4,p=5", 1e-6, "interior-point"),
        ("maxcut:n=150,degree=5", 1e-6, "low-rank"),
        ("packing:m=300,n=20", 1e-2, "smoothing-adaptive"),
        ("packing:m=10,n=5", 1e-8, "interior-point"),
        ("theta:n=100,edges=2500", 1e-5, "boundary-point"),
        ("maxcut-triangles:n=25,degree=4", 1e-2, "bundle"),
    ],
)
def test_it_says_which_method_it_chose(source, tol, method):
    result = sdpbench.solve(source, tol=tol)
    assert (result.verdict, result.solution.extras["chosen"]) == ("solved", method)


def test_it_falls_back_when_its_first_choice_fails(monkeypatch):
    monkeypatch.setattr(low_rank, "solve", lambda data, settings: Solution(Claim.STALLED))
    result = sdpbench.solve("maxcut:n=150,degree=5")
    assert result.verdict == "solved"
    assert (result.solution.extras["chosen"], result.solution.extras["failed"]) == (
        "interior-point",
        "low-rank (stalled)",
    )
