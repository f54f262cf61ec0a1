"""The real pipeline, in a folder that `sdpbench init` wrote."""

import os
import pty
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

from sdpbench import load_runs
from sdpbench.cli import main

TINY = "1\n1\n2\n1.0\n0 1 1 2 -{value}\n1 1 1 1 1.0\n1 1 2 2 1.0\n"
SOLVER = """
import os, subprocess, time
from pathlib import Path
import numpy as np
from sdpbench import Solution

def solve(problem, settings):
    here, value = Path(__file__).parent, -problem.constant()[1]
    with (here / "calls").open("a") as calls:
        print(value, file=calls)
    if (here / f"hang-{value:g}").exists():
        child = subprocess.Popen(["sleep", "600"])
        (here / "pids.new").write_text(f"{os.getpid()} {child.pid}")
        (here / "pids.new").rename(here / "pids")
        time.sleep(600)
    if (here / "full").exists():
        open("/dev/full", "wb", buffering=0).write(b"x")
    return Solution(x=np.array([value]), X=[np.array([[0.5, -0.5], [-0.5, 0.5]])])
"""
CONFIG = "studies: []\ninstances: [my problems]\nsolvers: [mine]\nown_solvers: {mine: {file: mine.py}}\n"
CARRY_ON = "Finished runs are kept: run the same command to carry on."


class Project:
    def __init__(self, folder):
        self.folder = folder
        main(["init", str(folder)])
        (folder / "config.yaml").write_text(CONFIG)
        (folder / "mine.py").write_text(SOLVER)
        (folder / "my problems").mkdir()
        for value in (1, 2, 3):
            self.add(value)

    def add(self, value):
        (self.folder / "my problems" / f"{value}.dat-s").write_text(TINY.format(value=value))

    def start(self, *arguments, cores=1):
        command = [sys.executable, "-m", "snakemake", "--cores", str(cores), *arguments]
        output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        return subprocess.Popen(command, cwd=self.folder, start_new_session=True, **output)

    def run(self, *arguments, status=0, cores=1):
        process = self.start(*arguments, cores=cores)
        output = process.communicate(timeout=300)[0]
        assert process.returncode == status, output
        return output

    def calls(self):
        """The instances that were solved since this was last asked."""
        path = self.folder / "calls"
        values = sorted(map(float, path.read_text().split())) if path.exists() else []
        path.unlink(missing_ok=True)
        return values

    def rows(self):
        return sorted((self.folder / "results/rows").glob("*.json"))

    def assert_complete(self):
        runs = load_runs(self.folder / "results")
        assert (list(runs.objective), set(runs.verdict)) == ([1, 2, 3], {"solved"})


@pytest.fixture(autouse=True)
def interruptible():
    """A shell's background job ignores Ctrl-C, and the pipelines that the tests start would inherit that."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path / "é project")


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_only_what_changed_is_run_again(project):
    output = project.run()
    project.assert_complete()
    assert (project.folder / "reports/index.html").exists()
    assert project.calls() == [1, 2, 3]

    last_line = f"The report is at {project.folder.resolve() / 'reports/index.html'}\n"
    assert output.endswith(last_line) and "\n3 runs: 3 solved\n" in output
    assert len(output.splitlines()) <= 10 and "\r" not in output and "\x1b" not in output
    log = next((project.folder / ".snakemake/log").iterdir()).read_text()
    assert "Building DAG" in log and "mine on my problems/2.dat-s: solved" in log

    output = project.run()
    assert "Nothing to be done" in output and output.endswith(last_line)
    project.run("--config", "shift=3")
    assert project.calls() == []

    project.rows()[0].write_text("{")
    assert "will be run again" in project.run()
    assert len(project.calls()) == 1
    project.assert_complete()

    project.add(4)
    (project.folder / "my problems/bad.dat-s").write_text(TINY.format(value="x"))
    project.run("results/runs.csv")
    assert project.calls() == [4]
    bad = load_runs(project.folder / "results").set_index("verdict").loc["invalid_input"]
    assert "bad.dat-s, line 5" in bad.reason

    for name in ("4", "bad"):
        (project.folder / f"my problems/{name}.dat-s").unlink()
    project.run("results/runs.csv")
    project.assert_complete()


@pytest.mark.parametrize(
    ("hang", "kill", "number"),
    [(1, os.kill, signal.SIGKILL), (2, os.killpg, signal.SIGINT), (3, os.killpg, signal.SIGKILL)],
)
def test_a_kill_during_a_solve_leaves_no_solver_and_loses_no_row(project, hang, kill, number):
    (project.folder / f"hang-{hang}").touch()
    pipeline = project.start("results/runs.csv")
    wait_until((project.folder / "pids").exists)
    if hang == 1:
        assert "another pipeline" in project.run("results/runs.csv", status=2)
    kill(pipeline.pid, number)
    output = pipeline.communicate(timeout=120)[0]
    if number == signal.SIGINT:
        assert pipeline.returncode == 130 and output.endswith(CARRY_ON + "\n")
        assert "Error" not in output and "Exception" not in output
    wait_until(lambda: not any(running(int(pid)) for pid in (project.folder / "pids").read_text().split()))
    finished = set(project.calls()) - {hang}
    assert len(project.rows()) == len(finished)

    (project.folder / f"hang-{hang}").unlink()
    project.run("results/runs.csv")
    assert set(project.calls()) == {1, 2, 3} - finished
    project.assert_complete()


def test_ctrl_c_on_a_terminal_says_how_to_carry_on_and_leaves_no_solver(project):
    for value in (1, 2, 3):
        (project.folder / f"hang-{value}").touch()
    terminal, device = pty.openpty()
    # Opening its terminal makes that the session's own, so that the key becomes a signal.
    command = ["sh", "-c", 'exec "$@" <"$0" >"$0" 2>&1', os.ttyname(device), sys.executable, "-m", "snakemake", "-c1"]
    pipeline = subprocess.Popen(command, cwd=project.folder, start_new_session=True, env=os.environ | {"TERM": "xterm"})
    shown = os.read(terminal, 4096)
    os.close(device)
    while b": mine on" not in shown or not (project.folder / "pids").exists():
        shown += os.read(terminal, 4096)
    os.write(terminal, b"\x03\x03")
    with suppress(OSError):  # Linux ends a terminal's output with an error
        while chunk := os.read(terminal, 4096):
            shown += chunk
    os.close(terminal)

    assert pipeline.wait() == 130
    assert not any(running(int(pid)) for pid in (project.folder / "pids").read_text().split())
    lines = [line.rpartition("\r\x1b[K")[2] for line in shown.decode().split("\r\n")]
    assert lines[-3].startswith("0 of 3 done") and lines[-2:] == [f"Interrupted. {CARRY_ON}", ""]
    assert len(lines) <= 5


def test_only_quick_solves_are_repeated_and_a_kill_among_the_repeats_is_resumed(project):
    """The second instance's solver gives up at its time limit, the third file is unreadable, and one solver absent."""
    gives_up = "    if value == 2:\n        return Solution('time_limit')\n    return Solution("
    (project.folder / "mine.py").write_text(SOLVER.replace("    return Solution(", gives_up))
    (project.folder / "my problems/3.dat-s").write_text(TINY.format(value="x"))
    (project.folder / "config.yaml").write_text(
        "studies: []\ninstances: [my problems]\nsolvers: [mine, absent]\nrepeats: 3\nrepeat_below: 50\n"
        "own_solvers: {mine: {file: mine.py}, absent: {command: [no-such-program]}}"
    )
    pipeline = project.start("results/runs.csv")
    wait_until((project.folder / "results/.first-timings").exists)
    os.killpg(pipeline.pid, signal.SIGKILL)
    pipeline.communicate()

    output = project.run("results/runs.csv")
    runs = load_runs(project.folder / "results")
    assert runs.groupby(["solver", "verdict"]).repeat.agg(list).to_dict() == {
        ("mine", "solved"): [0, 1, 2],
        ("mine", "time_limit"): [0],
        ("mine", "invalid_input"): [0],
        ("absent", "unavailable"): [0, 0],
        ("absent", "invalid_input"): [0],
    }
    assert list(runs[runs.verdict == "unavailable"].n) == [2, 2]
    assert len(project.rows()) == 5 and project.calls().count(2) == 1
    assert "8 runs: 3 solved, 1 time_limit, 2 unavailable, 2 invalid_input" in output

    project.run("results/runs.csv", "--config", "repeat_below=1e-12")
    assert set(load_runs(project.folder / "results").repeat) == {0} and project.calls() == []


