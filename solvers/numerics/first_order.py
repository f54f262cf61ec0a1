"""What the methods of Nesterov and Renegar share: options, the timing of stopping tests, and averaged gradients."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.linalg.blas import daxpy

from sdpbench.arrays import Array
from sdpbench.driver import Iterate, drive
from sdpbench.errors import InputError
from sdpbench.problems import SDP, MaxCut, Problem
from sdpbench.problems.eigenvalue import EigenvalueProblem
from sdpbench.problems.maxcut import typical_entry
from sdpbench.settings import Settings
from sdpbench.solution import Solution

TEST_INTERVAL = 10
TEST_GROWTH = 0.1
"""Stopping tests lie this share of a run's length apart, and at least `TEST_INTERVAL` steps."""
BOUND_INTERVAL = 30
"""Bounds lie at least this many steps apart, once a run is as long."""
FASTEST_DECAY = 4
"""No bound is sought before an error that fell with this power of the step count would be small enough."""
STEP_GROWTH = 1.25
"""An adaptive method first tries a step this much longer than its last one, and halves it until it is accepted."""
MARGIN = 0.99
"""The share of the tolerance to aim for, which leaves room for the verifier's rounding."""


@dataclass(frozen=True)
class FirstOrderOptions:
    """The defaults are the published method, stopped early on a certificate."""

    epsilon: float | None = None
    """The accuracy in the paper's own measure. It takes the place of the tolerance as the stopping rule."""
    stop: Literal["certificate", "a-priori"] = "certificate"
    restarts: bool = False
    """Start at a coarse accuracy, and restart from the best point with a finer one as the gap closes."""
    adaptive: bool = False
    """Choose step lengths from the function's values, not from the worst case."""
    max_iterations: int | None = None

    def __post_init__(self) -> None:
        if self.epsilon is not None and not 0 < self.epsilon < math.inf:
            raise InputError(f"epsilon must be positive and finite, not {self.epsilon}")
        if self.stop not in ("certificate", "a-priori"):
            raise InputError(f"stop must be 'certificate' or 'a-priori', not {self.stop!r}")
        if self.stop == "a-priori" and self.restarts:
            raise InputError("restarts follow the certificate and have no a priori count")
        if self.max_iterations is not None and self.max_iterations < 1:
            raise InputError(f"max_iterations must be at least 1, not {self.max_iterations}")


class Measure:
    """How the verifier will judge two feasible points of a problem."""

    def __init__(self, problem: Problem) -> None:
        self._general, self._floor = isinstance(problem, SDP), 0.0
        if isinstance(problem, EigenvalueProblem):
            self._floor = problem.floor
        elif isinstance(problem, MaxCut):
            self._floor = typical_entry(problem.C)

    def scale(self, *bounds: float) -> float:
        """Return what the gap between two bounds is divided by. An infinite bound counts as the other one."""
        sizes = [abs(bound) for bound in bounds if math.isfinite(bound)]
        return 1 + sizes[0] + sizes[-1] if self._general else max(*sizes, self._floor) or 1.0

    def error(self, first: float, second: float) -> float:
        return abs(first - second) / self.scale(first, second)


class Average:
    """Weighted sums of the gradients of one run, and the steps at which a test is due.

    A test evaluates the point. Some tests also turn the sums into a bound, which costs several steps.
    """

    def __init__(self, length: int) -> None:
        self.steps, self._next_test, self._next_bound = 0, TEST_INTERVAL, 0.0
        self.due = False
        self._recent = np.zeros(length)
        self._total: Array | None = None

    def add(self, weight: float, gradient: Array) -> None:
        self._recent = daxpy(gradient, self._recent, a=weight)
        self.steps += 1
        self.due = self.steps >= self._next_test
        if self.due:
            self._next_test += max(TEST_INTERVAL, int(TEST_GROWTH * self.steps))

    @property
    def bound_due(self) -> bool:
        return self.steps >= self._next_bound

    def take(self) -> list[Array]:
        """Return the sums since the last bound and since the start. Certificates do not depend on their scale."""
        recent, self._recent = self._recent, np.zeros(len(self._recent))
        sums = [recent] if self._total is None else [recent, self._total + recent]
        self._total = sums[-1]
        return sums

    def postpone(self, excess: float) -> None:
        """Put the next bound off, given by what factor the proven error is still too large."""
        wait = self.steps * (max(excess, 1.0) ** (1 / FASTEST_DECAY) - 1)
        self._next_bound = self.steps + min(self.steps, max(wait, BOUND_INTERVAL))


def drive_to_claim(iterates: Iterable[Iterate], settings: Settings[FirstOrderOptions]) -> Solution:
    """Run a method that decides by itself when it is done, since its accuracy need not be the tolerance."""
    return drive(iterates, replace(settings, tol=-math.inf), settings.options.max_iterations)
