"""What the adapters promise beyond a right answer."""

import shutil
import sys

import numpy as np
import pytest

import sdpbench
from sdpbench.conformance import cases
from sdpbench.errors import InputError, NotApplicable, Unavailable
from sdpbench.problems import SDP, Packing
from sdpbench.settings import Settings
from sdpbench.solution import Claim
from sdpbench.solvers.external.form import choose_form
from sdpbench.solvers.external.program import run_program

CASES = {case.name: case for case in cases()}
ITERATION_LIMITS = {
    "scs": "max_iters",
    "clarabel": "max_iter",
    "cvxopt": "maxiters",
    "sdpa": "maxIteration",
    "csdp": "maxiter",
    "dsdp": "maxit",
}


def solve(problem, solver, *arguments, **keywords):
    try:
        return sdpbench.solve(problem, solver, *arguments, **keywords)
    except Unavailable as error:
        pytest.skip(str(error))


@pytest.mark.parametrize("solver", ITERATION_LIMITS)
def test_a_loose_tolerance_stops_earlier(solver):
    problem = CASES["irregular-blocks"].problem
    loose, tight = (solve(problem, solver, tol, attempts=1).solution.iterations for tol in (1e-2, 1e-7))
    assert 0 < loose < tight


@pytest.mark.parametrize("solver", ITERATION_LIMITS)
def test_native_options_reach_the_solver(solver):
    result = solve(CASES["irregular-blocks"].problem, solver, options={ITERATION_LIMITS[solver]: 2})
    assert result.solution.claim == Claim.ITERATION_LIMIT
    assert result.verdict == "inaccurate"


@pytest.mark.parametrize("solver", [*ITERATION_LIMITS, "highs"])
def test_an_unknown_option_is_named(solver):
    with pytest.raises(InputError, match="nonsense"):
        solve(CASES["linear-program"].problem, solver, options={"nonsense": 1})


@pytest.mark.parametrize("solver", ["scs", "clarabel", "csdp", "dsdp"])
def test_own_time_limits_are_used(solver):
    result = solve("packing:m=30,n=20", solver, 1e-12, time_limit=1e-4)
    assert result.solution.claim == Claim.TIME_LIMIT


@pytest.mark.parametrize("solver", ["csdp", "dsdp"])
def test_programs_leave_the_working_folder_alone(solver, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "param.csdp").write_text("maxiter=1\n")
    result = solve(CASES["one-block"].problem, solver)
    assert result.verdict == "solved"
    assert result.attempt.clock == "own"
    assert result.solve_seconds > 0
    assert [path.name for path in tmp_path.iterdir()] == ["param.csdp"]


@pytest.mark.parametrize(
    ("solver", "program", "message"),
    [
        ("csdp", "csdp", "Storage allocation failed!"),
        ("csdp", "csdp", "This problem is too large to be solved in 32 bit mode!"),
        ("dsdp", "dsdp5", "Memory Error in routine 'DSDPSetup'."),
    ],
)
def test_a_program_without_memory_raises(solver, program, message, tmp_path, monkeypatch):
    from importlib import import_module

    (tmp_path / program).write_text(f'#!/bin/sh\necho "{message}"\nexit 205\n')
    (tmp_path / program).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    adapter = import_module(f"sdpbench.solvers.external.{solver}")
    with pytest.raises(MemoryError):
        adapter.solve(adapter.convert(CASES["one-block"].problem, Settings({})), Settings({}))


def test_a_problem_beyond_cvxopts_indices_is_a_matter_of_memory():
    """Its dense factorisation has n^2 m = 2.5e9 entries, and 2^31 is 2.1e9."""
    with pytest.raises(MemoryError, match="32-bit"):
        solve(sdpbench.load("theta:n=500,edges=10000,seed=0"), "cvxopt")


@pytest.mark.parametrize("solver", ["sdpa", "csdp"])
def test_a_zero_constraint_is_declined(solver):
    problem = SDP.from_blocks([1, 0], [np.eye(2)], [[np.eye(2), np.zeros((2, 2))]])
    with pytest.raises(NotApplicable, match="F_2"):
        solve(problem, solver)


def test_cvxpy_backends_are_checked():
    with pytest.raises(InputError, match="CLARABEL"):
        sdpbench.solve(CASES["one-block"].problem, "cvxpy:clarable")
    with pytest.raises(NotApplicable):
        sdpbench.solve(CASES["one-block"].problem, "cvxpy:scipy")


def test_the_form_with_fewer_unknowns_is_chosen():
    sizes = {name: choose_form(CASES[name].problem, {})[0].sdp.m for name in ("packing", "packing-many-constraints")}
    assert sizes == {"packing": 6, "packing-many-constraints": 3 * 4 // 2}
    with pytest.raises(NotApplicable):
        choose_form(CASES["one-block"].problem, {"form": "exchanged"})


@pytest.mark.parametrize("name", ["theta", "maxcut", "packing"])
def test_the_exchanged_form_has_the_same_answer(name):
    result = solve(CASES[name].problem, "clarabel", 1e-7, options={"form": "exchanged"})
    assert (result.verdict, result.solution.extras["form"]) == ("solved", "exchanged")
    assert result.objective == pytest.approx(CASES[name].optimum, rel=1e-6)


def test_the_exchanged_form_exchanges_rays():
    unbounded = Packing(np.eye(2), np.array([[1.0, 0, 0, -1]]))
    negative_trace = SDP.from_blocks([-1], [np.eye(2)], [[np.eye(2)]])
    verdicts = [solve(p, "clarabel", options={"form": "exchanged"}).verdict for p in (unbounded, negative_trace)]
    assert verdicts == ["primal_infeasible", "dual_infeasible"]


def test_a_transcript_has_every_line_and_the_status(tmp_path):
    script = "import os, sys; print(os.getcwd()); print('$HOME; b', file=sys.stderr, end=''); sys.exit(3)"
    transcript = run_program([sys.executable, "-S", "-c", script], cwd=tmp_path, echo=False)
    assert (transcript.status, transcript.lines) == (3, [str(tmp_path), "$HOME; b"])
    assert 0 < transcript.times[0] <= transcript.times[1] <= transcript.seconds


def test_programs_that_fail_to_start_die_or_overrun():
    with pytest.raises(Unavailable):
        run_program(["sdpbench-no-such-program"])
    with pytest.raises(RuntimeError, match="signal 11"):
        run_program(["sh", "-c", "kill -SEGV $$"])
    with pytest.raises(TimeoutError):
        run_program([shutil.which("sleep"), "60"], time_limit=0.05)
