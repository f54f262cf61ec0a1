"""What a solver returns. Nothing in it is believed until the verifier has seen it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TypeAlias

import numpy as np

from sdpbench.arrays import Array, Indices


class Claim(StrEnum):
    """Why the solver says that it stopped. Primal and dual are meant in SDPA's sense."""

    OPTIMAL = "optimal"
    PRIMAL_INFEASIBLE = "primal_infeasible"
    """No x is feasible. `X` is the ray: X >= 0, <F_i,X> = 0, <F_0,X> > 0."""
    DUAL_INFEASIBLE = "dual_infeasible"
    """No X is feasible. `x` is the ray: sum x_i F_i >= 0, c'x < 0."""
    STALLED = "stalled"
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"
    UNKNOWN = "unknown"


@dataclass(frozen=True, eq=False)
class Factor:
    """The PSD block RR'."""

    R: Array


Block: TypeAlias = Array | Factor


@dataclass(frozen=True, eq=False)
class Triangles:
    """Multipliers of triangle inequalities. A row of `index` is i < j < k and the number of a sign pattern."""

    index: Indices
    multipliers: Array


@dataclass(eq=False)
class Solution:
    """An answer in the coordinates of the general form, whatever the kind of problem.

    A method that yields one side only leaves `x` or `X` out. `Z` defaults to `sum x_i F_i - F_0`. For a structured
    kind, `X` may end after its first block, since the others follow from it.
    """

    claim: Claim = Claim.OPTIMAL
    x: Array | None = None
    X: Sequence[Block] | None = None
    Z: Sequence[Block] | None = None
    objective: float | None = None
    """The value that the solver reports, if any: c'x or <F_0,X>. A wrong one fails verification."""
    iterations: int | None = None
    cut: Array | None = None
    """For max-cut, a vector of +1 and -1."""
    triangles: Triangles | None = None
    extras: dict[str, float | str] = field(default_factory=dict)
    """Further figures of the method, such as its a priori iteration count. They reach the row unchecked."""
    trace: list[dict[str, float]] = field(default_factory=list)
    """Filled by `drive`: `iteration`, `seconds` and the method's own quantities."""
    io_seconds: float = 0.0
    """Time that a program spent reading and writing files. Only the bundled external adapters have it deducted."""


def expand(block: Block) -> Array:
    """Return a block as an array."""
    return np.asarray(block.R @ block.R.T if isinstance(block, Factor) else block)
