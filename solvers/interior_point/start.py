"""The infeasible starting point: in each block, multiples of the identity that should dominate the solution."""

import numpy as np

from sdpbench.arrays import Array

from .model import Model


def starting_point(model: Model) -> tuple[Array, Array]:
    cone = model.cone
    identity = cone.identity()
    identity[: model.free] = 0.0
    n = cone.order
    return identity * max(10, n * np.abs(model.c).max(initial=0)), identity * max(10, np.sqrt(n))
