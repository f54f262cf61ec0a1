"""A problem whose primal optimum is 0 and whose dual optimum is -gap.

The example in Vandenberghe and Boyd's section 3.1, where the gap is 1:

    min x_1  s.t.  [0, x_1, 0; x_1, x_2, 0; 0, 0, x_1 + gap] >= 0

Both sides are feasible, and neither strictly.
"""

import numpy as np

from sdpbench.problems import SDP

from ._lmi import Inequality, at_least, minimise


def generate(*, gap: float = 1.0) -> SDP:
    at_least(0, gap=gap)
    first = np.array([[0.0, 1, 0], [1, 0, 0], [0, 0, 1]])
    return minimise([1, 0], [Inequality(np.diag([0, 0, gap]), np.array([first, np.diag([0, 1, 0])]))])
