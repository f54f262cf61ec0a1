"""A random SDP whose X must vanish on a share of its off-diagonal entries, with a few dense equations besides."""

import numpy as np
from scipy import sparse

from sdpbench.errors import InputError
from sdpbench.problems import SDP, Cone

from ._central import central_problem
from ._pencils import require, wigner


def generate(*, n: int = 30, zeros: float = 0.5, m: int = 3, seed: int = 0) -> SDP:
    """`zeros` is the share of entries fixed at 0, and `m` counts the dense equations. I lies on the central path."""
    require(seed, m=m, n=n)
    if not 0 <= zeros <= 1:
        raise InputError(f"zeros must lie between 0 and 1, not {zeros}")
    random = np.random.default_rng(seed)
    pairs = np.column_stack(np.triu_indices(n, 1))
    row, column = random.permutation(pairs)[: round(zeros * len(pairs))].T
    entries = np.tile(np.arange(len(row)), 2), np.concatenate([row * n + column, column * n + row])
    pattern = sparse.csr_array((np.ones(2 * len(row)), entries), shape=(len(row), n * n))
    rows = sparse.vstack([sparse.csr_array(wigner(random, m, n)), pattern], format="csr")
    return central_problem(random, Cone((n,)), rows, "equality", 1.0)
