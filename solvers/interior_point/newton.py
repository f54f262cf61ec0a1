"""The Newton system at one iterate, for the direction of Helmberg et al., Kojima et al. and Monteiro:

    A dX = c - A X
    A'dx - dZ = -R,    R = A'x - C - Z
    dX + sym(Z^-1 dZ X) = target Z^-1 - X - sym(Z^-1 S)

S is zero for the predictor and its dZ dX for a corrector. Eliminating dX and dZ leaves M dx = right-hand side.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas

from sdpbench.arrays import Array

from .schur import Schur
from .space import Space
from .sparse_schur import SparseSchur

SHIFTS = (1e-15, 1e-14, 1e-13, 1e-12, 1e-10, 1e-8, 1e-6)
"""Relative shifts of the diagonal, for when rounding leaves M indefinite."""
REFINEMENTS = 8


@dataclass(eq=False)
class Direction:
    X: Array
    x: Array
    Z: Array


class NewtonSystem:
    def __init__(self, space: Space, schur: Schur | SparseSchur, free: int) -> None:
        self.space, self.schur, self.free, self.level = space, schur, free, 0

    def factorise(self, X: Array, primal: Array, dual: Array | None, free_weights: Array) -> bool:
        """Linearise at X and the space's Z, given the residuals c - A X and R (None if it vanishes)."""
        space = self.space
        self.X, self.primal, self.dual = X, primal, dual
        self.scaling = np.concatenate([free_weights, X[self.free :]]) if self.free else X
        while not (solve := self.schur.factorise(self.scaling, space.inverse, SHIFTS[self.level])):
            self.level += 1
            if self.level == len(SHIFTS):
                return False
        self._solve = solve
        self.base = space.A @ self._conic(space.restrict(X))
        self.dual_image = 0.0 if dual is None else space.sample(space.multiply(dual, self.scaling))
        self.centring = space.A @ self._conic(space.restrict(space.inverse))
        return True

    def leave(self, primal: Array, dual: float) -> None:
        """From now on, aim to leave these shares of the residuals."""
        self.primal = (1 - primal) * self.primal
        if self.dual is not None and dual:
            self.dual, self.dual_image = (1 - dual) * self.dual, (1 - dual) * self.dual_image

    def direction(self, target: float = 0.0, predictor: Direction | None = None) -> Direction:
        space, right = self.space, target * self.centring - self.base - self.primal - self.dual_image
        if predictor is not None:
            second_order = space.multiply(predictor.Z, predictor.X)
            right -= space.sample(second_order)
        dx = self._solve(right)
        dZ = space.transposed @ dx
        if self.dual is not None:
            dZ += self.dual
        product = space.multiply(dZ, self.scaling)
        if predictor is not None:
            product += second_order
        dX, cone = space.divide(product), slice(self.free, None)
        dX[cone] += self.X[cone]
        np.negative(dX, out=dX)
        if target:
            blas.daxpy(space.inverse[cone], dX[cone], a=target)
        dZ[: self.free] = 0.0
        return Direction(dX, dx, dZ)

    def refine(self, direction: Direction, weights: Array, enough: float) -> None:
        """Bring the weighted residual of A dX = c - A X below `enough` if rounding allows.

        This is the method of conjugate residuals on the operator itself, preconditioned by the factor of M. It
        corrects dX in place of recomputing it, so that rounding errors are in proportion to the correction.
        """
        space = self.space
        residual = weights * (self.primal - space.A @ space.restrict(direction.X))
        size, history = float(np.linalg.norm(residual)), list[tuple[Array, Array]]()
        correction, left = np.zeros_like(residual), residual.copy()
        while size > enough and len(history) < REFINEMENTS:
            step = self._solve(left / weights)
            image = weights * space.sample(space.multiply(space.transposed @ step, self.scaling))
            for earlier_step, earlier_image in history:
                overlap = image @ earlier_image
                step, image = step - overlap * earlier_step, image - overlap * earlier_image
            length = np.linalg.norm(image)
            if not length > 0:
                break
            history.append((step / length, image / length))
            share = left @ image / length**2
            correction += share * step
            left -= share * image
            size = float(np.linalg.norm(left))
        if not history:
            return
        dZ = space.transposed @ correction
        dX = space.divide(space.multiply(dZ, self.scaling))
        if np.linalg.norm(residual - weights * (space.A @ space.restrict(dX))) < np.linalg.norm(residual):
            direction.X += dX
            direction.x -= correction
            direction.Z[self.free :] -= dZ[self.free :]

    def _conic(self, compact: Array) -> Array:
        return np.concatenate([np.zeros(self.free), compact[self.free :]]) if self.free else compact
