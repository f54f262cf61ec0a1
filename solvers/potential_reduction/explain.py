"""What a run records with the option `explain`, so that it can be drawn afterwards."""

import json

import numpy as np

from sdpbench.arrays import Array

from .centre import analytic_centre, central_pair
from .least_squares import LeastSquares
from .pair import Pair
from .reduction import Step

TRACED_VARIABLES = 12
"""The coordinates of x are traced if there are at most this many."""


def explain_step(step: Step, system: LeastSquares) -> dict[str, float]:
    """Return the step lengths, the Newton steps that would centre the iterate, and the coordinates of x."""
    pair, quantities = step.pair, {"p": step.p, "q": step.q}
    if centred := central_pair(system, pair, pair.gap):
        quantities["centring_steps"] = centred[1]
    if len(pair.x) <= TRACED_VARIABLES:
        quantities |= {f"x{index}": float(value) for index, value in enumerate(pair.x, 1)}
    return quantities


def explain_run(first: Step, system: LeastSquares) -> dict[str, float | str]:
    """Return, as JSON, the first plane search, and for a problem in two variables its centre and central path."""
    records: dict[str, object] = {}
    if plane := first.plane:
        records["plane"] = {**vars(plane), "p": first.p, "q": first.q}
    if len(first.pair.x) == 2:
        records["central_path"] = _central_path(system, first.pair)
        if centre := analytic_centre(system, first.pair.x):
            records["analytic_centre"] = centre.x
    return {name: json.dumps(record, default=np.ndarray.tolist) for name, record in records.items()}


def _central_path(system: LeastSquares, pair: Pair) -> list[Array]:
    points = []
    for gap in pair.gap * np.geomspace(1e3, 1e-3, 60):
        if centred := central_pair(system, pair, gap):
            pair = centred[0]
            points.append(pair.x)
    return points
