"""The options of `potential-reduction`."""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

from sdpbench.errors import InputError

Method: TypeAlias = Literal["1", "2", "2*", "3"]
Technique: TypeAlias = Literal["auto", "qr", "cholesky", "lsqr"]


@dataclass(frozen=True)
class Options:
    method: Method = "2"
    """The search directions: those of section 5.2, of section 5.3 and its dual, or of section 5.4."""
    nu: float = 10.0
    """The weight of the gap in the potential (60)."""
    least_squares: Technique = "auto"
    """How (65) is solved. `auto` takes the normal equations (66), and QR where that is cheap or they fail."""
    sweeps: int = 30
    """The most sweeps of a plane search."""
    known: Literal["both", "primal", "dual", "neither"] = "both"
    """The sides on which a known strictly feasible point may be used. The others get a big-M start."""
    big_m: float = 1e3
    """The ratio of each first bound M to the trace at the start."""
    deviation: float | None = None
    """Move the starting pair, at constant gap, to this deviation from centrality."""
    max_iterations: int = 2000
    explain: bool = False
    """Record what is needed to draw the run. This centres every iterate on the side, so it is slow."""

    def __post_init__(self) -> None:
        for name, least in (("nu", 1), ("sweeps", 1), ("big_m", 2), ("deviation", 0), ("max_iterations", 0)):
            value = getattr(self, name)
            if value is not None and not least <= value < math.inf:
                raise InputError(f"{name} must be finite and at least {least}, not {value}")