@pytest.mark.parametrize("sign", ["results/.lock", "results/logs/collect.log", "results/logs/report.log"])
def test_a_kill_between_solves_is_resumed(project, sign):
    pipeline = project.start()
    wait_until((project.folder / sign).exists)
    os.killpg(pipeline.pid, signal.SIGKILL)
    pipeline.communicate()
    project.run()
    project.assert_complete()
    assert project.calls() == [1, 2, 3]
    assert (project.folder / "reports/index.html").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_full_disk_is_not_kept_as_the_solvers_crash(project):
    (project.folder / "full").touch()
    output = project.run("results/runs.csv", status=1)
    assert "No space left on device" in output and "a job failed: mine on my problems/" in output
    assert CARRY_ON in output and "Snakemake's log is " in output
    assert project.rows() == []
    (project.folder / "full").unlink()
    project.run("results/runs.csv")
    project.assert_complete()


def test_order_and_cores_change_no_result(project):
    sources = ["packing:m=8,n=5,seed=3", "matrix-norm:k=3,p=4,seed=1"]
    tables = []
    for cores in (1, 2):
        sources.reverse()
        (project.folder / "config.yaml").write_text(f"studies: []\ninstances: {sources}\nsolvers: [auto, scs]")
        project.run(f"out{cores}/runs.csv", "--config", f"results=out{cores}", cores=cores)
        runs = load_runs(project.folder / f"out{cores}").sort_values("run_id")
        assert set(runs.concurrent_jobs) == {cores}
        tables.append(runs[["run_id", "instance_hash", "verdict", "iterations", "objective"]].to_numpy().tolist())
    assert tables[0] == tables[1]


def test_a_readers_warning_reaches_the_terminal_once(project):
    (project.folder / "loop.txt").write_text("1 2 1\n2 3 1\n3 3 1\n")
    (project.folder / "config.yaml").write_text("studies: []\ninstances: [loop.txt]\nsolvers: [auto, scs]")
    warnings = [line for line in project.run("results/runs.csv").splitlines() if "loops" in line]
    assert len(project.rows()) == 2
    assert len(warnings) == 1
    assert "loop.txt, line 3: loops" in warnings[0]


def test_a_misspelt_key_stops_the_pipeline_with_a_message(project):
    output = project.run("--config", "scael=paper", status=2)
    assert "unknown key 'scael'; did you mean 'scale'?" in output
    assert "Traceback" not in output


def test_the_rules_pass_snakemakes_lint(project):
    """Its one remark stands: jobs run in the pipeline's own environment, not in a conda one or a container."""
    remarks = [line.strip() for line in project.run("--lint", status=1).splitlines() if line.startswith("    * ")]
    assert set(remarks) == {"* Specify a conda environment or container for each rule.:"}
