"""The order in which names are listed."""

import re


def natural(name: str) -> list[str | int]:
    """Return a sort key under which control2 comes before control10."""
    return [int(part) if place % 2 else part.lower() for place, part in enumerate(re.split(r"([0-9]{1,30})", name))]
