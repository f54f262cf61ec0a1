import numpy as np
import pytest
from scipy import sparse

from sdpbench.problems import SDP


@pytest.fixture(scope="session")
def reference():
    """The optimum of a problem's general form, from CVXOPT's interior-point method."""
    from cvxopt import matrix, solvers

    def optimum(problem):
        sdp = problem.general()
        F, F0, cone = sparse.csr_array(sdp.F).toarray(), sdp.constant(), sdp.cone
        spans = [slice(*cone.offsets[k : k + 2]) for k, size in enumerate(cone.sizes) if size > 1]
        linear = (matrix(-F[:, cone.scalars].T), matrix(-F0[cone.scalars])) if len(cone.scalars) else (None, None)
        constants = [matrix(-F0[span].reshape(-1, round(len(F0[span]) ** 0.5))) for span in spans]
        options = {"show_progress": False, "abstol": 1e-8, "reltol": 1e-8}
        result = solvers.sdp(matrix(sdp.c), *linear, [matrix(-F[:, s].T) for s in spans], constants, options=options)
        assert result["status"] == "optimal"
        return result["primal objective"]

    return optimum


@pytest.fixture(scope="session")
def constrained():
    """Build a strictly feasible SDP with a scaled, fixed diagonal and further dense equalities and inequalities."""

    def build(n, equalities, inequalities, seed):
        random = np.random.default_rng(seed)
        diagonal, scale = random.uniform(0.5, 4, n), random.choice([-2.0, 0.5, 3.0], n)
        dense = random.standard_normal((equalities + inequalities + 1, n, n))
        dense += dense.transpose(0, 2, 1)
        F = np.concatenate([dense[1:], scale[:, None, None] * np.eye(n)[:, None] * np.eye(n)])
        c = np.einsum("kii,i->k", F, diagonal)
        if not inequalities:
            return SDP.from_blocks(c, [dense[0]], [F])
        slacks = np.eye(len(c), inequalities) * random.choice([-1.0, 2.0], inequalities)
        return SDP.from_blocks(c + slacks.sum(axis=1), [dense[0], np.zeros(inequalities)], [F, slacks])

    return build
