"""Maximise the smoothed dual on a working set, while the smoothing shrinks with the gap."""

from __future__ import annotations

import math

import numpy as np

from sdpbench.arrays import Array

from .newton import Newton
from .quasi_newton import QuasiNewton
from .working_set import Point, WorkingSet

BIAS_SHARE = 0.6
"""The share of the tolerance that smoothing may use up."""
LARGEST_SHRINK = 3.0
BACKTRACKS = 12
MIXTURES = np.array([0.0, 0.1, 0.25, 0.4, 0.55, 0.7, 0.85, 1.0])[:, None]
SINGLE_MARGIN = 4.0
CENTRED = 1.0
"""After a full Newton step whose slope is below this many mu, the point is close enough to the optimum for its mu."""
RESIDUAL_SHARE = 2.0
"""So it is if its residual is below this many times its bias."""
PATIENCE, NEWTON_PATIENCE = 2000, 60
"""How many steps the gap may take to shrink by a tenth."""


class Ascent:
    """It keeps the best bounds `low` and `high` of the restricted problem, with their `u` and `X`."""

    def __init__(self, working: WorkingSet, point: Point, tol: float, previous: Ascent | None = None) -> None:
        self.working, self.point, self.tol = working, point, tol
        self.u, self.low, self.X, self.loads = point.u, point.low, point.X, point.loads
        self.quasi_newton: QuasiNewton = QuasiNewton(previous.quasi_newton.gamma if previous else 0.0)
        self.newton: Newton | None = Newton() if previous and previous.newton else None
        self.steps: int = previous.steps if previous else 0
        self.stuck = self.centred = False
        self.milestone = (self.steps, self.gap)

    @property
    def high(self) -> float:
        return float(self.loads.max())

    @property
    def gap(self) -> float:
        return self.high - self.low

    def fits_single(self) -> bool:
        """An error e in the eigenvalues moves the loads by the share e / mu, which must stay below mu and the gap."""
        noise = self._rounding() * abs(self.high) / self.point.mu
        return not self.stuck and min(self.point.mu, self.gap) > SINGLE_MARGIN * noise

    def advance(self) -> None:
        """Sharpen the smoothing if it causes much of the gap, and otherwise take a step."""
        self.steps += 1
        cost = (self.newton or Newton()).relative_cost(self.working, self.point)
        if math.isinf(cost):
            self.newton = None
        elif self.newton is None and self._newton_pays(cost):
            self.newton = Newton()
        point, allowed = self.point, BIAS_SHARE * self.tol * abs(self.high)
        centred, self.centred = self.centred or point.residual < RESIDUAL_SHARE * point.bias, False
        if centred and point.bias > max(1.2 * allowed, self.gap / 5):
            self._sharpen(point.mu * max(1 / LARGEST_SHRINK, allowed / point.bias))
        elif self.newton is not None:
            length = self._search(self.newton.target(self.working, point, point.mu))
            self.newton.learn(full_step=length == 1)
            self.centred = length == 1 and (self.point.u - point.u) @ point.loads < CENTRED * point.mu
        elif self._search(self.quasi_newton.target(point)):
            self.quasi_newton.learn(point, self.point)
        else:
            self.stuck = math.isinf(cost) and not self.quasi_newton.steps
            self.quasi_newton, self.newton = QuasiNewton(), Newton()
        if self.gap < 0.9 * self.milestone[1]:
            self.milestone = (self.steps, self.gap)
        self.stuck |= self.steps - self.milestone[0] > (NEWTON_PATIENCE if self.newton else PATIENCE)

    def _sharpen(self, mu: float) -> None:
        old = self.point
        self.point = self._note(self.working.smooth(old.u, mu, old.eigenvalues, old.vectors))
        if self.newton is not None:
            predicted = self._note(self.working.evaluate(self.newton.target(self.working, old, mu), mu))
            self.point = max(self.point, predicted, key=lambda point: point.value)

    def _search(self, target: Array) -> float:
        """Move towards the target, and return the share of the way taken.

        Near the optimum, gains drown in the rounding of the value, and the slope at the new point decides.
        """
        point, length = self.point, 1.0
        direction, level = target - point.u, point.u @ point.loads
        slope = direction @ (point.loads - level)
        rounding = 8 * self._rounding()
        for _ in range(BACKTRACKS if slope > 0 else 0):
            trial = self._note(self.working.evaluate(point.u + length * direction, point.mu))
            gain, ending = trial.value - point.value, direction @ (trial.loads - level)
            if gain > 1e-3 * length * slope + rounding or (gain >= -rounding and ending > -0.8 * slope) or ending >= 0:
                self.point = trial
                return length
            length *= min(max(slope / (slope - ending), 0.1), 0.5)
        return 0.0

    def _note(self, point: Point) -> Point:
        """Improve the bounds. Successive X overload different constraints, so a mixture often beats both."""
        if point.low > self.low:
            self.u, self.low = point.u, point.low
        mixed = self.loads + MIXTURES * (point.loads - self.loads)
        if best := int(np.argmin(mixed.max(axis=1))):
            self.X, self.loads = self.X + MIXTURES[best] * (point.X - self.X), mixed[best]
        return point

    def _rounding(self) -> float:
        """Estimate the error of the eigenvalues."""
        working = self.working
        return float(np.finfo(working.dtype).eps * working.congruence.amplification * abs(self.point.eigenvalues).max())

    def _newton_pays(self, cost: float) -> bool:
        """The quasi-Newton steps needed grow as the root of the accuracy, and Newton steps as its logarithm."""
        to_go = min(max(self.gap / (self.tol * abs(self.high) or math.inf), 1.5), 16.0)
        return self.steps > 3 and self.steps * (math.sqrt(to_go) - 1) > (2 + 4 * math.log10(to_go)) * (1 + cost)
