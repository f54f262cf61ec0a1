"""A random SDP with the identity, or a matrix of given condition number, on its central path."""

import numpy as np

from sdpbench.problems import SDP, Cone

from ._central import Form, central_problem
from ._pencils import require, wigner


def generate(
    *, m: int = 10, n: int = 20, form: Form = "equality", condition: float = 1.0, density: float = 1.0, seed: int = 0
) -> SDP:
    """The equality form is min <C,X> with m equations; the inequality form is an LMI in m variables."""
    require(seed, m=m, n=n, condition=condition)
    random = np.random.default_rng(seed)
    return central_problem(random, Cone((n,)), wigner(random, m, n, density), form, condition)
