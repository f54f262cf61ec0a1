"""Max-cut with triangle inequalities. Violated ones join the dualised set as the method goes, and idle ones leave."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count

import numpy as np
from scipy import sparse

from sdpbench.arrays import Array, Indices
from sdpbench.driver import Iterate
from sdpbench.problems.triangles import SIGNS, MaxCutTriangles
from sdpbench.rounding import find_cut
from sdpbench.solution import Factor, Solution, Triangles

from ..numerics.diagonal_form import Constraints
from .method import Bundle
from .oracle import Evaluation, Oracle
from .separation import most_violated

MAX_ORDER = 6000
DOUBLE_PRECISION_ORDER = 300
"""Larger matrices are searched for violations in single precision."""
NEW_PER_VERTEX = 10
ROUNDING_PERIOD = 10


@dataclass(frozen=True, eq=False)
class Feasible:
    """The matrix (RR' + v I) / (1 + v), which satisfies all triangle inequalities if RR' violates none by more than v."""

    value: float
    R: Array
    v: float


def triangle_iterates(problem: MaxCutTriangles, oracle: Oracle) -> Iterator[Iterate]:
    """Yield the best bounds so far after each evaluation of f."""
    C, n = problem.C, problem.n
    index = best_index = np.empty((0, 4), dtype=np.int64)
    bundle, primal = Bundle(oracle, _constraints(n, index)), Feasible(-math.inf, np.empty((n, 0)), 0.0)
    for iteration in count():
        if bundle.best is bundle.latest:
            best_index = index
        R = bundle.aggregate()
        rounded = R if n <= DOUBLE_PRECISION_ORDER else R.astype(np.float32)
        violated, worst = most_violated(rounded @ rounded.T, NEW_PER_VERTEX * n)
        value = (float(bundle.costs @ bundle.weights) + worst * C.trace()) / (1 + worst)
        candidates = [primal, Feasible(value, R, worst)]
        if iteration % ROUNDING_PERIOD == 0:
            cut = find_cut(C, Factor(bundle.latest.R))
            candidates.append(Feasible(float(cut @ (C @ cut)), cut[:, None], 0.0))
        primal, upper = max(candidates, key=lambda point: point.value), bundle.best.upper
        yield Iterate(
            (upper - primal.value) / oracle.scale(primal.value),
            partial(_answer, primal, bundle.best, best_index),
            {"upper_bound": upper, "lower_bound": primal.value, "triangles": len(index)},
        )

        busy = (bundle.centre > 0) | (bundle.trial > 0)
        listed = np.concatenate([index[busy], violated])
        distinct = np.unique(np.ravel_multi_index(tuple(listed.T), (n, n, n, len(SIGNS))), return_index=True)[1]
        index, centre = listed[distinct], np.concatenate([bundle.centre[busy], np.zeros(len(violated))])[distinct]
        bundle.change_constraints(_constraints(n, index), centre)
        bundle.step()


def _constraints(n: int, index: Indices) -> Constraints:
    """Write the listed inequalities as -M(X) <= 1."""
    positions, numbers = np.unique(index[:, [0, 0, 1]] * n + index[:, [1, 2, 2]], return_inverse=True)
    size = len(index)
    data = -SIGNS[index[:, 3]].ravel(), numbers.ravel(), 3 * np.arange(size + 1)
    A = sparse.csr_array(data, shape=(size, len(positions)))
    return UpperConstraints(A, positions // n, positions % n, np.ones(size), np.ones(size, dtype=bool))


class UpperConstraints(Constraints):
    """Constraints that list the entries above the diagonal only, each standing for itself and its mirror image."""

    def adjoint(self, multipliers: Array, n: int) -> sparse.csr_array:
        upper = super().adjoint(multipliers / 2, n)
        return upper + upper.T


def _answer(primal: Feasible, dual: Evaluation, index: Indices) -> Solution:
    X = Factor(primal.R) if primal.v == 0 else (primal.R @ primal.R.T + primal.v * np.eye(len(dual.y))) / (1 + primal.v)
    used = dual.w > 0
    return Solution(
        x=dual.y, X=[X], triangles=Triangles(index[used], dual.w[used]), extras={"triangles": int(used.sum())}
    )
