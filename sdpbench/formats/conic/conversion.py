"""Turn a conic program into the general form, and the general form's solution back."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array
from sdpbench.formats.conic.elimination import eliminate
from sdpbench.formats.conic.embedding import embed, multipliers
from sdpbench.formats.conic.program import ConicProgram
from sdpbench.formats.conic.splitting import split_long_cones
from sdpbench.problems import SDP

WORTH_TRYING = 3
"""The second form is built only if it could be this many times cheaper than the first."""


@dataclass(frozen=True, eq=False)
class Conversion:
    sdp: SDP
    recover: Callable[[Array, Array], tuple[Array, Array]]
    """Takes x and the flat X of the general form to the program's variable x and its multipliers v."""


def convert(program: ConicProgram) -> Conversion:
    """Convert a program as it is stated: its variable becomes x."""
    with np.errstate(over="ignore", invalid="ignore"):  # `embed` refuses what has overflowed.
        elimination = eliminate(program) if program.cones.zero else None
        reduced = elimination.reduced if elimination else program
        split, rows = split_long_cones(reduced)
        sdp = embed(split)

    def recover(x: Array, X: Array) -> tuple[Array, Array]:
        x, v = x[: reduced.variables], multipliers(split.cones, sdp, X)[rows]
        return (elimination.point(x), elimination.multipliers(v)) if elimination else (x, v)

    return Conversion(sdp, recover)


def convert_dual(program: ConicProgram) -> Conversion:
    """Convert a program by way of its dual: its cones become X."""
    dual = convert(program.dual())

    def recover(x: Array, X: Array) -> tuple[Array, Array]:
        v, dual_multipliers = dual.recover(x, X)
        return -dual_multipliers[: program.variables], v

    return Conversion(dual.sdp, recover)


def cheaper_conversion(program: ConicProgram) -> Conversion:
    """Convert the program or its dual, whichever makes the cheaper step of an interior-point method."""
    stated, dual = program.variables - program.cones.zero, program.cones.rows - program.variables  # The least m.
    likely, other = (convert_dual, convert) if dual <= stated else (convert, convert_dual)
    first = likely(program)
    if WORTH_TRYING * _work(max(stated, dual), program.data.nnz) >= _step_work(first):
        return first
    return min(first, other(program), key=_step_work)


def _step_work(conversion: Conversion) -> float:
    F = conversion.sdp.F
    return _work(conversion.sdp.m, F.nnz if sparse.issparse(F) else F.size)


def _work(m: int, entries: int) -> float:
    """Estimate the operations that form and factorise the Schur complement."""
    return m**3 / 3 + m * entries
