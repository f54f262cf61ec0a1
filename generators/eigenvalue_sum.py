"""Minimise the sum of the r largest eigenvalues of A_0 + sum x_i A_i, for k + 1 symmetric p x p matrices.

Vandenberghe and Boyd's (8): min rt + tr X s.t. tI + X - A(x) >= 0, X >= 0. The variables are x, t and the upper
triangle of X.
"""

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array
from sdpbench.problems import SDP

from ._lmi import Inequality, at_least, minimise, random_source, random_symmetric, symmetric_basis, traceless


def sample(k: int, p: int, seed: int) -> Array:
    """Draw A_0 .. A_k. They have no trace, which keeps the objective above 0."""
    return traceless(random_symmetric(random_source(seed), k + 1, p))


def generate(*, k: int = 5, p: int = 10, r: int = 3, seed: int = 0) -> SDP:
    at_least(0, k=k)
    at_least(1, r=r)
    at_least(r + 1, p=p)
    A, basis, identity = sample(k, p, seed), symmetric_basis(p), np.eye(p)
    leading = sparse.csr_array(np.vstack([-A[1:].reshape(k, p * p), identity.ravel()]))
    blocks = [
        Inequality(-A[0], sparse.vstack([leading, basis])),
        Inequality(0 * identity, sparse.vstack([sparse.csr_array(leading.shape), basis])),
    ]
    trace = basis @ identity.ravel()
    inside = np.concatenate([np.zeros(k), [np.linalg.eigvalsh(A[0])[-1]], trace])
    cost = np.concatenate([np.zeros(k), [r], trace])
    return minimise(cost, blocks, x=inside, X=[identity * r / p, identity * (1 - r / p)])
