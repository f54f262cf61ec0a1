"""Shor's lower bound for a non-convex quadratic program in k variables.

For min f_0 s.t. f_i <= 0 with f_i(z) = [z; 1]' Q_i [z; 1], Vandenberghe and Boyd's (16) is

    max t  s.t.  Q_0 - t E + sum tau_i Q_i >= 0,  tau >= 0

where E is 1 in its last entry and 0 elsewhere. The variables are t, then tau. The dual is their (17).
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array
from sdpbench.problems import SDP

from ._lmi import MAXIMISE, Inequality, at_least, minimise, random_source, random_symmetric, unit


def sample(k: int, constraints: int, seed: int) -> Array:
    """Draw Q_0 .. Q_L. The first constraint is the unit ball; the rest are indefinite, and hold strictly at z = 0."""
    Q = random_symmetric(random_source(seed), constraints + 1, k + 1)
    Q[:, k, k] = -0.1
    Q[0, k, k] = 0.0
    Q[1] = np.diag(np.append(np.ones(k), -1.0))
    return Q


def generate(*, k: int = 10, constraints: int = 5, seed: int = 0) -> SDP:
    at_least(1, k=k, constraints=constraints)
    Q, m = sample(k, constraints, seed), constraints + 1
    blocks = [
        Inequality(Q[0], np.concatenate([-np.diag(unit(k + 1, k))[None], Q[1:]])),
        Inequality(np.zeros(constraints), sparse.eye_array(m, constraints, k=-1)),
    ]
    ball = 1 + np.linalg.norm(Q[0] + Q[2:].sum(axis=0) / m, 2)
    inside = np.concatenate([[-2 * ball, ball], np.full(m - 2, 1 / m)])
    return replace(minimise(-unit(m, 0), blocks, x=inside), convention=MAXIMISE)
