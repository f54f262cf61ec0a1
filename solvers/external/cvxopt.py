"""CVXOPT's `conelp`, which solves min c'x s.t. Gx + s = h, Ax = b with s in a cone. It stores blocks in full."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array, Matrix
from sdpbench.errors import InputError, NotApplicable, unknown
from sdpbench.problems import Problem
from sdpbench.problems.conic import Cones
from sdpbench.settings import Settings
from sdpbench.solution import Claim, Solution

from ..numerics.linear_algebra.library import load
from .full_rank import with_full_rank
from .posed import Posed, pose

cvxopt = load("cvxopt", "cvxopt")

OPTIONS = ("abstol", "reltol", "feastol", "maxiters", "refinement", "kktreg", "kktsolver", "show_progress", "form")
CLAIMS = {
    "optimal": Claim.OPTIMAL,
    "primal infeasible": Claim.PRIMAL_INFEASIBLE,
    "dual infeasible": Claim.DUAL_INFEASIBLE,
}
MAX_ITERATIONS = 100
CHOLESKY_TOLERANCE = 1e-6
"""Down to this tolerance the Newton system is first solved by Cholesky, at half the work of the default, QR."""


@dataclass(frozen=True, eq=False)
class Data:
    posed: Posed
    arguments: dict[str, Any] | None
    """None if dependent rows or columns prove infeasibility, which leaves CVXOPT nothing that it can take."""
    options: dict[str, Any]


def convert(problem: Problem, settings: Settings[dict[str, Any]]) -> Data:
    posed, native = pose(problem, settings.options, "full", "dense")
    for name in native.keys() - OPTIONS:
        raise InputError(unknown("CVXOPT option", name, OPTIONS))
    reduced = with_full_rank(posed) if posed.is_conic else posed
    if isinstance(reduced, Solution):
        return Data(posed, None, native)
    cones = reduced.cones
    arguments = {
        "c": cvxopt.matrix(reduced.c),
        "G": _matrix(reduced.A[cones.zero :]),
        "h": cvxopt.matrix(reduced.b[cones.zero :]),
        "dims": {"l": cones.nonnegative, "q": list(cones.second_order), "s": list(cones.psd)},
    }
    if cones.zero:
        arguments |= {"A": _matrix(reduced.A[: cones.zero]), "b": cvxopt.matrix(reduced.b[: cones.zero])}
    return Data(reduced, arguments, native)


def solve(data: Data, settings: Settings[dict[str, Any]]) -> dict[str, Any] | Solution:
    if data.arguments is None:  # Here the search for dependencies is the whole solve, so it runs again on the clock.
        proof = with_full_rank(data.posed)
        assert isinstance(proof, Solution)
        return proof
    options = {
        **dict.fromkeys(("abstol", "reltol", "feastol"), settings.tol),
        "maxiters": MAX_ITERATIONS,
        "show_progress": settings.verbose,
        **data.options,
    }
    factorisations = _factorisations(data.posed, settings.tol)
    result: dict[str, Any] | None = None
    for factorisation in [options["kktsolver"]] if "kktsolver" in options else factorisations:
        result = _conelp(data.arguments, factorisation, options, data.options) or result
        if result and (result["status"] in CLAIMS or result["iterations"] == options["maxiters"]):
            break
    if result is None:
        raise NotApplicable("CVXOPT needs linearly independent constraints")
    return result


def _matrix(matrix: Matrix) -> Any:
    if not sparse.issparse(matrix):
        return cvxopt.matrix(matrix)
    entries = matrix.tocsc().tocoo()  # CVXOPT inserts entries one at a time, which is quick only in its own order.
    return cvxopt.spmatrix(*map(cvxopt.matrix, (entries.data, *np.array(entries.coords, dtype=int))), matrix.shape)


def _factorisations(posed: Posed, tol: float) -> list[str]:
    """List the ways to solve the Newton system, each to be tried if the one before breaks down."""
    is_linear = not (posed.cones.second_order or posed.cones.psd)
    if is_linear and (posed.is_conic or tol >= CHOLESKY_TOLERANCE):
        return ["chol2", "qr"]  # The first is CVXOPT's default for linear programs, and its only sparse one.
    return ["chol", "qr"] if tol >= CHOLESKY_TOLERANCE else ["qr"]


def _conelp(
    arguments: dict[str, Any], factorisation: str, options: dict[str, Any], own: dict[str, Any]
) -> dict[str, Any] | None:
    """Return None if the first Newton system is singular."""
    try:
        return dict(cvxopt.solvers.conelp(**arguments, kktsolver=factorisation, options=options))
    except ValueError as error:
        if "Rank" in str(error):
            return None
        if "domain error" not in str(error):
            raise InputError(f"CVXOPT refuses the options {own}: {error}") from None
    except ArithmeticError as error:
        if "INT_MAX" in str(error):
            raise MemoryError("CVXOPT has 32-bit indices, and the problem is too large for them") from None
    return {"status": "unknown", "x": None, "y": None, "z": None, "iterations": None}


def recover(result: dict[str, Any] | Solution, data: Data) -> Solution:
    if isinstance(result, Solution):
        return result
    exhausted = result["iterations"] == data.options.get("maxiters", MAX_ITERATIONS)
    claim = CLAIMS.get(result["status"], Claim.ITERATION_LIMIT if exhausted else Claim.STALLED)
    x = None if result["x"] is None else np.ravel(result["x"])
    z = None
    if result["z"] is not None:
        z = _mirrored(np.concatenate([np.ravel(result["y"]), np.ravel(result["z"])]), data.posed.cones)
    return data.posed.restore(claim, x, z, result["iterations"])


def _mirrored(z: Array, cones: Cones) -> Array:
    """Fill in the upper triangles, which CVXOPT leaves at zero if its starting point is optimal."""
    start = int(cones.psd_starts[0])
    for order in cones.psd:
        matrix = z[start : start + order**2].reshape(order, order, order="F")
        matrix[:] = np.tril(matrix) + np.tril(matrix, -1).T
        start += order**2
    return z
