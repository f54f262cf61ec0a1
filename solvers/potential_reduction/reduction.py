"""The potential reduction algorithm of section 5.1."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .directions import search_direction
from .least_squares import LeastSquares
from .options import Options
from .pair import Pair
from .plane_search import Plane

LEAST_PROGRESS = 0.01
"""Every method guarantees more than this, so a step that gains less shows that rounding has taken over."""


class Step(NamedTuple):
    """An iterate, and the plane search that led to it."""

    pair: Pair
    plane: Plane | None = None
    p: float = 0.0
    q: float = 0.0


def reduce_potential(pair: Pair, system: LeastSquares, options: Options) -> Iterator[Step]:
    """Yield the start and each iterate after it, for as long as the potential falls."""
    nu = options.nu
    yield Step(pair)
    while True:
        try:
            direction = search_direction(options.method, pair, pair.weight(nu) / pair.gap, system)
            plane = Plane.through(pair, direction, nu)
        except np.linalg.LinAlgError:
            return
        p, q = plane.search(options.sweeps)
        for share in (1.0, 0.9, 0.5):  # A shorter step is needed only where rounding spoils the full one.
            following = Pair.at(pair.sdp, pair.x + share * p * direction.dx, pair.Z.flat + share * q * direction.dZ)
            if following is not None and following.potential(nu) <= pair.potential(nu) - LEAST_PROGRESS:
                break
        else:
            return
        pair = following
        yield Step(pair, plane, share * p, share * q)
