import shutil
import subprocess

import numpy as np
import pytest
from scipy import sparse

from sdpbench.errors import InputError
from sdpbench.formats import read_solution, write_sdpa, write_solution
from sdpbench.problems import SDP, MaxCut
from sdpbench.solution import Claim, Factor, Solution
from sdpbench.verify import verify

SMALL = SDP.from_blocks([1], [[[2, 1], [1, 2]], [1, 0]], [[np.eye(2)], [[1, 1]]])


def test_writing_then_reading_is_exact(tmp_path, random_sdp):
    for seed in range(30):
        sdp = random_sdp(seed)
        x = np.random.default_rng(seed).standard_normal(sdp.m)
        write_solution(tmp_path / "out", sdp, Solution(x=x, X=sdp.cone.split(sdp.constant())))
        again = read_solution(tmp_path / "out", sdp)
        assert np.array_equal(again.x, x)
        assert np.array_equal(sdp.cone.join(again.X), sdp.constant())
        assert np.array_equal(sdp.cone.join(again.Z), sdp.slack(x))


def test_the_layout(tmp_path):
    write_solution(tmp_path / "out", SMALL, Solution(x=np.array([3.0]), X=[Factor(np.full((2, 1), 0.5)), np.zeros(2)]))
    Z = ["1 1 1 1 1.0", "1 1 1 2 -1.0", "1 1 2 2 1.0", "1 2 1 1 2.0", "1 2 2 2 3.0"]
    assert (tmp_path / "out").read_text().splitlines() == ["3.0", *Z, "2 1 1 1 0.25", "2 1 1 2 0.25", "2 1 2 2 0.25"]


def test_the_slack_of_a_ray_has_no_constant(tmp_path):
    write_solution(tmp_path / "out", SMALL, Solution(Claim.DUAL_INFEASIBLE, x=np.ones(1)))
    again = read_solution(tmp_path / "out", SMALL)
    assert again.X is None
    assert np.array_equal(SMALL.cone.join(again.Z), SMALL.cone.identity())


def test_both_triangles_may_differ_by_rounding_only(file):
    lines = "3\n2 1 1 1 1\n2 1 1 2 1e-17\n2 1 2 1 "
    assert read_solution(file(lines + "-3e-17"), SMALL).X[0] == pytest.approx(np.diag([1, 0]))
    with pytest.raises(InputError, match="conflicting"):
        read_solution(file(lines + "1e-6"), SMALL)


def test_a_point_too_large_to_write_densely_is_refused(tmp_path):
    n = 20_000
    with pytest.raises(InputError, match="limit"):
        write_solution(
            tmp_path / "out", MaxCut(sparse.eye_array(n, format="csr")), Solution(X=[Factor(np.ones((n, 1)))])
        )
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("content", "cause"), [("1 2\n", "line 1.*vector x"), ("1\n3 1 1 1 1\n", "line 2.*matrix")])
def test_a_solution_of_another_problem_is_refused(file, content, cause):
    with pytest.raises(InputError, match=cause):
        read_solution(file(content), SMALL)


@pytest.mark.skipif(not shutil.which("csdp"), reason="needs csdp")
def test_csdp_reads_our_problem_and_we_read_its_solution(tmp_path):
    write_sdpa(SMALL, tmp_path / "in")
    subprocess.run(["csdp", "in", "out"], cwd=tmp_path, check=True, capture_output=True)
    found = verify(SMALL, read_solution(tmp_path / "out", SMALL), 1e-6)
    assert (found.verdict, found.objective) == ("solved", pytest.approx(3))
