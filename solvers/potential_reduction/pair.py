"""A strictly feasible primal-dual pair, in the paper's letters: F = F(x) is the slack and Z the dual matrix.

The general form calls them Z and X, and its F_0 is the negative of the paper's.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from sdpbench.arrays import Array
from sdpbench.problems import SDP

from .blocks import Definite


@dataclass(frozen=True, eq=False)
class Pair:
    sdp: SDP
    x: Array
    F: Definite
    Z: Definite
    gap: float
    """The duality gap (33)."""

    @classmethod
    def at(cls, sdp: SDP, x: Array, Z: Array) -> Pair | None:
        """Return None unless both matrices are positive definite. The caller answers for the dual equalities."""
        primal, dual = Definite.factor(sdp.cone, sdp.slack(x)), Definite.factor(sdp.cone, Z)
        if primal is None or dual is None or not 0 < (gap := float(primal.flat @ Z)) < math.inf:
            return None
        return cls(sdp, x, primal, dual, gap)

    @property
    def n(self) -> int:
        return self.sdp.cone.order

    @property
    def deviation(self) -> float:
        """The deviation from centrality (58)."""
        return self.n * math.log(self.gap / self.n) - self.F.log_det - self.Z.log_det

    def potential(self, nu: float) -> float:
        """The primal-dual potential (60)."""
        return nu * math.sqrt(self.n) * math.log(self.gap) + self.deviation

    def weight(self, nu: float) -> float:
        """The factor of log(gap) in the potential."""
        return self.n + nu * math.sqrt(self.n)
