"""Linear programs in MPS format, fixed or free, parsed by HiGHS."""

import re
import tempfile
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from sdpbench.errors import InputError
from sdpbench.formats.conic import Cones, ConicProgram, cheaper_conversion, convert_dual
from sdpbench.formats.table import fault
from sdpbench.problems import SDP, Convention
from sdpbench.reading import Text

TALL = 3
"""Up to this many rows a column, a program is put in standard form, which leaves its matrix as sparse as it is."""

_SECTION = re.compile(rb"(?m)^[ \t]*(ROWS|COLUMNS|RHS|RANGES|BOUNDS|ENDATA)[ \t]*$")
_UNSUPPORTED = re.compile(rb"(?m)^(QUADOBJ|QMATRIX|QSECTION|QCMATRIX|CSECTION|SOS|SETS|INDICATORS|GENCONS)\s")
_PARTS = {
    b"NUMBER": rb"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][+-]?\d+)?",
    b"LIMIT": rb"(?i:[+-]?inf(?:inity)?)",
    b"NAME": rb"[^ \t\n]+",
    b"~": rb"[ \t]+",
}


def _other_than(layouts: bytes) -> re.Pattern[bytes]:
    """Match a line that has none of the layouts, and is neither blank nor a comment."""
    for name, pattern in _PARTS.items():
        layouts = layouts.replace(name, pattern)
    return re.compile(rb"(?m)^(?![ \t]*(?:\*.*|" + layouts + rb")?[ \t]*$)")


# HiGHS reads as much of a number as it can and drops the rest, so "1,5" would be 1. Names in fixed format may hold
# spaces; such lines are told by their columns.
_FIXED = rb"(?<=^    ).{8}  .{8}  +NUMBER(?: {3,}.{8}  +NUMBER)?"
_SIDES = _other_than(rb"(?:NAME~)?NAME~(?:NUMBER|LIMIT)(?:~NAME~(?:NUMBER|LIMIT))?|" + _FIXED)
_MALFORMED = {
    b"ROWS": _other_than(rb"[NLGE]~NAME.*"),
    b"COLUMNS": _other_than(rb"NAME~NAME~NUMBER(?:~NAME~NUMBER)?|.*'MARKER'.*|" + _FIXED),
    b"RHS": _SIDES,
    b"RANGES": _SIDES,
    b"BOUNDS": _other_than(rb"(?:FR|MI|PL|BV)~NAME.*|(?:UP|LO|FX|LI|UI|SC|SI)~NAME.*[ \t](?:NUMBER|LIMIT)"),
}


def read_mps(text: Text) -> SDP:
    """Read a linear program, as a problem with one diagonal block."""
    _check_lines(text)
    model = _parse(text)
    kinds = {kind.name for kind in model.integrality_}
    if kinds & {"kSemiContinuous", "kSemiInteger"}:
        raise text.error("semi-continuous variables are not supported")
    if "kInteger" in kinds:
        text.warn("integer variables are taken as continuous: the relaxation is solved")
    if not model.num_col_:
        raise text.error("the linear program has no variables")
    try:
        convert = convert_dual if model.num_row_ <= TALL * model.num_col_ else cheaper_conversion
        return convert(_program(model)).sdp
    except InputError as error:
        raise text.error(error.cause) from None


def _check_lines(text: Text) -> None:
    if other := _UNSUPPORTED.search(text.data):
        cause = f"the section {other[1].decode()} is not supported; only linear programs are read"
        raise text.error(cause, text.line_at(other.start()))
    sections = list(_SECTION.finditer(text.data))
    if not any(section[1] == b"ENDATA" for section in sections):
        raise text.error("ENDATA is missing; the file may be cut off", text.data.count(b"\n"))
    for section, following in pairwise(sections):
        if section[1] == b"ENDATA":
            break
        if bad := _MALFORMED[section[1]].search(text.data, section.end() + 1, following.start()):
            raise fault(text, text.line_at(bad.start()), f"this is not a line of the section {section[1].decode()}")


def _parse(text: Text) -> Any:
    """Let HiGHS parse a clean copy. What it would skip with a warning is refused."""
    import highspy

    with tempfile.TemporaryDirectory() as folder:
        copy, log = Path(folder, "problem.mps"), Path(folder, "log")
        copy.write_bytes(text.data)
        highs = highspy.Highs()
        for option, value in {"log_to_console": False, "log_file": str(log), "small_matrix_value": 1e-12}.items():
            highs.setOptionValue(option, value)
        status = highs.readModel(str(copy))
        highs.setOptionValue("log_file", "")
        messages = re.findall(r"(?m)^(ERROR|WARNING):\s*(.*)", log.read_text(errors="replace"))
    for level, message in messages:
        message = message.replace(str(copy), "the file")
        if level == "ERROR" or re.search(r"(?i)not defined|duplicate|same name|undefined|not in", message):
            raise text.error("HiGHS reports: " + message.removesuffix(": ignored"), _line_named(text, message))
        if not re.search("fixed format|with spaces", message):
            text.warn("HiGHS reports: " + message)
    if status == highspy.HighsStatus.kError:
        raise text.error("HiGHS cannot read this as an MPS file")
    return highs.getLp()


def _line_named(text: Text, message: str) -> int | None:
    """Find the last line that holds all the names in one of HiGHS's messages."""
    names = [re.escape(name.encode()) for name in re.findall(r'"([^"]+)"', message)]
    pattern = b"(?m)^" + b"".join(rb"(?=.*(?<!\S)" + name + rb"(?!\S))" for name in names)
    starts = [line.start() for line in re.finditer(pattern, text.data)] if names else []
    return text.line_at(starts[-1]) if starts else None


def _program(model: Any) -> ConicProgram:
    """State lower <= (Ax, x) <= upper as equations and inequalities."""
    stored, n = model.a_matrix_, model.num_col_
    A = sparse.csc_array((stored.value_, stored.index_, stored.start_), shape=(model.num_row_, n), dtype=float)
    rows = sparse.vstack([A, sparse.eye_array(n)], format="csr")
    lower = np.concatenate([model.row_lower_, model.col_lower_])
    upper = np.concatenate([model.row_upper_, model.col_upper_])
    equal = lower == upper
    above, below = ~equal & (lower > -np.inf), ~equal & (upper < np.inf)
    constant = np.concatenate([-lower[equal], -lower[above], upper[below]])
    G = sparse.vstack([rows[equal], rows[above], -rows[below]])
    sign = -1.0 if model.sense_.name == "kMaximize" else 1.0
    objective = sign * np.concatenate([[model.offset_], model.col_cost_])
    if not (np.isfinite(objective).all() and np.isfinite(constant).all()):
        raise InputError("a cost, or a bound that must be met, is infinite")
    data = sparse.vstack([sparse.csr_array(constant[None]), G.T], format="csr")
    return ConicProgram(objective, data, Cones(int(equal.sum()), int(above.sum() + below.sum())), Convention("x", sign))
