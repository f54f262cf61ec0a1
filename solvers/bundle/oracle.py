"""The easy problem, max <C - A*(w), X> s.t. diag X = 1, X >= 0, by the mixing method from the last solution."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array, Sparse
from sdpbench.settings import Settings

from ..numerics.diagonal_form import Constraints
from ..numerics.factors import copy_factor, random_factor
from ..numerics.lanes import WIDTH
from ..numerics.mixing import Mixing, gap_scale

NOISE = 0.02
"""Added to the warm start, so that columns which the last solution did not use can grow again."""
FINEST = 0.1
"""No evaluation is asked for a smaller gap than this share of the tolerance, or of 1e-5."""


class Evaluation(NamedTuple):
    """`value <= f(w) <= upper`. RR' attains the value, and y is the dual point that certifies the bound."""

    w: Array
    R: Array
    y: Array
    value: float
    upper: float


class Oracle:
    def __init__(self, C: Sparse, settings: Settings[object], random: np.random.Generator) -> None:
        self.C, self.settings, self.random = C, settings, random
        self.scale = gap_scale(C)
        self.R = random_factor(C.shape[0], WIDTH, random)

    def evaluate(self, constraints: Constraints, w: Array, accuracy: float) -> Evaluation:
        """Evaluate f(w) to an absolute accuracy. The upper bound is infinite if it could not be certified."""
        n, rank = self.R.shape
        cost, constant = sparse.csr_array(self.C - constraints.adjoint(w, n)), float(constraints.b @ w)
        start, finest = self.R + NOISE * random_factor(n, rank, self.random), FINEST * min(self.settings.tol, 1e-5)
        points = Mixing(cost, start, self.random).ascend(lambda v: max(accuracy, finest * self.scale(v + constant)))
        for point in points:  # noqa: B007
            if self.settings.remaining() <= 0:
                break
        self.R, y = copy_factor(point.factor(), float), point.dual()
        return Evaluation(w, self.R, y, constant + point.value, constant + y.sum() if point.certified else math.inf)
