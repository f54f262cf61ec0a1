"""The most spherical ellipsoid in p dimensions that holds one set of points and none of another.

Vandenberghe and Boyd's (11) to (13), with f(z) = z'Az + b'z + c:

    min gamma  s.t.  I <= A <= gamma I,  f <= 0 at the points inside,  f >= 0 at the points outside

The variables are gamma, the upper triangle of A, b and c. The last block has a row a point, those inside first.
"""

from typing import NamedTuple

import numpy as np

from sdpbench.arrays import Array
from sdpbench.problems import SDP

from ._lmi import Inequality, at_least, minimise, random_rotation, random_source, roundness, symmetric_basis, unit


class Clusters(NamedTuple):
    """The ellipsoid z' `hidden` z <= 1 separates the two sets strictly."""

    inside: Array
    outside: Array
    hidden: Array


def sample(p: int, points: int, seed: int) -> Clusters:
    """Draw both sets around an ellipsoid whose semi-axes range from 1 to 1/4."""
    random = random_source(seed)
    axes, rotation = np.geomspace(1, 0.25, p), random_rotation(random, p)

    def shell(near: float, far: float) -> Array:
        directions = random.standard_normal((points, p))
        radii = random.uniform(near, far, points) / np.linalg.norm(directions, axis=1)
        return np.asarray((directions * radii[:, None] * axes) @ rotation.T)

    return Clusters(shell(0.3, 0.95), shell(1.05, 2.0), (rotation / axes**2) @ rotation.T)


def generate(*, p: int = 2, points: int = 30, seed: int = 0) -> SDP:
    at_least(1, p=p, points=points)
    inside, outside, hidden = sample(p, points, seed)
    z = np.vstack([inside, outside])
    squares = symmetric_basis(p) @ (z[:, :, None] * z[:, None, :]).reshape(len(z), -1).T
    values = np.vstack([np.zeros(len(z)), squares, z.T, np.ones(len(z))])
    m = len(values)
    sides = Inequality(np.zeros(len(z)), values * np.repeat([-1.0, 1.0], points))
    start = np.concatenate([[4 * np.linalg.norm(hidden, 2)], 2 * hidden[np.triu_indices(p)], np.zeros(p), [-2.0]])
    return minimise(unit(m, 0), [*roundness(m, p), sides], x=start)
