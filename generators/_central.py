"""Problems on whose central path a known point lies, as in Renegar (2014)."""

import math
from typing import Literal

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array, Matrix
from sdpbench.problems import SDP, Cone, Convention, Hints
from sdpbench.problems.general import by_nature

Form = Literal["equality", "inequality"]


def central_problem(random: np.random.Generator, cone: Cone, rows: Matrix, form: Form, condition: float) -> SDP:
    """Choose c and F_0 so that X = E and Z = E^-1 are feasible, for a random E of the given condition number.

    XZ = I puts both on the central path. Scaled by either, a better point has trace at most n, so the level sets have
    a diameter of at most sqrt(2) n. `form` decides which side is the source's variable and the hinted start.

    The objective of the equality form is <E^-1,X> up to the equations. Against random rows alone, X = 0 would be nearly
    feasible and the first radial step nearly optimal, so the first row, whose spectrum is about [-1, 1], gains 2 E^-1.
    """
    x = random.standard_normal(rows.shape[0]) / math.sqrt(rows.shape[0])
    pairs = [_inverse_pair(random, size, condition) for size in cone.sizes]
    E, inverse = cone.join([pair[0] for pair in pairs]), cone.join([pair[1] for pair in pairs])
    if form == "equality":
        rows = rows + sparse.eye_array(rows.shape[0], 1, format="csr") @ sparse.csr_array(2 * inverse[None])
    F0, diameter = sparse.csr_array((rows.T @ x - inverse)[None]), math.sqrt(2) * cone.order
    if form == "equality":
        convention, hints = Convention("X", -1.0), Hints(x, cone.split(E), diameter)
    else:
        convention, hints = Convention(), Hints(x, None, diameter)
    return SDP(cone, rows @ E, F0, by_nature(rows), convention=convention, hints=hints)


def _inverse_pair(random: np.random.Generator, size: int, condition: float) -> tuple[Array, Array]:
    values = np.geomspace(condition**-0.5, condition**0.5, abs(size))
    if size < 0:
        return values, 1 / values
    basis = np.eye(size) if condition == 1 else np.linalg.qr(random.standard_normal((size, size)))[0]
    root, inverse_root = basis * np.sqrt(values), basis / np.sqrt(values)
    return root @ root.T, inverse_root @ inverse_root.T
