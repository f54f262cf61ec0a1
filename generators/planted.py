"""A dense problem whose optimal pair is planted, with a chosen rank, conditioning and value.

The optimal X has trace 1 and the given rank, and the optimal slack has the complementary range. The non-zero
eigenvalues of each fall geometrically by the factor `condition`. F_1 is the identity, so the trace of X is constant,
and the other F_i are Gaussian but do not tell the optimal X from I/n, which is therefore strictly feasible. The
optimal X is unique, with probability one, when m >= rank (rank + 1) / 2.
"""

import math
from typing import NamedTuple

import numpy as np

from sdpbench.arrays import Array
from sdpbench.errors import InputError
from sdpbench.problems import SDP

from ._lmi import Inequality, at_least, minimise, random_rotation, random_source, random_symmetric, traceless, unit


class Plant(NamedTuple):
    """The constraint matrices, and an optimal x, X and slack."""

    F: Array
    x: Array
    X: Array
    slack: Array


def sample(m: int, n: int, rank: int, condition: float, optimum: float, seed: int) -> Plant:
    random = random_source(seed)
    used, unused = np.split(random_rotation(random, n), [rank], axis=1)
    weights = np.geomspace(1, 1 / condition, rank)
    X = (used * weights / weights.sum()) @ used.T
    slack = (unused * np.geomspace(1, 1 / condition, n - rank)) @ unused.T
    away = X - np.eye(n) / n
    F = traceless(random_symmetric(random, m, n))
    F -= np.tensordot(F, away)[:, None, None] * away / np.vdot(away, away)
    F[0] = np.eye(n)
    x = random.standard_normal(m) / math.sqrt(m)
    x[0] = optimum
    return Plant(F, x, X, slack)


def generate(
    *, m: int = 20, n: int = 20, rank: int = 2, condition: float = 10.0, optimum: float = 1.0, seed: int = 0
) -> SDP:
    at_least(1, m=m, rank=rank, condition=condition)
    at_least(rank + 1, n=n)
    if m >= n * (n + 1) // 2:
        raise InputError(f"m must be below n (n + 1) / 2 = {n * (n + 1) // 2}, not {m}")
    if not math.isfinite(optimum):
        raise InputError(f"optimum must be finite, not {optimum}")
    F, x, _, slack = sample(m, n, rank, condition, optimum, seed)
    constant = slack - np.tensordot(x, F, 1)
    inside = unit(m, 0) * (1 - np.linalg.eigvalsh(constant)[0])
    return minimise(unit(m, 0), [Inequality(constant, F)], x=inside, X=[np.eye(n) / n])
