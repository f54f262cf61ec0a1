"""A random linear program with the vector of ones, or a badly scaled vector, on its central path."""

import numpy as np

from sdpbench.problems import SDP, Cone

from ._central import Form, central_problem
from ._pencils import require


def generate(*, m: int = 10, n: int = 40, form: Form = "equality", condition: float = 1.0, seed: int = 0) -> SDP:
    """The equality form has m equations in n non-negative variables; the other has n inequalities in m variables."""
    require(seed, m=m, n=n, condition=condition)
    random = np.random.default_rng(seed)
    return central_problem(random, Cone((-n,)), random.standard_normal((m, n)) / 2, form, condition)
