"""GMRES in single precision, kept open so that one basis answers for every damping."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sdpbench.arrays import Array

BREAKDOWN = 1e-6
"""The operators here have norm at most 1, so a new direction shorter than this is rounding."""


@dataclass(frozen=True, eq=False)
class KrylovSpace:
    """An orthonormal basis of span(g, Lg, ...) in rows, L in that basis, and |g|."""

    basis: Array
    hessenberg: Array
    norm: float

    @property
    def size(self) -> int:
        return len(self.basis)

    def step(self, damping: float) -> tuple[Array, float]:
        """Return the h of least |(L + damping) h - g|, and the |g - Lh| / |g| that it leaves."""
        first = np.eye(self.size + 1)[0]
        weights = np.linalg.lstsq(self.hessenberg + damping * np.eye(self.size + 1, self.size), first)[0]
        left = float(np.linalg.norm(first - self.hessenberg @ weights))
        return self.norm * (weights.astype(np.float32) @ self.basis).astype(float), left


def arnoldi(operator: Callable[[Array], Array], g: Array, damping: float, target: float, room: Array) -> KrylovSpace:
    """Grow the space until (L + damping) h = g is solved to the relative residual `target`, or `room` is full."""
    norm, limit = float(np.linalg.norm(g)), len(room)
    hessenberg = np.zeros((limit + 1, limit))
    # The residual of GMRES is 1 / |w| for the left null vector w of the damped Hessenberg matrix with w[0] = 1.
    null = np.ones(limit + 1)
    room[0] = g / norm
    for size in range(1, limit + 1):
        basis, image = room[:size], operator(room[size - 1])
        column = basis @ image
        image -= column @ basis
        length = float(np.linalg.norm(image))
        hessenberg[:size, size - 1], hessenberg[size, size - 1] = column, length
        if length <= BREAKDOWN or size == limit:
            break
        null[size] = -(null[:size] @ column + damping * null[size - 1]) / length
        if target * np.linalg.norm(null[: size + 1]) >= 1:
            break
        np.divide(image, length, out=room[size])
    return KrylovSpace(basis, hessenberg[: size + 1, :size], norm)
