"""One point of the method, and the map whose fixed points solve the problem.

With V = -W(y) = C - A'(y) + X / sigma, the lecture's updates are X = sigma V_+ and Z = -V_-, and then

    AA'(y) = A(Z + C) + (A(X) - b) / sigma,

which moves V by the residual g = Z + C - A'(y). Its part in the range of A' is the primal infeasibility over sigma.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sdpbench.arrays import Array

from .constraints import Scaled
from .projection import Split


@dataclass(frozen=True, eq=False)
class Point:
    split: Split
    sigma: float
    Z: Array
    y: Array
    """The multipliers that fit Z best."""
    misfit: Array
    """Z + C - A'(y) for these."""
    residual: Array
    norm: float

    @classmethod
    def at(cls, data: Scaled, split: Split, sigma: float) -> Point:
        Z = split.positive - split.matrix
        misfit = Z + data.C
        y = data.solve(data.A @ misfit)
        misfit -= data.adjoint @ y
        residual = misfit + data.adjoint @ data.solve(data.b / sigma - data.A @ split.positive)
        return cls(split, sigma, Z, y, misfit, residual, float(np.linalg.norm(residual)))

    @property
    def X(self) -> Array:
        return self.sigma * self.split.positive

    def moved(self, data: Scaled, step: Array, single: bool = False) -> Point:
        return Point.at(data, Split.of(self.split.cone, self.split.matrix + step, single), self.sigma)

    def with_sigma(self, data: Scaled, sigma: float) -> Point:
        """Keep X and Z under another penalty."""
        return Point.at(data, self.split.rescaled(self.sigma / sigma), sigma)

    def linearised(self, data: Scaled) -> Callable[[Array], Array]:
        """Return L with g(V + H) = g(V) - L(H) to first order."""
        derivative = self.split.derivative()

        def apply(direction: Array) -> Array:
            positive = derivative(direction)
            image = direction - positive
            positive -= image
            image += data.adjoint @ data.solve(data.A @ positive)
            return image

        return apply
