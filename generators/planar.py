"""A problem in two variables with a bounded feasible set, small enough to draw.

As in Vandenberghe and Boyd's Figure 1, F(x) has order 7 and its boundary has straight and curved pieces: the blocks are
of orders 3 and 2, and two linear inequalities.
"""

import numpy as np

from sdpbench.problems import SDP

from ._lmi import Inequality, minimise, random_source, random_symmetric, traceless


def generate(*, seed: int = 0) -> SDP:
    random = random_source(seed)
    curved = [traceless(random_symmetric(random, 2, order)) for order in (3, 2)]
    straight = 1.5 * random.standard_normal((2, 2))
    X = [np.diag(random.uniform(0.2, 2, order)) for order in (3, 2)] + [random.uniform(0.2, 2, 2)]
    c = np.tensordot(curved[0], X[0]) + np.tensordot(curved[1], X[1]) + straight @ X[2]
    blocks = [Inequality(np.eye(len(block[0])), block) for block in curved] + [Inequality(np.ones(2), straight)]
    return minimise(c, blocks, x=np.zeros(2), X=X)
