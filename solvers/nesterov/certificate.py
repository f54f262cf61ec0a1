"""Over the whole space, W >= 0 bounds the largest eigenvalue only once it is orthogonal to every A_i."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from sdpbench.arrays import Array

from ..numerics.gram import Gram
from ..numerics.spectrum import Spectrum
from .pencil import Pencil

ROUNDING = 1e-13
NEWTON_STEPS = 12
CG_STEPS = 25
CG_RESIDUAL = 0.03
NEGLIGIBLE = 1e-3
"""Newton's method hands over to a projection once it has cut the residual to this share."""


class Repair:
    def __init__(self, pencil: Pencil, gram: Gram, spectrum: Spectrum) -> None:
        self.pencil, self.gram, self.spectrum = pencil, gram, spectrum
        self.identity = pencil.cone.identity()
        self.centred = self._orthogonal(self.identity / pencil.cone.order)
        """Whether I is itself a certificate, which can be mixed into an indefinite one."""

    def __call__(self, W: Array) -> Array | None:
        """Return a certificate of unit trace near W, which has unit trace too, or None.

        A congruence keeps W in the span that it favours, and so costs the bound far less than adding a multiple of I.
        """
        sizes: list[float] = []
        for _ in range(NEWTON_STEPS):
            if self._orthogonal(W):
                return W
            residual = self.pencil.adjoint(W)
            sizes.append(float(residual @ self.gram.solve(residual)))
            if not sizes[-1] > 0 or (self.centred and sizes[-1] <= NEGLIGIBLE**2 * sizes[0]):
                break
            if len(sizes) > 1 and sizes[-1] > sizes[-2] / 4:
                break
            moved = self.spectrum.congruence(self.identity - self.pencil.linear(self._newton(W, residual)), W)
            trace = float(moved @ self.identity)
            if not 1e-3 < trace < 1e3:
                break
            W = moved / trace
        return self._project(W)

    def _newton(self, W: Array, residual: Array) -> Array:
        """Solve for the H = A(w) that removes the residual from (I - H) W (I - H), to first order."""
        pencil, shape = self.pencil, (len(residual),) * 2
        jacobian = LinearOperator(
            shape, lambda w: pencil.adjoint(self.spectrum.multiply(pencil.linear(w), W)), dtype=float
        )
        inverse = LinearOperator(shape, self.gram.solve, dtype=float)
        with np.errstate(all="ignore"):
            return np.asarray(cg(jacobian, residual / 2, rtol=CG_RESIDUAL, maxiter=CG_STEPS, M=inverse)[0])

    def _project(self, W: Array) -> Array | None:
        W = W - self.pencil.columns @ self.gram.solve(self.pencil.adjoint(W))
        W = W + max(self.spectrum.largest(-W), 0.0) * self.identity
        trace = float(W @ self.identity)
        return W / trace if trace > 0 and self._orthogonal(W / trace) else None

    def _orthogonal(self, W: Array) -> bool:
        return bool(np.all(np.abs(self.pencil.adjoint(W)) <= ROUNDING * self.pencil.lengths))
