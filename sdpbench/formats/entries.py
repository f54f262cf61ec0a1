"""Check lists of matrix entries: whole indices within range, and no two values for one place."""

import numpy as np

from sdpbench.arrays import Array, Indices
from sdpbench.formats.table import Table
from sdpbench.problems import Cone, Entries

ROUNDING = 1e-12
"""Two values for one place agree if they differ by no more than this share."""


def whole(table: Table, lines: Indices, values: Array, low: int, high: int | Indices, what: str) -> Indices:
    """Return numbers as integers, or refuse the first that is not a whole number from `low` to `high`."""
    bad = (values < low) | (values > high) | (values != np.floor(values))
    if bad.any():
        first = int(bad.argmax())
        limit = int(np.broadcast_to(high, values.shape)[first])
        raise table.fault(lines[first], f"{what} {values[first]:.15g} is not a whole number from {low:,} to {limit:,}")
    return values.astype(np.int64)


def repeats(
    table: Table, lines: Indices, major: Indices, minor: Indices, values: Array, noise: float = 0.0
) -> tuple[Indices, Indices]:
    """Find the entries whose (major, minor) came before, and where. Refuse them if values differ beyond `noise`."""
    rise = np.diff(major)
    if np.all((rise > 0) | (rise == 0) & (np.diff(minor) > 0)):
        return np.empty(0, dtype=np.int64), np.empty(0, dtype=np.int64)
    width = int(minor.max()) + 1
    fits = (int(major.max()) + 1) * width < 2**63
    order = np.argsort(major * width + minor, kind="stable") if fits else np.lexsort((minor, major))
    same = np.flatnonzero((np.diff(major[order]) == 0) & (np.diff(minor[order]) == 0))
    earlier, later = order[same], order[same + 1]
    half, other_half = values[earlier] / 2, values[later] / 2  # Their difference cannot overflow.
    differ = np.flatnonzero(np.abs(half - other_half) > ROUNDING * np.abs(half) + noise / 2)
    if len(differ):
        first = differ[later[differ].argmin()]
        cause = f"conflicting duplicate of line {lines[earlier[first]]}, which gives {values[earlier[first]]:.15g}"
        raise table.fault(lines[later[first]], cause)
    return later, earlier


def block_entries(table: Table, cone: Cone, matrices: range, noise: float = 0.0) -> tuple[Entries, Indices]:
    """Read lines `matrix block row column value` of either triangle.

    An entry that is given twice, or in both triangles, counts once. The lines that repeat an entry of their own
    triangle are returned too.
    """
    table.refuse_words()
    if (odd := table.counts % 5 != 0).any():
        first = int(odd.argmax())
        cut = "; the file may be cut off" * bool(first == len(odd) - 1 and table.counts[first] < 5)
        cause = f"an entry has 5 numbers (matrix, block, row, column, value), not {table.counts[first]}{cut}"
        raise table.fault(table.lines[first], cause)
    cells, lines = table.values.reshape(-1, 5), np.repeat(table.lines, table.counts // 5)
    matrix = whole(table, lines, cells[:, 0], matrices[0], matrices[-1], "the matrix number")
    block = whole(table, lines, cells[:, 1], 1, len(cone.sizes), "the block number") - 1
    size = np.array(cone.sizes)[block]
    row = whole(table, lines, cells[:, 2], 1, np.abs(size), "the row") - 1
    column = whole(table, lines, cells[:, 3], 1, np.abs(size), "the column") - 1
    value = cells[:, 4].copy()
    outside = (size < 0) & (row != column)
    if (bad := outside & (value != 0)).any():
        first = int(bad.argmax())
        raise table.fault(lines[first], f"block {block[first] + 1} is diagonal, but this entry is off its diagonal")
    if outside.any():
        matrix, block, row, column, value, lines = (x[~outside] for x in (matrix, block, row, column, value, lines))
    entries = Entries(matrix, block, np.minimum(row, column), np.maximum(row, column), value)
    later, earlier = repeats(table, lines, matrix, cone.position(*entries[1:4]), value, noise)
    if len(later):
        entries = Entries(*(np.delete(part, later) for part in entries))
    return entries, lines[later[(row[later] == row[earlier]) & (value[later] != 0)]]
