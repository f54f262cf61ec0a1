import shutil
import sys
import tempfile

import numpy as np
import pytest

from sdpbench import SDP, Claim, InputError, NotApplicable, Settings, Unavailable
from sdpbench.conformance import cases
from sdpbench.solvers import executable
from sdpbench.verify import verify

# min x s.t. x >= 2, with X = 1.
TINY = SDP.from_blocks([1], [[2]], [[[1]]])
ANSWER = "printf '2\\n2 1 1 1 1\\n' > \"$0\""
CASES = {case.name: case for case in cases()}
LINEAR_SEDUMI = """
import sys
from scipy.io import loadmat, savemat
data = loadmat(sys.argv[1])
a, b, c = data["A"].toarray().item(), data["b"].item(), data["c"].toarray().item()
if b / a < 0:
    savemat(sys.argv[2], dict(y=-1 / a))
    print("claim: primal_infeasible")
else:
    savemat(sys.argv[2], dict(x=b / a, y=c / a))
"""


def run(command, problem=TINY, time_limit=20.0, **options):
    settings = Settings({"command": command, **options}, tol=1e-7, time_limit=time_limit, threads=3)
    job = executable.convert(problem, settings)
    return executable.recover(executable.solve(job, settings), job)


def shell(script, *arguments, **keywords):
    return run(["sh", "-c", script, "{solution}", *arguments], **keywords)


def test_an_answer_is_read_and_no_file_is_left(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    solution = shell(f"{ANSWER}; touch litter; echo iterations: 12")
    assert (solution.claim, solution.iterations, verify(TINY, solution).objective) == (Claim.OPTIMAL, 12, 2)
    assert not list(tmp_path.iterdir())


def test_placeholders_reach_the_program_as_plain_text(tmp_path):
    words = ["--tol={tol}", "{threads}", "{time_limit}", "{label}", "{rank=4}", "{depth=1}", "{{tol}}", "x{1}", "${a}"]
    record = tmp_path / "arguments"
    shell(f"{ANSWER}; printf '%s\\n' \"$@\" > '{record}'", *words, label="a b; $(c) {tol}", depth=True)
    expected = ["--tol=1e-07", "3", "20", "a b; $(c) {tol}", "4", "true", "{tol}", "x{1}", "${a}"]
    assert record.read_text().splitlines() == expected


@pytest.mark.parametrize(
    ("command", "options", "cause"),
    [
        ("program {input}", {}, "list of arguments"),
        (["program", "{inptu}"], {}, "did you mean 'input'"),
        (["program", "{rank=1}"], {"rnak": 2}, "did you mean 'rank'"),
        (["program"], {"input": "mps"}, "input format"),
    ],
)
def test_a_bad_declaration_is_refused(command, options, cause):
    with pytest.raises(InputError, match=cause):
        run(command, **options)


@pytest.mark.parametrize(
    ("script", "error", "message"),
    [
        ("echo out of licences; exit 3", RuntimeError, "status 3 and wrote no solution: out of licences"),
        ("echo claim: primal_infeasible", RuntimeError, "wrote no solution"),
        ('echo nan > "$0"', RuntimeError, "cannot be read"),
        (f"{ANSWER}; echo claim: optimum", RuntimeError, "did you mean 'optimal'"),
        ("echo claim: not_applicable needs a cone", NotApplicable, "needs a cone"),
    ],
)
def test_failures_say_what_happened(script, error, message):
    with pytest.raises(error, match=message):
        shell(script)


def test_a_missing_program_is_unavailable(tmp_path):
    with pytest.raises(Unavailable):
        run([str(tmp_path / "missing")])


def test_other_endings():
    assert shell("exec sleep 30", time_limit=0.1).claim == Claim.TIME_LIMIT
    assert shell("echo claim: stalled").claim == Claim.STALLED
    assert shell(f"{ANSWER}; exit 1").claim == Claim.UNKNOWN


def test_a_claim_of_infeasibility_is_checked_against_its_ray():
    script, infeasible = 'echo 1 > "$0"; echo claim: dual_infeasible', SDP.from_blocks([-1], [[2]], [[[1]]])
    assert verify(infeasible, shell(script, problem=infeasible)).verdict == "dual_infeasible"
    assert verify(TINY, shell(script)).verdict == "inaccurate"


@pytest.mark.parametrize(("cost", "verdict"), [(3, "solved"), (-3, "dual_infeasible")])
def test_sedumi_input_and_its_sense_of_primal(cost, verdict):
    problem = SDP.from_blocks([cost], [[2]], [np.array([[4]])])
    solution = run([sys.executable, "-c", LINEAR_SEDUMI, "{input}", "{solution}"], problem, input="sedumi")
    assert verify(problem, solution).verdict == verdict


@pytest.mark.skipif(not shutil.which("csdp"), reason="needs csdp")
@pytest.mark.parametrize("name", ["irregular-blocks", "diagonal-blocks", "maxcut", "packing"])
def test_csdp_needs_no_wrapper(name):
    found = verify(CASES[name].problem, run(["csdp", "{input}", "{solution}"], CASES[name].problem), 1e-5)
    assert (found.verdict, found.objective) == ("solved", pytest.approx(CASES[name].optimum, rel=1e-5))
