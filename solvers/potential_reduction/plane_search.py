"""The plane search of section 5.5, problem (77):

    min  w log(1 + c1 p + c2 q) - sum log(1 + p a_i) - sum log(1 + q b_i)

where a and b are the generalised eigenvalues of (dF, F) and (dZ, Z), and w = n + nu sqrt n.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg.blas import dnrm2

from sdpbench.arrays import Array

from .least_squares import Direction
from .pair import Pair

SETTLED = 1e-3
"""The search ends when a sweep lowers the potential by less than this."""
LEAST_GAP_RATIO = 1e-4
"""It also ends at this share of the gap, since the potential has no minimum in a plane that holds an optimal pair."""


@dataclass(frozen=True, eq=False)
class Plane:
    weight: float
    c1: float
    c2: float
    a: Array
    b: Array

    @classmethod
    def through(cls, pair: Pair, direction: Direction, nu: float) -> Plane:
        dF, dZ = pair.sdp.combine(direction.dx), direction.dZ
        c1, c2 = float(dF @ pair.Z.flat) / pair.gap, float(pair.F.flat @ dZ) / pair.gap
        return cls(pair.weight(nu), c1, c2, pair.F.relative_eigenvalues(dF), pair.Z.relative_eigenvalues(dZ))

    def gap_ratio(self, p: float, q: float) -> float:
        return 1 + self.c1 * p + self.c2 * q

    def change(self, p: float, q: float) -> float:
        """The change of the potential (75)."""
        barrier = np.log1p(p * self.a).sum() + np.log1p(q * self.b).sum()
        return self.weight * math.log(self.gap_ratio(p, q)) - float(barrier)

    def search(self, sweeps: int) -> tuple[float, float]:
        """Replace the concave term by its tangent, minimise, and repeat.

        The tangent lies above the term, so every sweep lowers the potential, and it separates p from q.
        """
        p = q = value = 0.0
        for _ in range(sweeps):
            slope = self.weight / self.gap_ratio(p, q)
            steps = line_search(slope * self.c1, self.a, p), line_search(slope * self.c2, self.b, q)
            if self.gap_ratio(*steps) <= 0:
                break
            (p, q), before, value = steps, value, self.change(*steps)
            if before - value < SETTLED or self.gap_ratio(p, q) < LEAST_GAP_RATIO:
                break
        return p, q


def feasible_steps(eigenvalues: Array) -> tuple[float, float]:
    """Return the ends of the interval (76), on which every 1 + p a_i is positive."""
    largest, smallest = float(eigenvalues.max()), float(eigenvalues.min())
    return -1 / largest if largest > 0 else -math.inf, -1 / smallest if smallest < 0 else math.inf


def line_search(slope: float, eigenvalues: Array, step: float = 0.0) -> float:
    """Minimise slope * p - sum log(1 + p a_i) by Newton's method, guarded by a shrinking bracket."""
    low, high = feasible_steps(eigenvalues)
    if (slope <= 0 and high == math.inf) or (slope >= 0 and low == -math.inf):
        return step  # A strictly feasible partner rules out an unbounded search, so the direction is zero or noise.
    for _ in range(100):
        ratios = eigenvalues / (1 + step * eigenvalues)
        derivative, size = slope - float(ratios.sum()), float(dnrm2(ratios))  # The curvature is size^2.
        if size == 0 or abs(derivative) <= 1e-6 * size:
            break
        low, high = (low, step) if derivative > 0 else (step, high)
        trial = step - derivative / size / size
        trial = trial if low < trial < high else (low + high) / 2
        if not (math.isfinite(trial) and 1 + float((trial * eigenvalues).min()) > 0):
            break
        step = trial
    return step
