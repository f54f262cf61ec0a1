"""Turn `key=value` text into the typed arguments of a generator or of a solver's options."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from sdpbench.errors import InputError, unknown

_TRUTH = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}
_EXPECTED = {bool: "true or false", int: "a whole number", float: "a number", str: "text", Path: "a file"}


def parse_pairs(pairs: Iterable[str]) -> dict[str, str]:
    parsed: dict[str, str] = {}
    for pair in pairs:
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not key or not equals:
            raise InputError(f"expected KEY=VALUE, not {pair!r}")
        if key in parsed:
            raise InputError(f"{key!r} is given twice")
        parsed[key] = value
    return parsed


def as_text(value: object) -> str:
    """Write a value as the command line takes it."""
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def guess(value: Any) -> Any:
    """Read text as a number or a truth value where it is one; for arguments whose type nobody declared."""
    if not isinstance(value, str):
        return value
    if value.lower() in ("true", "false"):
        return value.lower() == "true"
    for number in (int, float):
        with suppress(ValueError):
            if math.isfinite(parsed := number(value)):
                return parsed
    return value


def bind(target: Callable[..., Any], given: Mapping[str, Any], what: str) -> dict[str, Any]:
    """Check `given` against the signature of a function or dataclass, and convert each value to its declared type."""
    parameters = inspect.signature(target).parameters
    named = {name: p for name, p in parameters.items() if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)}
    takes_any = any(p.kind is p.VAR_KEYWORD for p in parameters.values())
    types = get_type_hints(target)
    for name in given:
        if name not in named and not takes_any:
            raise InputError(unknown(what, name, named))
    for name, parameter in named.items():
        if parameter.default is parameter.empty and name not in given:
            raise InputError(f"the {what} {name!r} is missing")
    order = [*(name for name in named if name in given), *(name for name in given if name not in named)]
    return {name: _convert(given[name], types.get(name), f"the {what} {name!r}") for name in order}


def _convert(value: Any, annotation: Any, what: str) -> Any:
    choices = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)
    text, expected = as_text(value), []
    if NoneType in choices and text.lower() in ("none", "null"):
        return None
    for choice in choices:
        if get_origin(choice) is Literal:
            allowed = {as_text(option): option for option in get_args(choice)}
            if text in allowed:
                return allowed[text]
            expected.append(f"one of {', '.join(allowed)}")
        elif choice in _EXPECTED:
            with suppress(ValueError, KeyError, OverflowError):
                return _scalar(text, choice)
            expected.append(_EXPECTED[choice])
        elif choice is not NoneType:
            return guess(value)
    raise InputError(f"{what} must be {' or '.join(expected)}, not {text!r}")


def _scalar(text: str, kind: type) -> Any:
    if kind is bool:
        return _TRUTH[text.lower()]
    if kind is int and not text.lstrip("+-").isdigit() and float(text).is_integer():  # such as 1e6
        return int(float(text))
    if kind is float and not math.isfinite(float(text)):
        raise ValueError(text)
    return kind(text)
