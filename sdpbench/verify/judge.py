"""From an answer to a verdict."""

import importlib
import math
from dataclasses import replace
from importlib.util import find_spec

import numpy as np

from sdpbench.errors import NotApplicable
from sdpbench.problems import SDP, Problem
from sdpbench.results.row import Verdict
from sdpbench.solution import Claim, Solution
from sdpbench.verify.answer import Malformed, well_formed
from sdpbench.verify.assessment import Assessment, Enclosure
from sdpbench.verify.dimacs import NAMES, dimacs_errors, flatten
from sdpbench.verify.rays import RAY_TOLERANCE, dual_ray_error, primal_ray_error

PRINTED_DIGITS = 1e-7
"""A claimed objective may have been read from a solver's output, so it need never be closer than this."""


def verify(problem: Problem, solution: Solution, tol: float = 1e-6) -> Assessment:
    """Judge an answer against the problem's data. A claim of optimality plays no part; one of infeasibility does."""
    try:
        with np.errstate(all="ignore"):
            if solution.claim in (Claim.PRIMAL_INFEASIBLE, Claim.DUAL_INFEASIBLE):
                return _by_ray(problem.general(), solution, min(tol, RAY_TOLERANCE))
            solution = well_formed(problem, solution)
            if solution.x is None and solution.X is None:
                raise Malformed("the solver returned no point")
            if enclosure := _enclose(problem, solution, tol):
                return _by_gap(problem, solution, enclosure, tol)
            return _by_dimacs(problem.general(), solution, tol)
    except (Malformed, NotApplicable, np.linalg.LinAlgError) as error:
        return Assessment(Verdict.INACCURATE, str(error))


def _enclose(problem: Problem, solution: Solution, tol: float) -> Enclosure | None:
    """Hand a structured kind to the module of its name."""
    module = f"sdpbench.verify.{problem.kind.replace('-', '_')}"
    if isinstance(problem, SDP) or find_spec(module) is None:
        return None
    enclosure: Enclosure | None = importlib.import_module(module).enclose(problem, solution, tol)
    return enclosure


def _by_gap(problem: Problem, solution: Solution, enclosure: Enclosure, tol: float) -> Assessment:
    convention, lower, upper = problem.convention, enclosure.lower, enclosure.upper
    ends = (convention.report(lower), convention.report(upper))[:: 1 if convention.sign > 0 else -1]
    found = Assessment(
        Verdict.SOLVED,
        error=_finite(enclosure.gap),
        measure="gap",
        objective=_finite(convention.report(upper if convention.variable == "x" else lower)),
        lower_bound=_finite(ends[0]),
        upper_bound=_finite(ends[1]),
        bound_estimated=enclosure.estimated,
        cut=enclosure.cut,
        point=enclosure.point,
    )
    if found.error is None:
        return _refuse(found, "the answer does not bound the optimum on both sides")
    if found.error > tol:
        return _refuse(found, f"the proven gap is {found.error:.2e}")
    return _check_objective(found, problem, solution, (lower, upper), tol)


def _by_dimacs(sdp: SDP, solution: Solution, tol: float) -> Assessment:
    solution = well_formed(sdp, solution)
    if solution.x is None or solution.X is None:
        raise Malformed(f"the answer has no {'x' if solution.x is None else 'X'}")
    errors, upper, lower, point = dimacs_errors(sdp, solution)
    if not np.isfinite([*errors, upper, lower]).all():
        raise Malformed("the answer is so large that its errors overflow")
    worst = int(np.argmax(np.abs(errors)))
    objective = sdp.convention.report(upper if sdp.convention.variable == "x" else lower)
    found = Assessment(Verdict.SOLVED, None, abs(errors[worst]), "dimacs", objective, dimacs=errors, point=point)
    if abs(errors[worst]) > tol:
        return _refuse(found, f"DIMACS error {worst + 1}, {NAMES[worst]}, is {errors[worst]:.2e}")
    return _check_objective(found, sdp, solution, (lower, upper), tol)


def _check_objective(
    found: Assessment, problem: Problem, solution: Solution, values: tuple[float, float], tol: float
) -> Assessment:
    if solution.objective is None:
        return found
    margin = max(tol, PRINTED_DIGITS) * (1 + abs(values[0]) + abs(values[1]))
    if min(values) - margin <= solution.objective <= max(values) + margin:
        return found
    claimed = problem.convention.report(solution.objective)
    return _refuse(found, f"the solver reports the objective {claimed:.10g}, but its point has {found.objective:.10g}")


def _by_ray(sdp: SDP, solution: Solution, tol: float) -> Assessment:
    """The ray is checked in SDPA's terms; the verdict's primal is the problem that the source states."""
    primal = solution.claim == Claim.PRIMAL_INFEASIBLE
    ray = well_formed(sdp, Solution(solution.claim, X=solution.X) if primal else Solution(solution.claim, x=solution.x))
    if ray.X is not None:
        error = primal_ray_error(sdp, flatten(ray.X))
        ray = replace(ray, x=np.zeros(sdp.m), Z=sdp.cone.split(np.zeros(sdp.cone.length)))
    elif ray.x is not None:
        error = dual_ray_error(sdp, ray.x)
        ray = replace(ray, X=sdp.cone.split(np.zeros(sdp.cone.length)), Z=sdp.cone.split(sdp.F.T @ ray.x))
    else:
        raise Malformed("the solver claims infeasibility but gives no ray")
    verdict = Verdict.PRIMAL_INFEASIBLE if primal == (sdp.convention.variable == "x") else Verdict.DUAL_INFEASIBLE
    found = Assessment(verdict, error=_finite(error), measure="ray", point=ray)
    return found if error <= tol else _refuse(found, f"the ray does not prove infeasibility: its error is {error:.2e}")


def _refuse(found: Assessment, reason: str) -> Assessment:
    return replace(found, verdict=Verdict.INACCURATE, reason=reason)


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
