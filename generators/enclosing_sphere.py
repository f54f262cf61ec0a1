"""The squared radius of the smallest sphere around k ellipsoids in p dimensions.

From Vandenberghe and Boyd's section 2. Ellipsoid i is z'A_i z + 2 b_i'z + c_i <= 0, and the sphere is
z'z - 2 x'z + gamma <= 0:

    min t  s.t.  [I, -x; -x', gamma] <= tau_i [A_i, b_i; b_i', c_i],  [I, x; x', t + gamma] >= 0,  tau >= 0

The variables are the centre x, gamma, t and tau. Block i belongs to ellipsoid i.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array
from sdpbench.problems import SDP

from ._lmi import Inequality, at_least, bordered, by_variable, minimise, random_rotation, random_source, unit


class Ellipsoid(NamedTuple):
    """The points `centre + axes @ u` with |u| <= 1."""

    centre: Array
    axes: Array

    def quadratic(self) -> Array:
        A = np.linalg.inv(self.axes @ self.axes.T)
        return bordered(A, -A @ self.centre, float(self.centre @ A @ self.centre) - 1)


def sample(k: int, p: int, seed: int) -> list[Ellipsoid]:
    """Draw ellipsoids with semi-axes between 0.2 and 1."""
    random = random_source(seed)
    centres = random.standard_normal((k, p)) * np.sqrt(2 / p)
    return [Ellipsoid(centre, random_rotation(random, p) * random.uniform(0.2, 1, p)) for centre in centres]


def generate(*, k: int = 5, p: int = 2, seed: int = 0) -> SDP:
    at_least(1, k=k, p=p)
    ellipsoids = sample(k, p, seed)
    gamma, t, tau, m = p, p + 1, p + 2, p + 2 + k
    corner = np.diag(unit(p + 1, p))
    centre = {i: bordered(np.zeros((p, p)), unit(p, i), 0) for i in range(p)}
    blocks = [
        Inequality(corner - np.eye(p + 1), by_variable(m, {**centre, gamma: -corner, tau + i: ellipsoid.quadratic()}))
        for i, ellipsoid in enumerate(ellipsoids)
    ]
    blocks.append(Inequality(np.eye(p + 1) - corner, by_variable(m, {**centre, gamma: corner, t: corner})))
    blocks.append(Inequality(np.zeros(k), sparse.eye_array(m, k, k=-tau)))
    # A_i >= I, so with tau = 2 and x = 0 block i is positive definite once -gamma > 2 + 2 |centre|^2.
    reach = 3 + 2 * max(float(ellipsoid.centre @ ellipsoid.centre) for ellipsoid in ellipsoids)
    return minimise(unit(m, t), blocks, x=np.concatenate([np.zeros(p), [-reach, 2 * reach], np.full(k, 2.0)]))
