"""What a solver is told besides the data."""

import time
from dataclasses import dataclass, field
from typing import Generic, TypeVar

OptionsT = TypeVar("OptionsT", covariant=True)


@dataclass(frozen=True)
class Settings(Generic[OptionsT]):
    """`options` is an instance of the solver's `Options` dataclass, or a dict if it declares none."""

    options: OptionsT
    tol: float = 1e-6
    """The tolerance to aim for. It is tighter than the run's after an answer has failed verification."""
    time_limit: float = float("inf")
    threads: int = 1
    verbose: bool = False
    started: float = field(default_factory=time.perf_counter)

    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    def remaining(self) -> float:
        return self.time_limit - self.elapsed()
