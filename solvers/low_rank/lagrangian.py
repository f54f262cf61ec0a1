"""An augmented Lagrangian for the constraints beyond the diagonal.

Each round minimises -<C,X> + |w(X)|^2 / (2 penalty) over X = RR' with rows of length 1, where
w(X) = w + penalty (A(X) - b), cut off at 0 for inequalities, and then takes w(X) as the next multipliers. The gradient
is 2 S R for the slack S = Diag y + A*(w(X)) - C, so a minimiser with S >= 0 gives a feasible dual point.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array
from sdpbench.driver import Iterate

from ..numerics.curvature import Slack, negative_direction, ritz_pairs
from ..numerics.diagonal_form import DiagonalForm
from ..numerics.factors import copy_factor, escape
from ..numerics.mixing_kernels import couplings, entries
from .trust_region import minimise

MAX_ROUNDS = 300
MAX_PENALTY = 1e8
"""In units of the first penalty."""


@dataclass(frozen=True, eq=False)
class Lagrangian:
    """The function of one round."""

    form: DiagonalForm
    multipliers: Array
    penalty: float


class Model:
    """The augmented Lagrangian to second order at R."""

    def __init__(self, function: Lagrangian, R: Array) -> None:
        form, further = function.form, function.form.further
        self.function, self.R = function, R
        self.values = further.A @ entries(R, R, further.rows, further.columns)
        shifted = function.multipliers + function.penalty * (self.values - further.b)
        self.active = ~further.inequality | (shifted > 0)
        self.multipliers = shifted * self.active
        self.cost = sparse.csr_array(form.C - further.adjoint(self.multipliers, form.n))
        field = self.cost @ R
        self.y = np.einsum("ij,ij->i", field, R)
        self.objective = float(self.y.sum() + self.multipliers @ self.values)
        change = (self.multipliers - function.multipliers) @ (self.multipliers + function.multipliers)
        self.value = float(change) / (2 * function.penalty) - self.objective
        self.gradient = 2 * (self.y[:, None] * R - field)
        self.spread = further.adjoint(self.multipliers, form.n)

    def hessian(self, U: Array) -> Array:
        further = self.function.form.further
        change = further.A @ entries(U, self.R, further.rows, further.columns)
        self.spread.data = further.transposed @ (2 * self.function.penalty * self.active * change)
        image = self.spread @ self.R - self.cost @ U
        image += self.y[:, None] * U
        image -= np.einsum("ij,ij->i", image, self.R)[:, None] * self.R
        return np.asarray(2 * image)

    def moved(self, step: Array) -> "Model":
        return Model(self.function, copy_factor(self.R + step, float))

    def slack(self) -> Slack:
        cost, n = self.cost, len(self.y)
        *matrix, diagonal = couplings(
            cost.indptr.astype(np.uint32), cost.indices.astype(np.uint32), cost.data, np.arange(n)
        )
        return Slack(matrix[0], matrix[1], matrix[2], self.y - diagonal, np.empty((0, n)), np.empty((0, n)))


def lagrangian_iterates(form: DiagonalForm, start: Array, tol: float, random: np.random.Generator) -> Iterator[Iterate]:
    """Yield the point after each round. The iteration count is that of the Hessian products."""
    further, n = form.further, form.n
    unit = float(abs(form.C).sum()) / n or 1.0
    R, function = copy_factor(start, float), Lagrangian(form, np.zeros(len(further.b)), unit)
    accuracy, previous, products = 1e-2, math.inf, 0
    for _ in range(MAX_ROUNDS):
        model, count = minimise(Model(function, R), accuracy * unit * math.sqrt(n))
        R, products, penalty = model.R, products + count, function.penalty
        scale = 1 + abs(model.objective)
        infeasibility = float(np.linalg.norm(form.residual_weights * further.violation(model.values)))
        imbalance = abs(float(model.multipliers @ (further.b - model.values))) / scale
        primal_error = max(infeasibility, 3 * imbalance)
        ritz = ritz_pairs(R, model.gradient / 2)
        shift = max(2 * ritz.deficit, 0.6 * max(tol, primal_error) * scale / n)
        direction = negative_direction(model.slack(), shift, ritz, random)
        error = max(primal_error, imbalance + n * shift / scale) if direction is None else math.inf
        answer = partial(form.solution, R, model.y + shift, model.multipliers, model.values)
        yield Iterate(error, answer, {"objective": model.objective, "rank": R.shape[1]}, iteration=products)

        if direction is not None and accuracy < 1e-2 * n * shift / scale:
            R = escape(R, direction, ritz.saturated, random)
        movement = float(np.linalg.norm(model.multipliers - function.multipliers)) / penalty
        if movement > 0.4 * previous and primal_error > tol:
            penalty *= 3
        if penalty > MAX_PENALTY * unit:
            return
        accuracy = max(min(accuracy / 2, 0.1 * movement / math.sqrt(n)), 1e-3 * tol)
        function, previous = Lagrangian(form, model.multipliers, penalty), movement
