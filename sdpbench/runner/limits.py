"""The limits that every run has, whatever its settings."""

ATTEMPTS = 4
LOAD_SECONDS = 1800
UNTIMED_SECONDS = 180.0
"""What importing, compiling and converting may take, and again reading the answer, unless the time limit is longer."""
REFERENCE_SECONDS = 120.0
"""What finding the other side of a one-sided answer may take, unless the time limit is longer."""
FILE_SECONDS = 60.0
"""What CSDP and DSDP may spend on their files. Their adapters hold them to the time limit in between."""


def hard_limit(time_limit: float) -> float:
    """When a solver is killed. Until then one that watches the clock can still hand in its best point."""
    return 1.05 * time_limit + 1.0
