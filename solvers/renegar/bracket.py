"""The best feasible point so far, and the best bound on what can still be gained. The bounds are not in the paper."""

import math

import numpy as np

from sdpbench.arrays import Array
from sdpbench.solution import Solution

from .start import Start


class Bracket:
    """`improvement <= the optimal improvement <= bound`. The point I - D and the dual S are feasible."""

    def __init__(self, start: Start) -> None:
        self.form, self.anchor, self.diameter = start
        self.D, self.improvement = np.zeros(len(self.form.cost)), 0.0
        self.S: Array | None = None
        self.bound = math.inf
        self.ray: Solution | None = None
        self._whitener = None if self.anchor is None else self.form.spectrum.power(self.anchor.matrix, -0.5)

    @property
    def error(self) -> float:
        """A bound on the paper's error: the share of the optimal improvement that is still missing."""
        return 1 - self.improvement / self.bound

    def values(self) -> tuple[float, float]:
        """Return the general form's objective at the point, and the bound on it."""
        start, sense = self.form.start_value, self.form.sense
        return start + sense * self.improvement, start + sense * self.bound

    def offer_point(self, D: Array) -> float:
        """Project I - D radially onto the boundary, after removing what rounding has added; return lmax(D)."""
        D = self.form.tangent(D)
        largest = self.form.spectrum.largest(D)
        if largest <= 1e-14 * np.abs(D).max():
            self.ray = self.form.ray(D)
        elif (improvement := float(self.form.cost @ D) / largest) > self.improvement:
            self.D, self.improvement = D / largest, improvement
        return largest

    def offer_gradient(self, W: Array) -> None:
        """Take a bound from a sum of gradients: W >= 0, whose projection onto the level set tends to 0."""
        form = self.form
        residual = form.project(W)
        if self.anchor is None or self._whitener is None:
            # No feasible point of this level is further than the diameter from D, so none has a smaller lmax than this.
            least = float(W @ self.D - self.diameter * np.linalg.norm(residual)) / float(W @ form.identity)
            if least > 0:
                self.bound = min(self.bound, self.improvement / least)
            return
        S = W - residual
        S += max(form.spectrum.largest(form.spectrum.congruence(self._whitener, -S)), 0.0) * self.anchor.matrix
        share = float(S @ form.cost / (form.cost @ form.cost))
        if share > 0 and (bound := float(S @ form.identity) / share) < self.bound:
            self.S, self.bound = S / share, bound
