"""The largest input that is read. A file that claims more is refused before anything is allocated for it."""

MAX_BYTES = 2 * 2**30
"""Of a file, after unpacking."""
MAX_CONSTRAINTS = 50_000_000
MAX_BLOCKS = 10_000_000
MAX_ORDER = 20_000_000
"""The sum of the orders of all blocks, and the number of vertices of a graph."""
MAX_DENSE_ENTRIES = 110_000_000
"""Of a matrix of which every entry is stored: one block of order 10,000 and a little more."""
