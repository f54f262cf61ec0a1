"""The main loop: the lecture's steps, and damped Newton steps on their fixed-point equation g(V) = 0."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from sdpbench.arrays import Array
from sdpbench.driver import Iterate

from .constraints import Scaled
from .newton import Newton
from .options import Options
from .point import Point
from .projection import Split
from .stopping import Judge

OPENING_STEPS = 10
"""Plain steps, in single precision, before the first Newton step."""
FLAT = 1e-3
LONGEST_PAUSE = 50
"""While Newton steps change |g| by less than `FLAT`, ever more plain steps come between them, up to this many."""
RAY_PERIOD = 20
SIGMA_PERIOD = 30
"""Steps between changes of sigma, linearised ones included."""
SIGMA_SMOOTHING = 0.3
SIGMA_RANGE = 1e6


def iterates(data: Scaled, options: Options, tol: float) -> Iterator[Iterate]:
    """Yield once for each accepted point."""
    judge, newton, cone = Judge(data, tol), Newton(data), data.sdp.cone
    first_sigma = options.sigma or _initial_sigma(data)
    point = anchor = Point.at(data, Split.of(cone, np.zeros(cone.length)), first_sigma)
    plain, pause, adapted, watched = OPENING_STEPS, 0, 0, point.norm
    for step in count(1):
        iterate = judge.assess(point, newton.products)
        if step % RAY_PERIOD == 0 and iterate.error > tol:
            if point.norm > watched / 2:
                iterate = judge.ray(point) or iterate
            watched = point.norm
        yield iterate
        if not 0 < point.norm < np.inf:
            return

        if plain > 0 or not options.accelerate:
            point = point.moved(data, options.relaxation * point.residual, single=step < OPENING_STEPS)
            plain -= 1
        else:
            before, point = point.norm, newton.step(point)
            plain = pause = min(2 * pause + 1, LONGEST_PAUSE) if abs(point.norm / before - 1) < FLAT else 0

        if step <= OPENING_STEPS:
            anchor = point
        elif options.sigma is None and step + newton.products >= adapted + SIGMA_PERIOD:
            sigma = np.clip(_balanced_sigma(point, anchor), first_sigma / SIGMA_RANGE, first_sigma * SIGMA_RANGE)
            point = anchor = point.with_sigma(data, float(sigma))
            adapted = step + newton.products


def _initial_sigma(data: Scaled) -> float:
    """Estimate |X| / |Z| by the shortest solution of A(X) = b and the size of C."""
    primal, dual = np.sqrt(abs(data.b @ data.solve(data.b))), np.linalg.norm(data.C)
    return float(primal / dual) if primal > 0 and dual > 0 else 1.0


def _balanced_sigma(point: Point, anchor: Point) -> float:
    """Move sigma towards the ratio of the distances that X and Z have travelled since the anchor.

    Alone, that ratio feeds on itself while one side drifts, so it is tied to the ratio of their sizes.
    """
    floor = 1e-3 * point.norm + np.finfo(float).tiny

    def ratio(primal: Array, dual: Array) -> float:
        return float((np.linalg.norm(primal) + floor) / (np.linalg.norm(dual) + floor))

    sizes = ratio(point.split.positive, point.Z)
    distances = np.clip(ratio(point.split.positive - anchor.split.positive, point.Z - anchor.Z), sizes / 30, sizes * 30)
    return point.sigma * float(np.clip(distances**0.7 * sizes**0.3, 0.01, 100) ** SIGMA_SMOOTHING)
