"""The array types used in annotations."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Array: TypeAlias = NDArray[Any]
"""A dense array of real numbers."""

Indices: TypeAlias = NDArray[np.integer[Any]]

Sparse: TypeAlias = Any
"""A `scipy.sparse.csr_array`."""

Matrix: TypeAlias = Any
"""An `Array` or a `Sparse`, whichever the data is by nature."""


def dense(matrix: Matrix) -> Array:
    return np.asarray(matrix.toarray() if sparse.issparse(matrix) else matrix)
