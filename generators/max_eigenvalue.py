"""Minimise the largest eigenvalue of C + sum y_i A_i, for random symmetric matrices, over a simple set."""

import numpy as np
from scipy import sparse

from sdpbench.problems.eigenvalue import MaxEigenvalue

from ._pencils import DomainName, make_domain, require, traceless, wigner


def generate(
    *,
    m: int = 20,
    n: int = 50,
    domain: DomainName = "simplex",
    radius: float = 1.0,
    density: float = 1.0,
    scale: float = 1.0,
    seed: int = 0,
) -> MaxEigenvalue:
    """The box and the ball lie around the origin. Over an unbounded domain the A_i are traceless, for a minimum."""
    require(seed, m=m, n=n, radius=radius, scale=scale)
    rows = scale * wigner(np.random.default_rng(seed), m + 1, n, density)
    C = (rows[:1].toarray() if sparse.issparse(rows) else rows[0]).reshape(n, n)
    A = traceless(rows[1:], n) if domain in ("affine", "space") else rows[1:]
    return MaxEigenvalue(A, make_domain(domain, np.zeros(m), radius), C)
