"""Numbers as the report prints them."""

import math
import re
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from sdpbench.studies.model import TOLERANCE

MISSING = "\N{EN DASH}"


def is_missing(value: Any) -> bool:
    return value is None or value is pd.NA or (isinstance(value, float | np.floating) and math.isnan(value))


def is_number(value: Any) -> bool:
    return isinstance(value, float | Real) and not isinstance(value, bool)


def show(value: Any, spec: str | None = None) -> str:
    """Print a value by a format specification; without one, whole numbers in full and others to four digits."""
    if isinstance(value, str):
        return value
    if is_missing(value):
        return MISSING
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not is_number(value):
        return str(value)
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if spec == TOLERANCE:
        return power(value)
    if value == 0 and spec and spec.endswith("e"):
        return "0"
    if spec is None:
        whole = isinstance(value, Integral) or (float(value).is_integer() and abs(value) < 1e15)
        spec = ",d" if whole or 1e4 <= abs(value) < 1e7 else ".4g"
    elif spec == ".3g" and 999.5 <= abs(value) < 1e7:
        spec = ",d"
    text = format(round(value) if spec.endswith("d") else value, spec)
    return re.sub(r"e\+?(-?)0*(\d)", r"e\1\2", text) if "e" in text else text


def power(value: Any) -> str:
    """Print a tolerance: 1e-6, 2.5e-3."""
    return re.sub(r"\.?0*e", "e", show(value, ".2e"))


def tick(value: float) -> str:
    """Label a logarithmic axis: 1e-4, 0.001, 10,000, 1e5."""
    return show(value, ".3g") if 0.99e-3 < value < 0.99e5 else power(value)


def duration(seconds: Any) -> str:
    if is_missing(seconds):
        return MISSING
    return f"{show(seconds * 1e3, '.3g')} ms" if seconds < 0.9995 else f"{show(seconds, '.3g')} s"


def count(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def factor(ratio: float) -> str:
    """Print a ratio of times to the digits that it deserves: 0.0041, 0.43, 1.04, 3.2, 48."""
    if ratio < 0.1:
        return show(ratio, ".2g")
    return show(ratio, ".2f" if ratio < 1.1 else ".1f" if ratio < 9.95 else ",d")
