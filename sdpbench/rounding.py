"""Cuts from a solution of the max-cut relaxation: Goemans and Williamson's hyperplanes, then local search."""

import numpy as np
from scipy import linalg, sparse

from sdpbench.arrays import Array, Sparse
from sdpbench.solution import Block, Factor

HYPERPLANES = 128
ENTRIES_AT_ONCE = 8_000_000
"""Large graphs get fewer hyperplanes, so that all their cuts together have about this many entries."""
STARTS = 4
"""How many of the best rounded cuts a small graph's local search starts from."""
SMALL_ORDER = 5000
LEVEL_PASSES = 12
"""So many passes also take moves that leave the weight as it is, which opens up further gains."""


def find_cut(C: Sparse, X_block: Block) -> Array:
    """Return signs s with a large s'Cs, which no single change of sign improves. The result is reproducible."""
    random = np.random.default_rng(0)
    R = X_block.R if isinstance(X_block, Factor) else _factor(X_block)
    n = len(R)
    normals = random.standard_normal((R.shape[1], int(np.clip(ENTRIES_AT_ONCE // n, 4, HYPERPLANES))))
    cuts = np.where(R @ normals < 0, -1.0, 1.0)
    best = np.argsort(-np.einsum("ij,ij->j", cuts, C @ cuts))[: STARTS if n <= SMALL_ORDER else 1]
    couplings = sparse.csr_array(C - sparse.diags_array(C.diagonal()))
    improved = [_local_search(couplings, cuts[:, start].copy(), random) for start in best]
    return max(improved, key=lambda signs: float(signs @ (C @ signs)))


def _factor(X: Array) -> Array:
    """Return R with RR' near X, by a pivoted Cholesky factorisation that stops at the numerical rank."""
    factor, pivots, rank, _ = linalg.lapack.dpstrf(X, tol=1e-6 * max(float(X.diagonal().max()), 0.0), lower=True)
    return np.asarray(np.tril(factor[:, :rank])[np.argsort(pivots)])


def _local_search(couplings: Sparse, signs: Array, random: np.random.Generator) -> Array:
    """Move vertices across the cut while that gains. Moving i gains -4 s_i (couplings @ s)_i."""
    starts, neighbours, weights = couplings.indptr, couplings.indices, couplings.data
    noise = 1e-12 * abs(couplings).sum(axis=1)
    level_passes = LEVEL_PASSES if len(signs) <= 20 * SMALL_ORDER else 0
    while True:
        field = couplings @ signs
        threshold = noise if level_passes > 0 else -noise
        movable = np.flatnonzero(signs * field < threshold)
        if not len(movable):
            return signs
        for i in random.permutation(movable).tolist():
            if signs[i] * field[i] < threshold[i]:
                signs[i] = -signs[i]
                row = slice(starts[i], starts[i + 1])
                field[neighbours[row]] += 2 * signs[i] * weights[row]
        level_passes -= 1
