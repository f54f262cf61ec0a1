"""Turn a conic program into the general form, and the general form's solution back."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array
from sdpbench.formats.conic.elimination import Elimination, eliminate
from sdpbench.formats.conic.embedding import embed, multipliers
from sdpbench.formats.conic.program import ConicProgram
from sdpbench.problems import SDP


@dataclass(frozen=True, eq=False)
class Conversion:
    """`sdp` is the general form of `program`, or of the source's dual if `dualised`."""

    sdp: SDP
    program: ConicProgram
    elimination: Elimination | None
    dualised: bool = False

    def recover(self, x: Array, X: Array) -> tuple[Array, Array]:
        """Return the source's variable and multipliers, given x and the flat X of the general form."""
        reduced = self.elimination.reduced if self.elimination else self.program
        x, v = x[: reduced.variables], multipliers(reduced.cones, self.sdp, X)
        if self.elimination:
            x, v = self.elimination.point(x), self.elimination.multipliers(v)
        return (-v[: self.program.cones.zero], x) if self.dualised else (x, v)


def convert(program: ConicProgram) -> Conversion:
    """Convert a program as it is stated: its variable becomes x."""
    with np.errstate(over="ignore", invalid="ignore"):  # `embed` refuses what has overflowed.
        elimination = eliminate(program) if program.cones.zero else None
        return Conversion(embed(elimination.reduced if elimination else program), program, elimination)


def cheaper_conversion(program: ConicProgram) -> Conversion:
    """Convert the program or its dual, whichever makes the cheaper step of an interior-point method."""
    least = {False: program.variables - program.cones.zero, True: program.cones.rows - program.variables}

    def attempt(dualised: bool) -> Conversion:
        return replace(convert(program.dual() if dualised else program), dualised=dualised)

    first = attempt(least[True] <= least[False])
    if max(least.values()) ** 3 / 3 >= _work(first.sdp):
        return first
    return min(first, attempt(not first.dualised), key=lambda conversion: _work(conversion.sdp))


def _work(sdp: SDP) -> float:
    """Estimate the operations that form and factorise the Schur complement."""
    return float(sdp.m**3 / 3 + sdp.m * (sdp.F.nnz if sparse.issparse(sdp.F) else sdp.F.size))
