"""Small problems with known answers, on which any solver or adapter can be checked.

They are chosen to expose what goes wrong at a solver's boundary: the order and scaling of packed triangles, the order
of blocks, the sides of the pair, the signs of rays, and constraints that depend on each other.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array
from sdpbench.problems import SDP, Cone, MaxCut, Packing, Problem
from sdpbench.problems.general import by_nature
from sdpbench.results.row import Verdict


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    problem: Problem
    verdict: Verdict = Verdict.SOLVED
    optimum: float | None = None
    """Known in closed form or by construction, if the problem has one."""


def cases() -> list[Case]:
    return [
        _planted("one-block", (5,), m=6),
        _planted("irregular-blocks", (3, 6, 2, 4, 3), m=14),
        _planted("diagonal-blocks", (-3, 4, 1, -2, 3), m=9),
        _planted("linear-program", (-9,), m=4),
        _dependent(_planted("dependent-constraints", (4, -2, 3), m=7)),
        _no_feasible_x("primal-infeasible", (3, -2, 4), m=5),
        _no_feasible_matrix("dual-infeasible", (3, -2, 4), m=5),
        _no_feasible_x("primal-infeasible-linear", (-7,), m=3),
        _no_feasible_matrix("dual-infeasible-linear", (-7,), m=3),
        _theta_of_cycle(7),
        _maxcut_of_cycle(7),
        _packing("packing", m=6, n=5),
        _packing("packing-many-constraints", m=24, n=3),
    ]


def _symmetric(cone: Cone, count: int, rng: np.random.Generator) -> Array:
    """Draw flat symmetric matrices, one a row."""
    draws = (cone.split(rng.standard_normal(cone.length)) for _ in range(count))
    return np.array([cone.join([(block + block.T) / 2 for block in blocks]) for blocks in draws])


def _complementary(cone: Cone, rng: np.random.Generator) -> tuple[Array, Array]:
    """Draw X, Z >= 0 with XZ = 0 and X + Z definite."""
    X: list[Array] = []
    Z: list[Array] = []
    for size in cone.sizes:
        order = abs(size)
        spectrum, in_X = rng.uniform(1, 2, order), np.arange(order) % 2 == 1
        basis = np.linalg.qr(rng.standard_normal((order, order)))[0]
        for blocks, part in ((X, spectrum * in_X), (Z, spectrum * ~in_X)):
            block = (basis * part) @ basis.T
            blocks.append((block + block.T) / 2 if size > 0 else part)
    return cone.join(X), cone.join(Z)


def _sdp(cone: Cone, c: Array, F0: Array, F: Array) -> SDP:
    return SDP(cone, c, sparse.csr_array(F0[None]), by_nature(F))


def _planted(name: str, sizes: Sequence[int], m: int) -> Case:
    """Choose c and F_0 so that a drawn x, X and Z satisfy the optimality conditions.

    With F_1 = I the slack can be made definite, and with the others orthogonal to X - tI so can X.
    """
    cone, rng = Cone(tuple(sizes)), np.random.default_rng(0)
    X, Z = _complementary(cone, rng)
    identity, x = cone.identity(), rng.standard_normal(m)
    F = _orthogonal_to(X - identity * (X @ identity) / cone.order, _symmetric(cone, m, rng))
    F[0] = identity
    return Case(name, _sdp(cone, F @ X, x @ F - Z, F), optimum=float(x @ F @ X))


def _orthogonal_to(direction: Array, rows: Array) -> Array:
    return np.asarray(rows - np.outer(rows @ direction, direction) / (direction @ direction))


def _dependent(case: Case) -> Case:
    """Append a copy of one constraint and a combination of two."""
    sdp = case.problem.general()
    unit = np.eye(sdp.m)
    mix = np.vstack([unit, unit[1], 2 * unit[0] - unit[2]])
    return replace(case, problem=_sdp(sdp.cone, mix @ sdp.c, sdp.constant(), mix @ sdp.F))


def _no_feasible_x(name: str, sizes: Sequence[int], m: int) -> Case:
    """A definite X has <F_i,X> = 0 and <F_0,X> > 0, while X = I is feasible."""
    cone, rng = Cone(tuple(sizes)), np.random.default_rng(1)
    ray = np.add(*_complementary(cone, rng))
    rows = _orthogonal_to(ray, _symmetric(cone, m + 1, rng))
    return Case(name, _sdp(cone, rows[1:] @ cone.identity(), rows[0] + ray, rows[1:]), Verdict.PRIMAL_INFEASIBLE)


def _no_feasible_matrix(name: str, sizes: Sequence[int], m: int) -> Case:
    """The F_i sum to a definite matrix and the c_i to a negative number, while x = 0 is feasible."""
    cone, rng = Cone(tuple(sizes)), np.random.default_rng(2)
    F, c = _symmetric(cone, m, rng), rng.standard_normal(m)
    F[0] += np.add(*_complementary(cone, rng)) - F.sum(axis=0)
    c[0] -= c.sum() + m
    return Case(name, _sdp(cone, c, -cone.identity(), F), Verdict.DUAL_INFEASIBLE)


def _theta_of_cycle(n: int) -> Case:
    """Lovász's theta function of an odd cycle, whose constraints are sparse and have constant trace."""
    unit, cosine = np.eye(n), math.cos(math.pi / n)
    edges = [np.outer(unit[k], unit[k - 1]) + np.outer(unit[k - 1], unit[k]) for k in range(n)]
    sdp = SDP.from_blocks([1] + [0] * n, [np.ones((n, n))], [[unit, *edges]])
    return Case("theta", sdp, optimum=n * cosine / (1 + cosine))


def _maxcut_of_cycle(n: int) -> Case:
    """On an odd cycle the optimal vectors lie in a plane, at the angle pi - pi / n from their neighbours."""
    successor = np.roll(np.eye(n), 1, axis=1)
    problem = MaxCut.from_adjacency(sparse.csr_array(successor + successor.T))
    return Case("maxcut", problem, optimum=n * (1 + math.cos(math.pi / n)) / 2)


def _packing(name: str, m: int, n: int) -> Case:
    """Three constraints are tight at a drawn X, and C = sum y_j A_j - Z with y > 0 on those three."""
    cone, rng = Cone((n,)), np.random.default_rng(3)
    X, Z = _complementary(cone, rng)
    A = _symmetric(cone, m, rng) / 4 + cone.identity()
    tight = np.arange(m) < 3
    A *= (np.where(tight, 1.0, rng.uniform(0.5, 0.9, m)) / (A @ X))[:, None]
    y = tight * rng.uniform(1, 2, m)
    covering = (y @ A).reshape(n, n)
    C = covering - Z.reshape(n, n) * np.linalg.eigvalsh(covering)[0] / 4
    return Case(name, Packing((C + C.T) / 2, A), optimum=float(y.sum()))
