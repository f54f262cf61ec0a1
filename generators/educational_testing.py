"""The most noise that the covariance matrix S of p test scores can hold.

Fletcher's educational testing problem, Vandenberghe and Boyd's (14): max sum d_i s.t. S - diag d >= 0, d >= 0.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array
from sdpbench.problems import SDP, Cone

from ._lmi import MAXIMISE, Inequality, at_least, minimise, random_source


def sample(p: int, factors: int, seed: int) -> Array:
    """Draw the sample covariance of 5p students, whose scores are a few common factors plus noise."""
    random = random_source(seed)
    students = 5 * p
    scores = random.standard_normal((students, factors)) @ random.uniform(0, 1, (factors, p))
    scores += random.standard_normal((students, p)) * random.uniform(0.5, 1, p)
    return np.asarray(scores.T @ scores / students)


def generate(*, p: int = 20, factors: int = 3, seed: int = 0) -> SDP:
    at_least(1, p=p, factors=factors)
    covariance, ones = sample(p, factors, seed), np.ones(p)
    diagonal = sparse.csr_array((ones, (np.arange(p), Cone((p,)).diagonal)), shape=(p, p * p))
    blocks = [Inequality(covariance, -diagonal), Inequality(np.zeros(p), sparse.eye_array(p))]
    inside = ones * np.linalg.eigvalsh(covariance)[0] / 2
    return replace(minimise(-ones, blocks, x=inside, X=[2 * np.eye(p), ones]), convention=MAXIMISE)
