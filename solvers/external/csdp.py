"""The program `csdp`. It reads its parameters from `param.csdp` in the working folder, and calls X the primal."""

import re
from typing import Any

import numpy as np

from sdpbench.arrays import Array
from sdpbench.problems import Problem
from sdpbench.settings import Settings
from sdpbench.solution import Claim, OwnClock, Solution

from .files import SOLUTION, Workspace, prepare
from .program import Transcript

OPTIONS = (
    "axtol", "atytol", "objtol", "pinftol", "dinftol", "maxiter", "minstepfrac", "maxstepfrac", "minstepp", "minstepd",
    "usexzgap", "tweakgap", "affine", "printlevel", "perturbobj", "fastmode",
)  # fmt: skip
CLAIMS = {0: Claim.OPTIMAL, 1: Claim.DUAL_INFEASIBLE, 2: Claim.PRIMAL_INFEASIBLE, 4: Claim.ITERATION_LIMIT}
"""By exit status."""
BANNER = "CSDP "
"""Printed once the file has been read, before any preprocessing."""
OUTCOME = r"^(Success|Partial Success|Failure)"
"""Printed before the errors are measured and the solution is written."""


def convert(problem: Problem, settings: Settings[dict[str, Any]]) -> Workspace:
    return prepare("csdp", problem, settings.options, OPTIONS)


def solve(data: Workspace, settings: Settings[dict[str, Any]]) -> Transcript | None:
    sdp = data.form.sdp
    parameters = {
        "axtol": settings.tol * _norm_ratio(sdp.c),
        "atytol": settings.tol * _norm_ratio(sdp.F0.data),
        "objtol": data.gap_tolerance(settings.tol),
        **data.options,
    }
    (data.folder / "param.csdp").write_text("".join(f"{name}={value}\n" for name, value in parameters.items()))
    transcript = data.run([SOLUTION], settings, BANNER)
    if transcript and re.search("allocation failed|failed to allocate", transcript.text, re.IGNORECASE):
        raise MemoryError("CSDP could not allocate its storage")
    if transcript and "too large to be solved in 32 bit mode" in transcript.text:
        raise MemoryError("this build of CSDP has 32-bit indices, and the problem is too large for them")
    return transcript


def recover(transcript: Transcript | None, data: Workspace) -> Solution:
    if transcript is None:
        return Solution(Claim.TIME_LIMIT)
    iterations = max(map(int, re.findall(r"^Iter: *(\d+)", transcript.text, re.MULTILINE)), default=0)
    solution = data.read(CLAIMS.get(transcript.status, Claim.STALLED), transcript, iterations)
    begun, ended = transcript.when(BANNER), transcript.when(OUTCOME)
    if begun and ended:
        # On a busy machine both lines may be read at once. All that is known then is the time since the launch.
        solution.own_clock = OwnClock(ended[0] - begun[0] or ended[0])
    return solution


def _norm_ratio(entries: Array) -> float:
    """CSDP's residuals are relative to a Euclidean norm of the data, and the DIMACS errors to the largest entry."""
    return float((1 + np.abs(entries).max(initial=0.0)) / (1 + np.linalg.norm(entries)))
