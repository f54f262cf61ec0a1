import json
import math
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import sdpbench
from sdpbench.conformance import cases

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def project(tmp_path):
    ignored = shutil.ignore_patterns("results", "reports", ".snakemake")
    return shutil.copytree(EXAMPLES, tmp_path / "my project", ignore=ignored)


@pytest.mark.parametrize("case", cases(), ids=lambda case: case.name)
def test_the_python_solver_conforms(case):
    assert sdpbench.solve(case.problem, str(EXAMPLES / "admm.py"), tol=1e-4, time_limit=30).verdict == case.verdict


def test_the_generator_has_its_closed_form():
    result = sdpbench.solve(f"{EXAMPLES / 'markov_chain.py'}:n=6", "cvxopt")
    assert result.objective == pytest.approx(math.cos(math.pi / 6), abs=1e-5)


def test_the_program_solves_a_cycle_from_the_command_line(project):
    (project / "cycle.txt").write_text("5 5\n1 2 1\n2 3 1\n3 4 1\n4 5 1\n5 1 1\n")
    command = [sys.executable, "-m", "sdpbench", "solve", "cycle.txt", "--solver=mixing", "--option=rank=3", "--json"]
    row = json.loads(subprocess.check_output(command, cwd=project))
    assert row["objective"] == pytest.approx(2.5 * (1 + math.cos(math.pi / 5)), rel=1e-6)


def test_the_example_project_runs(project):
    ran = subprocess.run([sys.executable, "-m", "snakemake", "--cores=1"], cwd=project, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    runs = sdpbench.load_runs(project / "results")
    assert runs.groupby(["solver", "verdict"]).size().to_dict() == {
        ("admm", "solved"): 4,
        ("interior-point", "solved"): 2,
        ("mixing", "not_applicable"): 1,
        ("mixing", "solved"): 1,
    }
    assert (project / "reports/index.html").is_file()
