"""The spectral bundle method (Helmberg and Rendl), for SDPs whose feasible X all have the same trace a.

The dual of max <C,X> s.t. A(X) = b, X >= 0 is then the unconstrained problem

    min f(y) = b'y + a lmax(C - A'(y)).

The method minimises a model of f that looks for the eigenvalue in a small subspace, plus a proximal term. It needs only
products with C - A'(y), and keeps X as a thin factor.
"""

import numpy as np

from sdpbench.driver import drive
from sdpbench.errors import NotApplicable
from sdpbench.problems import SDP, MaxCut, Problem
from sdpbench.problems.eigenvalue import EigenvalueProblem
from sdpbench.settings import Settings
from sdpbench.solution import Claim, Solution

from .general import GeneralPencil, find_trace
from .maxcut import MaxCutPencil
from .method import iterates
from .options import Options
from .pencil import Pencil
from .products import warm_up

__all__ = ["Options", "convert", "solve", "warm_up"]


def convert(problem: Problem, settings: Settings[Options]) -> tuple[MaxCut | SDP, float | None]:
    """Return the data, and an eigenvalue problem's floor for its relative gap."""
    if isinstance(problem, MaxCut):
        return problem, None
    return problem.general(), problem.floor if isinstance(problem, EigenvalueProblem) else None


def solve(data: tuple[MaxCut | SDP, float | None], settings: Settings[Options]) -> Solution:
    problem, floor = data
    pencil: Pencil
    if isinstance(problem, MaxCut):
        pencil = MaxCutPencil(problem, settings.tol)
    else:
        multipliers, blocks = find_trace(problem)
        trace = problem.c @ multipliers
        if abs(trace) <= 1e-12 * (np.abs(problem.c) @ np.abs(multipliers)):
            raise NotApplicable("the constant trace is zero")
        if trace < 0:
            return Solution(Claim.DUAL_INFEASIBLE, x=multipliers, iterations=0)
        pencil = GeneralPencil(problem, multipliers, blocks, floor)
    return drive(iterates(pencil, settings.options, settings.tol), settings, settings.options.max_iterations)
