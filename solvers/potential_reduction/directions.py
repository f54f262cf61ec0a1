"""The search directions of the four methods. Each solves (62) with its own S and D; rho = (n + nu sqrt n) / gap."""

import numpy as np

from .blocks import Congruence
from .least_squares import Direction, LeastSquares
from .options import Method
from .pair import Pair


def search_direction(method: Method, pair: Pair, rho: float, system: LeastSquares) -> Direction:
    if method == "1":
        return Direction(primal_scaled(pair, rho, system).dx, dual_scaled(pair, rho, system).dZ)
    return {"2": primal_scaled, "2*": dual_scaled, "3": symmetrically_scaled}[method](pair, rho, system)


def primal_scaled(pair: Pair, rho: float, system: LeastSquares) -> Direction:
    """Solve (69): S = F and D = rho FZF - F."""
    return system.direction(pair.F.whiten, rho * pair.F.root.T(pair.Z.flat) - pair.sdp.cone.identity())


def dual_scaled(pair: Pair, rho: float, system: LeastSquares) -> Direction:
    """Solve (71): S = Z^-1 and D = rho F - Z^-1."""
    scale = pair.Z.root.T
    return system.direction(scale, rho * scale(pair.F.flat) - pair.sdp.cone.identity())


def symmetrically_scaled(pair: Pair, rho: float, system: LeastSquares) -> Direction:
    """Solve (72): S = RR' with SZS = F, and D = rho F - Z^-1.

    With F = LL' and L'ZL = U Lambda U', R = L U Lambda^(-1/4) turns both F and Z into Lambda^(1/2). The singular values
    of the product of the two Cholesky factors give Lambda^(1/2) without squaring its condition number.
    """
    cone, product = pair.sdp.cone, pair.F.root.T @ pair.Z.root
    target, rotations = np.empty(cone.length), []
    target[cone.scalars] = rho * product.scalars - 1 / product.scalars
    for batch, stack in zip(cone.batches, product.stacks, strict=True):
        U, values, _ = np.linalg.svd(stack)
        rotations.append(np.sqrt(values)[:, :, None] * U.mT)
        target[batch.positions] = ((rho * values - 1 / values)[:, :, None] * np.eye(batch.order)).ravel()
    return system.direction(Congruence(cone, rotations, np.sqrt(product.scalars)) @ pair.F.whiten, target)
