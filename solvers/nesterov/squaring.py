"""F_p(X) = (1/2) <X^2p, I>^(1/p) of (2.4), by the repeated squaring (5.12) and without an eigendecomposition.

The formulas printed after (5.12) give F_(p/2); those here give F_p. Every product is scaled to unit norm, because the
powers themselves leave the range of floating point once p |log10 rho| passes 150.
"""

import math

import numpy as np

from sdpbench.arrays import Array


def squared_norm(matrix: Array, squarings: int) -> float:
    """Return F_p for p = 2^squarings."""
    return _powers(matrix, squarings, with_odd_power=False)[0]


def squared_norm_gradient(matrix: Array, squarings: int) -> tuple[float, Array]:
    """Return F_p and its gradient `2 F_p X^(2p-1) / <X^(2p-1),X>`, which is symmetric up to rounding."""
    value, even, odd = _powers(matrix, squarings, with_odd_power=True)
    if value == 0:
        return 0.0, np.zeros_like(matrix)
    gradient = even if odd is None else even @ odd
    gradient *= 2 * value / np.vdot(gradient, matrix)
    return value, gradient


def _powers(matrix: Array, squarings: int, with_odd_power: bool) -> tuple[float, Array, Array | None]:
    """Return F_p and multiples of X_k = X^p and Y_k = X^(p-1); None stands for Y_0 = I."""
    norm = math.sqrt(np.vdot(matrix, matrix))
    if norm == 0:
        return 0.0, matrix, None
    even, odd = matrix / norm, None
    for k in range(1, squarings + 1):
        if odd is not None:
            odd = odd @ even
            odd *= 1 / math.sqrt(np.vdot(odd, odd))
        elif with_odd_power:
            odd = even
        even = even @ even.T
        length = math.sqrt(np.vdot(even, even))
        even *= 1 / length
        norm *= length ** (0.5**k)
    return norm**2 / 2, even, odd
