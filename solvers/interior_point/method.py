"""Mehrotra's predictor-corrector method from an infeasible start, with separate steps for X and for (x, Z)."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from sdpbench.arrays import Array
from sdpbench.driver import Iterate

from .model import Model
from .newton import Direction, NewtonSystem
from .progress import Progress, Residuals
from .schur import Schur
from .space import Space
from .start import starting_point
from .structure import split_constraints


def predictor_corrector(model: Model, progress: Progress, tol: float) -> Iterator[Iterate]:
    """Yield iterates until the Newton system or a step fails."""
    light, dense = split_constraints(model.cone, model.A)
    space = Space(model, light, dense)
    newton = NewtonSystem(space, Schur(model.cone, light, dense), model.free)
    degree = model.cone.order - model.free
    X, Z = starting_point(model)
    x, Z = np.zeros(len(model.c)), space.compress(Z)
    space.set_primal(X)
    space.set_dual(Z)
    feasible, steps = False, (0.0, 0.0)
    while True:
        seen, slack = space.restrict(X), space.transposed @ x - space.C - Z
        residuals = Residuals(
            model.c - space.A @ seen, float(np.linalg.norm(slack)), model.c @ x, space.C @ seen, Z @ seen
        )
        iterate = progress.judge(X, x, partial(space.expand, Z), residuals)
        iterate.quantities |= {"primal_step": steps[0], "dual_step": steps[1]}
        yield iterate

        mu = residuals.complementarity / degree
        if not newton.factorise(X, residuals.primal, None if feasible else slack, _free_weights(model, X, mu)):
            return
        predictor = newton.direction()
        primal, dual = space.steps(predictor.X, predictor.Z, 1.0, 0.02)
        reached = (Z + dual * predictor.Z) @ (seen + primal * space.restrict(predictor.X)) / degree
        sigma = min(1.0, max(reached, 0.0) / mu) ** max(1, 3 * min(primal, dual) ** 2)
        fraction = 0.9 + (0.99 - 0.9) * min(primal, dual)

        direction = newton.direction(sigma * mu, predictor)
        enough = 0.1 * max(tol, iterate.quantities["equality_error"] * 0.1)
        newton.refine(direction, progress.weights, enough)
        primal, dual = space.steps(direction.X, direction.Z, 1 / fraction, 0.002)
        X, primal = _advance(X, direction.X, fraction * primal, space.set_primal)
        Z, dual = _advance(Z, direction.Z, fraction * dual, space.set_dual)
        if not min(primal, dual) > 0:
            return
        x, steps = x + dual * direction.x, (primal, dual)
        feasible = feasible or (dual > 1 - 1e-14 and not model.free)


def _free_weights(model: Model, X: Array, mu: float) -> Array:
    """Weigh a free variable as the central path would a positive one that is comfortably large."""
    free = X[: model.free]
    return np.asarray((free**2 + np.mean(X[model.cone.diagonal] ** 2)) * (1 / mu)) if model.free else free


def _advance(point: Array, direction: Array, step: float, accept: Callable[[Array], bool]) -> tuple[Array, float]:
    """Take the step, or a shorter one if its estimate was too long; 0 if none works."""
    for _ in range(12):
        moved = step * direction
        moved += point
        if accept(moved):
            return moved, step
        step *= 0.8
    return point, 0.0
