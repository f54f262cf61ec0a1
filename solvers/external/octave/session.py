"""One run of a solver in Octave. Both solvers get SeDuMi's form,

    min c'x  s.t.  Ax = b,  x in K            max b'y  s.t.  c - A'y in K*

whose right side is the posed problem: A' is its A, c its b, b its -c, y its x, and x its z. So the primal of these
solvers is the posed problem's dual, and its equations are their free variables.
"""

import os
import shutil
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from scipy import sparse
from scipy.io import loadmat, savemat

from sdpbench.arrays import Array
from sdpbench.errors import Unavailable
from sdpbench.problems import Problem
from sdpbench.settings import Settings
from sdpbench.solution import Claim, OwnClock, Solution
from sdpbench.toolboxes import OCTAVE, Toolbox

from ..native_options import numeric_options
from ..posed import Posed, pose
from ..program import Transcript, run_program, thread_variables

PROBLEM, ANSWER = "problem.mat", "answer.mat"
READY, SOLVING, SOLVED = "sdpbench: ready", "sdpbench: solving", "sdpbench: solved"
"""The lines that `timed_solve.m` prints after its start-up, and as its clock starts and stops."""
FLAGS = ("--norc", "--no-history", "--no-window-system", "--quiet")
LARGEST_VARIABLE = 2**31 - 1
"""The bytes that one variable of a MATLAB file of level 5 can hold."""
BYTES_PER_ENTRY = 12
"""A sparse matrix has a value and a row index for each."""


@dataclass(frozen=True, eq=False)
class Session:
    """A folder of its own that holds the problem, and lasts as long as this object."""

    toolbox: Toolbox
    posed: Posed
    options: dict[str, float]
    directory: TemporaryDirectory[str]

    @property
    def folder(self) -> Path:
        return Path(self.directory.name)

    def run(self, settings: Settings[object]) -> Transcript | None:
        """Run Octave to its end. Return None if the solver's time runs out."""
        (self.folder / ANSWER).unlink(missing_ok=True)
        # No path enters Octave's code, so none needs quoting.
        search_path = os.pathsep.join(map(str, self.toolbox.search_path()))
        code = f"timed_solve(@{self.toolbox.name}_steps)"
        octave = Path(shutil.which(OCTAVE) or OCTAVE).absolute()
        try:
            transcript = run_program(
                [octave, *FLAGS, "--path", Path(__file__).parent, "--eval", code],
                cwd=self.folder,
                environment={"SDPBENCH_TOOLBOX": search_path, **thread_variables(settings.threads)},
                echo=settings.verbose,
                time_limit=settings.remaining(),
                clock_starts_at=SOLVING,
                clock_stops_at=SOLVED,
            )
        except TimeoutError:
            return None
        if transcript.status or not (self.folder / ANSWER).is_file():
            raise self._failure(transcript)
        return transcript

    def answer(self) -> dict[str, Array]:
        """Return the variables of the answer as vectors."""
        return {name: np.ravel(value) for name, value in loadmat(self.folder / ANSWER).items() if name[0] != "_"}

    def restore(self, claim: Claim, answer: Mapping[str, Array], transcript: Transcript) -> Solution:
        """Turn the answer into one to the problem. In `claim`, primal is the side of the solver's x."""
        x, y = (np.real(answer[name]).astype(float) if len(answer[name]) else None for name in "xy")
        solution = self.posed.restore(claim.swapped(), y, x, int(answer["iter"].item()))
        solution.own_clock = OwnClock(answer["seconds"].item(), answer["cpu_seconds"].item(), transcript.when(READY)[0])
        return solution

    def _failure(self, transcript: Transcript) -> Exception:
        title = self.toolbox.title
        errors = (line.partition("error: ")[2] for line in transcript.lines if "error: " in line)
        message = next(errors, f"Octave ended with status {transcript.status}")
        if "out of memory" in message:
            return MemoryError(f"{title} could not allocate its storage")
        if not transcript.when(READY):
            return Unavailable(f"{title} does not run in this Octave ({message}); {self.toolbox.how_to_build()}")
        return RuntimeError(f"{title} failed: {message}")


def prepare(
    toolbox: Toolbox,
    problem: Problem,
    given: Mapping[str, Any],
    known: Collection[str],
    defaults: Mapping[str, float],
    *,
    takes_rotated: bool,
) -> Session:
    """Write the problem, with the user's options over the adapter's defaults."""
    if missing := toolbox.missing():
        raise Unavailable(f"{toolbox.name} is not installed: {missing}")
    posed, native = pose(problem, given, "full", "normal-equations", keep_rotated=takes_rotated)
    options = {**defaults, **numeric_options(toolbox.title, native, known)}
    At = sparse.csc_array(posed.A).sorted_indices()
    At.eliminate_zeros()
    if BYTES_PER_ENTRY * max(At.nnz + At.shape[1], At.shape[0]) > LARGEST_VARIABLE:
        raise MemoryError("the constraints are too large for the MATLAB file that takes them to Octave")
    cones = posed.cones
    sizes = {"f": [cones.zero], "l": [cones.nonnegative], "q": cones.second_order, "r": cones.rotated, "s": cones.psd}
    session = Session(toolbox, posed, options, TemporaryDirectory(prefix=f"sdpbench-{toolbox.name}-"))
    variables = {
        "At": At,
        "b": -posed.c[:, None],
        "c": sparse.csc_array(posed.b[:, None]),
        "K": {kind: np.array([lengths], dtype=float) for kind, lengths in sizes.items()},
        "options": _nested(options),
    }
    savemat(session.folder / PROBLEM, variables)
    return session


def _nested(options: Mapping[str, float]) -> dict[str, Any]:
    """Make `cg.maxiter` a field of `cg`. All numbers become doubles, since Octave's integers round what they touch."""
    structure: dict[str, Any] = {}
    for name, value in options.items():
        group, _, field = name.rpartition(".")
        (structure.setdefault(group, {}) if group else structure)[field] = float(value)
    return structure
