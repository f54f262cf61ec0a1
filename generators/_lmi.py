"""Problems in Vandenberghe and Boyd's form (1): min c'x s.t. F(x) = F_0 + sum x_i F_i >= 0.

Their F_0 is the negative of the general form's.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from sdpbench.arrays import Array, Sparse
from sdpbench.errors import InputError
from sdpbench.problems import SDP, Convention, Hints

MAXIMISE = Convention(sign=-1.0)
"""For a source that maximises -c'x."""


class Inequality(NamedTuple):
    """One block of F(x) >= 0. The coefficients of the variables are in any form that `SDP.from_blocks` takes."""

    constant: Array
    coefficients: Any


def minimise(c: ArrayLike, blocks: Sequence[Inequality], x: Array | None = None, X: list[Array] | None = None) -> SDP:
    """Build the problem, with the strictly feasible points that are known."""
    sdp = SDP.from_blocks(c, [-block.constant for block in blocks], [block.coefficients for block in blocks])
    diameter = None if x is None or X is None else _diameter(sdp.cone.split(sdp.slack(x)), X)
    return replace(sdp, hints=Hints(x, X, diameter))


def _diameter(slack: list[Array], X: list[Array]) -> float:
    """Bound the diameter of the dual points Y that are better than X.

    <F(x),Y> <= <F(x),X>, so X^-1/2 Y X^-1/2 has a trace of at most <F(x),X> / lmin(F(x) X), and two positive
    semidefinite matrices with traces of at most T lie within sqrt(2) T.
    """
    products = []
    for primal, dual in zip(slack, X, strict=True):
        if dual.ndim == 1:
            products.append(primal * dual)
        else:
            root = np.linalg.cholesky(dual)
            products.append(np.linalg.eigvalsh(root.T @ primal @ root))
    eigenvalues = np.concatenate(products)
    return float(math.sqrt(2) * eigenvalues.sum() / eigenvalues.min())


def by_variable(m: int, terms: Mapping[int, Array]) -> Sparse:
    """Return the coefficients of a block in which few of the m variables appear."""
    values = sparse.coo_array(np.array([np.ravel(term) for term in terms.values()]))
    variables = np.array(list(terms))[values.row]
    return sparse.csr_array((values.data, (variables, values.col)), shape=(m, values.shape[1]))


def unit(m: int, index: int) -> Array:
    vector = np.zeros(m)
    vector[index] = 1.0
    return vector


def bordered(matrix: Array, column: Array, corner: float) -> Array:
    """Return [A b; b' c]."""
    return np.block([[matrix, column[:, None]], [column[None, :], np.full((1, 1), corner)]])


def symmetric_basis(order: int) -> Sparse:
    """Return, as flat rows, the matrices that a symmetric variable's upper triangle multiplies."""
    row, column = np.triu_indices(order)
    index, off = np.arange(len(row)), row != column
    rows = np.concatenate([index, index[off]])
    columns = np.concatenate([row * order + column, (column * order + row)[off]])
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(len(row), order**2))


def roundness(m: int, order: int) -> list[Inequality]:
    """Return I <= A <= gamma I (13), where gamma is the first of the m variables and A's upper triangle follows."""
    basis, identity = symmetric_basis(order), np.eye(order)
    variable = sparse.eye_array(m, basis.shape[0], k=-1) @ basis
    return [Inequality(-identity, variable), Inequality(0 * identity, by_variable(m, {0: identity}) - variable)]


def random_source(seed: int) -> np.random.Generator:
    at_least(0, seed=seed)
    return np.random.default_rng(seed)


def random_symmetric(random: np.random.Generator, count: int, order: int) -> Array:
    """Draw symmetric Gaussian matrices whose eigenvalues fill about [-2, 2]."""
    entries = random.standard_normal((count, order, order))
    return np.asarray((entries + entries.transpose(0, 2, 1)) / math.sqrt(2 * order))


def random_rotation(random: np.random.Generator, order: int) -> Array:
    return np.asarray(np.linalg.qr(random.standard_normal((order, order)))[0])


def traceless(matrices: Array) -> Array:
    order = matrices.shape[-1]
    return np.asarray(matrices - np.trace(matrices, axis1=1, axis2=2)[:, None, None] * np.eye(order) / order)


def at_least(least: float, /, **arguments: float) -> None:
    for name, value in arguments.items():
        if not least <= value < math.inf:
            raise InputError(f"{name} must be finite and at least {least}, not {value}")
