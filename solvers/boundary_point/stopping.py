"""When to stop: the DIMACS errors of a point in the original scaling, and rays of infeasibility."""

import numpy as np

from sdpbench.arrays import Array
from sdpbench.driver import Iterate
from sdpbench.problems import Cone
from sdpbench.solution import Claim, Solution

from .constraints import Scaled
from .point import Point
from .projection import Split

MARGIN = 0.95
"""The share of the tolerance that a negative eigenvalue of the slack may use."""
RAY_TOLERANCE = 1e-7


class Judge:
    def __init__(self, data: Scaled, tol: float) -> None:
        self.data, self.tol = data, tol
        self.primal_scale = 1 + np.abs(data.sdp.c).max(initial=0.0)
        self.dual_scale = 1 + np.abs(data.sdp.F0.data).max(initial=0.0)

    def assess(self, point: Point, products: int) -> Iterate:
        """X and Z are PSD and complementary by construction, which leaves the two residuals and the gap.

        The exact slack A'(y) - C has no residual but may be indefinite. It is returned instead of Z if it passes first.
        """
        data, sdp = self.data, self.data.sdp
        scaled, x = point.X, data.multipliers(point.y)
        X, upper, lower = data.weights * scaled, float(data.b @ point.y), float(data.C @ scaled)
        size = 1 + abs(upper) + abs(lower)
        primal = float(np.linalg.norm(sdp.apply(X) - sdp.c) / self.primal_scale)
        dual = float(np.linalg.norm(point.misfit / data.weights) / self.dual_scale)
        common = max(primal, abs(upper - lower) / size)
        error, Z = max(common, dual), point.Z / data.weights
        exact = max(common, abs(float(scaled @ point.misfit)) / size, MARGIN * self.tol)
        use_slack = (
            exact <= self.tol < dual <= self.tol * sdp.cone.order
            and _definite(sdp.cone, sdp.slack(x) + MARGIN * self.tol * self.dual_scale * sdp.cone.identity())
        )  # fmt: skip
        quantities = {"objective": lower, "primal_residual": primal, "dual_residual": dual, "sigma": point.sigma}
        return Iterate(
            exact if use_slack else error,
            lambda: Solution(
                x=x,
                X=sdp.cone.split(X),
                Z=None if use_slack else sdp.cone.split(Z),
                extras={"linearised_steps": products},
            ),
            quantities,
        )

    def ray(self, point: Point) -> Iterate | None:
        """Look for a certificate of infeasibility.

        Without a solution V drifts, and g tends to a limit whose positive part is a ray X and whose negative part is
        -A'(x) for a ray x. Once they have drifted far, X and y are rays themselves.
        """
        data, cone = self.data, self.data.sdp.cone
        drift = Split.of(cone, point.residual).positive
        tol = min(self.tol, RAY_TOLERANCE)
        for X in (drift, point.X):
            gain = float(data.C @ X)
            if gain > 0 and np.linalg.norm(data.A @ X) * np.linalg.norm(data.C) <= tol * gain:
                return _certified(Solution(Claim.PRIMAL_INFEASIBLE, X=cone.split(data.weights * X / gain)))
        for y in (data.solve(data.A @ (drift - point.residual)), point.y):
            gain = -float(data.b @ y)
            slack = tol * gain / (np.linalg.norm(data.b) or 1.0)
            if gain > 0 and _definite(cone, data.adjoint @ y + slack * cone.identity()):
                return _certified(Solution(Claim.DUAL_INFEASIBLE, x=data.multipliers(y / gain)))
        return None


def _certified(solution: Solution) -> Iterate:
    return Iterate(0.0, lambda: solution, claim=solution.claim)


def _definite(cone: Cone, flat: Array) -> bool:
    try:
        for batch in cone.batches:
            np.linalg.cholesky(batch.stack(flat))
    except np.linalg.LinAlgError:
        return False
    return bool(np.all(flat[cone.scalars] > 0))
