"""Fit p positive values with k variables, minimising the largest ratio between fit and value.

Vandenberghe and Boyd's (10), min max |log a_i'x - log b_i|, is the logarithm of

    min t  s.t.  t - a_i'x / b_i >= 0,  [a_i'x / b_i, 1; 1, t] >= 0

The variables are x, then t.
"""

import numpy as np

from sdpbench.arrays import Array
from sdpbench.problems import SDP

from ._lmi import Inequality, at_least, minimise, random_source, unit


def sample(k: int, p: int, seed: int) -> tuple[Array, Array]:
    """Draw a positive A, and b as a fit with log-normal noise."""
    random = random_source(seed)
    A = random.exponential(1 / k, (p, k))
    return A, A @ random.uniform(0.5, 1.5, k) * random.lognormal(0, 0.3, p)


def generate(*, k: int = 5, p: int = 20, seed: int = 0) -> SDP:
    at_least(1, k=k, p=p)
    A, b = sample(k, p, seed)
    ratios = A / b[:, None]
    pairs = np.zeros((p, k + 1, 2, 2))
    pairs[:, :k, 0, 0], pairs[:, k, 1, 1] = ratios, 1.0
    blocks = [Inequality(1 - np.eye(2), pair) for pair in pairs]
    blocks.append(Inequality(np.zeros(p), np.vstack([-ratios.T, np.ones(p)])))
    fit = ratios.sum(axis=1)
    return minimise(unit(k + 1, k), blocks, x=np.append(np.ones(k), 2 * max(fit.max(), 1 / fit.min())))
