"""Newton's method for the analytic centre (section 4.3), and the central pairs that it yields (section 4.5)."""

from typing import NamedTuple

import numpy as np

from sdpbench.arrays import Array

from .blocks import Definite
from .least_squares import Direction, LeastSquares
from .pair import Pair
from .plane_search import Plane, feasible_steps, line_search

ACCURACY = 2.0**-32
"""The excess of the barrier over its least value at which Newton's method stops, as in section 4.3."""
MAX_STEPS = 200


class Centre(NamedTuple):
    x: Array
    multiplier: Array
    """A matrix near F(x)^-1 that meets the centre's condition, (50) or (55), exactly."""
    steps: int


def analytic_centre(system: LeastSquares, x: Array, pull: Array | None = None) -> Centre | None:
    """Minimise <pull, F(x)> - log det F(x), from a strictly feasible x. Return None if no minimum is found.

    Without `pull` this is the analytic centre (49). If `pull` is lambda times a dual feasible matrix, the first term is
    lambda c'x plus a constant, and the result is the point (55) of the central path.
    """
    sdp, identity = system.sdp, system.sdp.cone.identity()
    pull = np.zeros_like(identity) if pull is None else pull
    for steps in range(MAX_STEPS):
        F = Definite.factor(sdp.cone, sdp.slack(x))
        if F is None:
            break
        dx, dZ = system.direction(F.whiten, F.root.T(pull) - identity)  # (51)
        dF = sdp.combine(dx)
        eigenvalues = F.relative_eigenvalues(dF)
        if eigenvalues @ eigenvalues <= ACCURACY:  # The squared Newton decrement bounds the excess.
            return Centre(x, pull + dZ, steps)
        slope = float(pull @ dF)
        if slope <= 0 <= eigenvalues.min():  # The function falls without bound.
            break
        x = x + line_search(slope, eigenvalues) * dx
    return None


def central_pair(system: LeastSquares, pair: Pair, gap: float) -> tuple[Pair, int] | None:
    """Return the pair (56) with the given gap, and the number of Newton steps from `pair`."""
    weight = pair.n / gap
    centre = analytic_centre(system, pair.x, weight * pair.Z.flat)
    central = None if centre is None else Pair.at(pair.sdp, centre.x, centre.multiplier / weight)
    return None if centre is None or central is None else (central, centre.steps)


def displaced(system: LeastSquares, central: Pair, deviation: float) -> Pair | None:
    """Move both sides of a central pair in a seeded random direction, at constant gap, to the given deviation."""
    if deviation == 0:
        return central
    cone = central.sdp.cone
    entries = cone.split(np.random.default_rng(0).standard_normal(cone.length))
    noise = cone.join([block + block.T for block in entries])
    noise[cone.diagonal] -= noise[cone.diagonal].mean()
    # The fit splits the noise between the two sides, and the gap changes by its trace, which is zero.
    dx, dZ = system.direction(central.F.whiten, noise)
    direction = Direction(dx, dZ * central.gap / central.n)
    plane = Plane.through(central, direction, nu=0)
    low, high = 0.0, feasible_steps(np.concatenate([plane.a, plane.b]))[1]
    if not np.isfinite(high):
        return None
    for _ in range(50):
        step = (low + high) / 2
        low, high = (step, high) if plane.change(step, step) < deviation else (low, step)
    return Pair.at(central.sdp, central.x + low * direction.dx, central.Z.flat + low * direction.dZ)
