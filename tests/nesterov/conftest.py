import cvxopt
import numpy as np
import pytest
from scipy import sparse

from sdpbench.solution import Solution


@pytest.fixture(scope="session")
def reference():
    """Solve the general form by CVXOPT's interior-point method, which shares nothing with the code under test."""

    def solve(problem):
        sdp = problem.general()
        F, F0, offsets = sparse.csr_array(sdp.F).toarray(), sdp.constant(), sdp.cone.offsets
        order = np.argsort([size > 0 for size in sdp.cone.sizes], kind="stable")
        columns = np.concatenate([np.arange(offsets[k], offsets[k + 1]) for k in order])
        sizes = np.array(sdp.cone.sizes)
        dims = {"l": int(-sizes[sizes < 0].sum()), "q": [], "s": sizes[sizes > 0].tolist()}
        data = map(cvxopt.matrix, (sdp.c, -F[:, columns].T, -F0[columns]))
        answer = cvxopt.solvers.conelp(*data, dims, options={"show_progress": False, "abstol": 1e-9, "reltol": 1e-8})
        X = np.empty(sdp.cone.length)
        X[columns] = np.ravel(answer["z"])
        return Solution(x=np.ravel(answer["x"]), X=sdp.cone.split(X), objective=answer["primal objective"])

    return solve
