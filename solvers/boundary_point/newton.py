"""Damped Newton steps on g(V) = 0, which do the work of dozens of plain steps with one eigendecomposition.

The step solves (L + damping) H = g by GMRES, which is what Anderson acceleration does on the linearised map. A product
with L takes four thin matrix products in single precision. With damping 1 the step is about as long as a plain one.
"""

from collections import deque

import numpy as np

from .constraints import Scaled
from .krylov import arnoldi
from .point import Point

KRYLOV_SIZE = 40
KRYLOV_BYTES = 256e6
TARGET = 0.07
"""The relative residual at which GMRES stops."""
LEAST_DAMPING = 1e-6
MEMORY = 4
"""A step is accepted if |g| does not exceed its largest value before the last so many steps."""
NOISE = 1e-4
"""Relative changes of |g| below this may come from single precision."""


class Newton:
    def __init__(self, data: Scaled) -> None:
        length = data.sdp.cone.length
        self.data, self.damping, self.products = data, 1e-2, 0
        self.norms: deque[float] = deque(maxlen=MEMORY)
        self.room = np.empty((int(np.clip(KRYLOV_BYTES / (4 * length), 8, KRYLOV_SIZE)), length), dtype=np.float32)

    def step(self, point: Point) -> Point:
        """Return the next point, raising the damping until one is accepted. A plain step is the last resort."""
        space = arnoldi(point.linearised(self.data), point.residual, self.damping, TARGET, self.room)
        self.products += space.size
        self.norms.append(point.norm)
        while self.damping < 1:
            step, predicted = space.step(self.damping)
            trial = point.moved(self.data, step)
            if trial.norm <= (1 + NOISE) * max(self.norms):
                achieved = trial.norm / point.norm - NOISE
                if achieved <= (1 + predicted) / 2:
                    self.damping = max(self.damping / 4, LEAST_DAMPING)
                elif achieved > 1:
                    self.damping = min(2 * self.damping, 0.5)
                return trial
            self.damping *= 8
        self.damping = 0.2
        return point.moved(self.data, point.residual)
