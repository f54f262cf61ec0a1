import shlex

import pytest

import sdpbench
from sdpbench.catalog import SOLVERS
from sdpbench.formats import read_solution
from sdpbench.verify import verify


def test_solve_prints_one_row_and_writes_the_verified_point(cli, tiny, tmp_path):
    done = cli("solve", tiny, "--json", "--solution", "out.sol")
    assert (done.returncode, done.row["verdict"], done.row["lower_bound"]) == (0, "solved", None)
    assert done.row["objective"] == pytest.approx(1, abs=1e-5)
    problem = sdpbench.load(tiny)
    assert verify(problem, read_solution(tmp_path / "out.sol", problem)).error == pytest.approx(done.row["error"])


def test_a_rows_command_repeats_it(cli, tiny):
    tiny.rename(tiny.with_name("it's $a é.dat-s"))
    first = cli("solve", "it's $a é.dat-s", "--solver", "potential-reduction", "--option", "nu=7", "--json").row
    again = cli(*shlex.split(first["command"])[1:], "--json").row
    assert first["verdict"] == "solved"
    for key in ("label", "objective", "iterations", "instance_hash"):
        assert again[key] == first[key]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "absent.dat-s"], "absent.dat-s: no such file"),
        (["solve", "pakking:m=3"], "did you mean 'packing'"),
        (["solve", "packing:m=x,n=3"], "'m' must be a whole number"),
        (["solve", "packing:m=3,n=3,sead=1"], "did you mean 'seed'"),
        (["solve", "packing:m"], "expected KEY=VALUE"),
        (["solve", "maxcut:graph=absent.txt"], "absent.txt: no such file"),
        (["solve", "."], "is a folder"),
        (["solve", "tiny.dat-s", "--solver", "clarabell"], "did you mean 'clarabel'"),
        (["solve", "tiny.dat-s", "--solver", "potential-reduction", "--option", "nuu=3"], "did you mean 'nu'"),
        (["solve", "tiny.dat-s", "--tol", "nan"], "positive number"),
        (["solve", "tiny.dat-s", "--solution", "tiny.dat-s"], "would overwrite"),
        (["solve", "tiny.dat-s", "--solution", "absent/out.sol"], "cannot be written"),
        (["convert", "tiny.dat-s", "tiny.dat-s"], "would overwrite"),
        (["compare", "old", "new"], "no such file"),
        (["fetch", "sdplip"], "did you mean 'sdplib'"),
    ],
)
def test_bad_input_gets_a_message_and_status_2(cli, tiny, arguments, message):
    done = cli(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr


def test_a_missing_program_says_how_to_install_it(cli, tiny, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    done = cli("solve", tiny, "--solver", "csdp", "--json")
    assert (done.returncode, done.row["verdict"]) == (1, "unavailable")
    assert "coinor-csdp" in done.row["reason"]


def test_convert_keeps_the_problem_and_its_structure(cli, tmp_path):
    assert cli("convert", "packing:m=4,n=3,seed=1", "out.dat-s").returncode == 0
    written, generated = sdpbench.load(tmp_path / "out.dat-s"), sdpbench.load("packing:m=4,n=3,seed=1")
    assert (written.C == generated.C).all()
    assert (written.A == generated.A).all()


def test_list_names_everything(cli):
    listed = cli("list").stdout.replace(":", " ").split()
    assert {*SOLVERS, "matrix-norm", "baes-buergisser"} <= set(listed)


def test_init_overwrites_nothing(cli, tmp_path):
    assert cli("init", "project").returncode == 0
    (tmp_path / "project/config.yaml").write_text("mine")
    assert cli("init", "project").returncode == 2
    assert (tmp_path / "project/config.yaml").read_text() == "mine"


def test_check_fails_a_solver_that_only_claims(cli, tmp_path):
    (tmp_path / "liar.py").write_text("from sdpbench import Solution\ndef solve(p, s): return Solution('stalled')")
    done = cli("check", "liar.py")
    assert (done.returncode, "passes 0 of" in done.stdout) == (1, True)
