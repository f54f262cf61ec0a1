"""Pick a bundled method from the data and the tolerance, and fall back on the next when it fails."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from types import ModuleType
from typing import Any

from sdpbench.errors import NotApplicable
from sdpbench.problems import SDP, MaxCut, Packing, Problem
from sdpbench.settings import Settings
from sdpbench.solution import Claim, Solution

LARGEST_SCHUR = 25_000
"""With more constraints, the interior-point method's m x m matrix would take over 5 GB."""
LARGEST_DENSE = 12_000
"""With a larger block, dense iterates are out of reach."""

_ANSWERS = (Claim.OPTIMAL, Claim.PRIMAL_INFEASIBLE, Claim.DUAL_INFEASIBLE)


@dataclass(frozen=True)
class Options:
    """There are none. To set a method's options, choose that method."""


@dataclass(frozen=True)
class Choice:
    name: str
    module: ModuleType
    options: dict[str, Any] = field(default_factory=dict)


def choices(problem: Problem, tol: float) -> Iterator[Choice]:
    """Yield the methods to try, best first. A method that has a successor gets a limit on its iterations."""
    from . import boundary_point, interior_point

    m, n, _ = problem.shape
    order = max(problem.cone.sizes) if isinstance(problem, SDP) else getattr(problem, "n", n)
    within_reach = m <= LARGEST_SCHUR and order <= LARGEST_DENSE

    if problem.kind == "maxcut-triangles":
        if m > 1500:
            from . import bundle

            yield Choice("bundle", bundle)
    elif isinstance(problem, Packing):
        if (m >= 100 and tol >= 1e-7) or not within_reach:
            from .smoothing import adaptive

            yield Choice("smoothing-adaptive", adaptive, {"max_iterations": 200 + m // 5} if within_reach else {})
    elif isinstance(problem, MaxCut) or (isinstance(problem, SDP) and m >= order > 30):
        from . import low_rank

        if low_rank.suits(problem):
            yield Choice("low-rank", low_rank, {"max_iterations": 20_000 + 100 * order} if within_reach else {})

    first_order = boundary_point.suits(problem)
    if first_order and within_reach:
        # As many steps of about 10 n^3 operations as 15 factorisations of the Schur complement would cost, twice over.
        yield Choice("boundary-point", boundary_point, {"max_iterations": 500 + m**3 // order**3})
    if within_reach:
        yield Choice("interior-point", interior_point)
    elif order <= LARGEST_DENSE and problem.kind != "maxcut-triangles":
        yield Choice("boundary-point", boundary_point)


def convert(problem: Problem, settings: Settings[Options]) -> Problem:
    """Import and compile the methods that may be needed. `solve` makes the choice again, on the clock."""
    for choice in choices(problem, settings.tol):
        if hasattr(choice.module, "warm_up"):
            choice.module.warm_up()
    return problem


def solve(problem: Problem, settings: Settings[Options]) -> Solution:
    failures: list[str] = []
    best: Solution | None = None
    for choice in choices(problem, settings.tol):
        if settings.verbose:
            print(f"auto: trying {choice.name}")
        try:
            solution = _run(choice, problem, settings)
        except (NotApplicable, ArithmeticError, MemoryError) as error:
            failures.append(f"{choice.name} ({error})")
            continue
        solution.extras["chosen"] = choice.name
        if best is None or solution.claim in _ANSWERS or _least_error(solution) <= _least_error(best):
            best = solution
        if solution.claim in _ANSWERS or solution.claim == Claim.TIME_LIMIT:
            best.claim = solution.claim
            break
        failures.append(f"{choice.name} ({solution.claim})")
    if best is None:
        raise NotApplicable("no bundled method takes this problem: " + ("; ".join(failures) or "it is too large"))
    if failures:
        best.extras["failed"] = "; ".join(failures)
    return best


def _run(choice: Choice, problem: Problem, settings: Settings[Options]) -> Solution:
    own = replace(settings, options=choice.module.Options(**choice.options))
    data = choice.module.convert(problem, own) if hasattr(choice.module, "convert") else problem
    solution: Solution = choice.module.solve(data, own)
    return solution


def _least_error(solution: Solution) -> float:
    return min((point["error"] for point in solution.trace), default=float("inf"))
