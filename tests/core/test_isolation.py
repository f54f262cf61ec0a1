"""Solvers that misbehave get the right verdict and leave nothing behind."""

import os
import subprocess
import sys
import textwrap

import psutil
import pytest

PREAMBLE = """
import ctypes, os, signal, subprocess, sys, time
import numpy as np
from sdpbench import Claim, NotApplicable, Solution

def answer(error=0.0):
    return Solution(x=np.array([1.0 + error]), X=[np.array([[0.5, -0.5], [-0.5, 0.5]])])

def note(pid):
    with open({pids!r}, "a") as file:
        print(pid, file=file)

def solve(problem, settings):
    note(os.getpid())
"""


@pytest.fixture
def run(cli, tiny, tmp_path):
    def run(body, *flags):
        pids = tmp_path / "pids"
        source = PREAMBLE.format(pids=str(pids)) + textwrap.indent(textwrap.dedent(body), "    ")
        (tmp_path / "solver.py").write_text(source)
        done = cli("solve", tiny, "--solver", "solver.py", "--json", *flags)
        assert not [pid for pid in map(int, pids.read_text().split()) if psutil.pid_exists(pid)]
        assert done.returncode == (0 if done.row["verdict"] == "solved" else 1)
        return done.row

    return run


def test_a_hang_is_a_time_limit_even_with_signals_ignored(run):
    row = run("signal.signal(signal.SIGTERM, signal.SIG_IGN)\nwhile True: pass", "--time-limit", 0.2)
    assert (row["verdict"], row["exit"], row["claim"]) == ("time_limit", "time_limit", None)


def test_a_right_answer_after_the_limit_does_not_count(run):
    assert run("time.sleep(0.3)\nreturn answer()", "--time-limit", 0.1)["verdict"] == "time_limit"


@pytest.mark.parametrize(
    ("body", "exit"),
    [
        ("ctypes.string_at(0)", "signal SIGSEGV"),
        ("sys.exit(3)", "status 3"),
        ("os._exit(0)", "status 0"),
        ("1 / 0", "exception"),
        ("return 7", "exception"),
    ],
)
def test_crashes(run, body, exit):
    row = run(body)
    assert (row["verdict"], row["exit"]) == ("crashed", exit)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux hands a daemon back to its ancestor")
def test_children_and_daemons_end_with_the_run(run):
    body = """
        note(subprocess.Popen(["sleep", "600"]).pid)
        note(subprocess.Popen(["sleep", "600"], start_new_session=True).pid)
        return answer()
    """
    assert run(body)["verdict"] == "solved"


@pytest.mark.parametrize(
    "body",
    [
        "kept = []\nwhile True: kept.append(np.ones(10**6))",
        "np.ones(10**11)",
        "subprocess.run([sys.executable, '-c', 'import time; a = b\"x\" * 9 * 10**8; time.sleep(600)'])",
    ],
)
def test_endless_allocation_is_a_memory_limit(run, body):
    assert run(body, "--memory-limit", 300)["verdict"] == "memory_limit"


@pytest.mark.parametrize(
    ("words", "verdict"),
    [
        ("memory allocation of 137976348672 bytes failed", "memory_limit"),
        ("terminate called after throwing an instance of 'std::bad_alloc'", "memory_limit"),
        ("assertion failed: index < length", "crashed"),
    ],
)
def test_a_library_that_aborts_is_judged_by_its_last_words(run, words, verdict):
    """Rust and C++ abort when an allocation fails. With SciPy loaded, Python's stack dump then fills a page."""
    row = run(f"import scipy.io, scipy.optimize\nprint({words!r}, flush=True)\nos.abort()")
    assert (row["verdict"], row["exit"]) == (verdict, "signal SIGABRT")


def test_peak_memory_is_the_solvers_own(run):
    small, large = run("return answer()"), run("np.ones(25 * 2**20)\nreturn answer()")
    assert large["peak_memory_mb"] - small["peak_memory_mb"] == pytest.approx(200, abs=15)


def test_changing_the_data_does_not_fool_the_verifier(run):
    row = run("problem.F0.data[:] *= 2\nreturn answer(1.0)")
    assert (row["claim"], row["verdict"]) == ("optimal", "inaccurate")


def test_a_loose_answer_is_retried_and_every_attempt_is_kept(run):
    row = run("return answer(200 * settings.tol)")
    assert [attempt["verdict"] for attempt in row["attempts"]] == ["inaccurate", "solved"]
    assert row["solve_seconds"] == row["attempts"][-1]["solve_seconds"]
    assert len(run("return answer(settings.tol**0.1)")["attempts"]) == 4


@pytest.mark.parametrize(("error", "verdict"), [(0.0, "solved"), (0.1, "inaccurate"), (-0.1, "inaccurate")])
def test_one_side_is_judged_against_a_reference(run, error, verdict):
    row = run(f"return Solution(x=answer({error}).x)")
    assert (row["verdict"], row["other_side_from"]) == (verdict, "auto")


def test_a_failed_assumption_is_named(run):
    row = run("raise NotApplicable('needs a cube')")
    assert (row["verdict"], row["reason"]) == ("not_applicable", "needs a cube")


def test_a_solver_cannot_shorten_its_own_time(run):
    assert run("time.sleep(0.2)\ns = answer()\ns.io_seconds = 0.2\nreturn s")["solve_seconds"] >= 0.2


def test_threads_are_fixed_and_workers_stay_light(run):
    body = """
        from threadpoolctl import threadpool_info
        print("noise that must stay out of the JSON")
        solution = answer()
        solution.extras["threads"] = [library["num_threads"] for library in threadpool_info()]
        solution.extras["heavy"] = [m for m in ("pandas", "matplotlib", "cvxpy", "numba") if m in sys.modules]
        return solution
    """
    threads = min(2, os.cpu_count())
    extras = run(body, "--threads", threads)["extras"]
    assert (set(extras["threads"]), extras["heavy"]) == ({threads}, [])


def test_the_command_itself_imports_no_numerics():
    code = "import sys, sdpbench.cli; print([m for m in ('numpy', 'yaml', 'pandas') if m in sys.modules])"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"
