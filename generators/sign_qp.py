"""A lower bound on z'Az + 2b'z over k variables that are +1 or -1.

Vandenberghe and Boyd's relaxation (21) of (20): min <A,Z> + 2b'z s.t. diag Z = 1, [Z, z; z', 1] >= 0. That matrix has
a unit diagonal, so the problem is of the max-cut kind, with C = -[A, b; b', 0].
"""

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array
from sdpbench.problems import Convention, Hints, MaxCut

from ._lmi import at_least, random_source, random_symmetric


def sample(k: int, seed: int) -> Array:
    """Draw [A, b; b', 0]."""
    Q = random_symmetric(random_source(seed), 1, k + 1)[0]
    Q[k, k] = 0.0
    return np.asarray(Q)


def generate(*, k: int = 20, seed: int = 0) -> MaxCut:
    at_least(1, k=k)
    Q = sample(k, seed)
    hints = Hints(x=np.full(k + 1, 1 - np.linalg.eigvalsh(Q)[0]), X=[np.eye(k + 1)])
    return MaxCut(sparse.csr_array(-Q), convention=Convention("X", sign=-1.0), hints=hints)
