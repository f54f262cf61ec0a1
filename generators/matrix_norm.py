"""Minimise the spectral norm of A_0 + sum x_i A_i, for k + 1 Gaussian p x q matrices.

Vandenberghe and Boyd's (9), with the data and the starting pair of their section 5.7:

    min t  s.t.  [tI, A(x); A(x)', tI] >= 0

The variables are x, then t.
"""

import numpy as np

from sdpbench.arrays import Array
from sdpbench.problems import SDP

from ._lmi import Inequality, at_least, minimise, random_source, unit


def sample(k: int, p: int, q: int, seed: int) -> Array:
    """Draw A_0 .. A_k, scaled by one factor so that A_0 has norm 1/2."""
    matrices = random_source(seed).standard_normal((k + 1, p, q))
    return np.asarray(matrices / (2 * np.linalg.norm(matrices[0], 2)))


def generate(*, k: int = 10, p: int = 10, q: int | None = None, seed: int = 0) -> SDP:
    q = p if q is None else q
    at_least(1, k=k, p=p, q=q)
    n = p + q
    matrices = np.zeros((k + 2, n, n))
    matrices[:-1, :p, p:] = sample(k, p, q, seed)
    matrices[:-1, p:, :p] = matrices[:-1, :p, p:].transpose(0, 2, 1)
    matrices[-1] = np.eye(n)
    t = unit(k + 1, k)
    return minimise(t, [Inequality(matrices[0], matrices[1:])], x=t, X=[np.eye(n) / n])
