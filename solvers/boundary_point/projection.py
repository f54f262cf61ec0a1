"""The split V = V_+ + V_- of a block-diagonal matrix into its positive and negative parts, and its derivative."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import eigh

from sdpbench.arrays import Array
from sdpbench.problems import Cone

LARGE_ORDER = 40
"""From this order on, blocks are taken one by one, through the eigenvectors of their rarer sign."""


@dataclass(frozen=True, eq=False)
class Split:
    """`matrix` and its positive part, both flat, with the eigenvalues and eigenvectors of each batch of the cone."""

    cone: Cone
    matrix: Array
    positive: Array
    spectra: list[tuple[Array, Array]]

    @classmethod
    def of(cls, cone: Cone, matrix: Array, single: bool = False) -> Split:
        """Decompose a matrix; `single` does the large blocks in single precision."""
        positive, spectra = np.empty_like(matrix), []
        positive[cone.scalars] = np.maximum(matrix[cone.scalars], 0)
        for batch in cone.batches:
            stack = batch.stack(matrix)
            if single and batch.order >= LARGE_ORDER:
                pairs = [eigh(block.astype(np.float32), driver="evd", check_finite=False) for block in stack]
                values, vectors = (np.array(part) for part in zip(*pairs, strict=True))
            else:
                values, vectors = np.linalg.eigh(stack)
            first = int((values <= 0).sum(axis=1).min())
            factor = vectors[:, :, first:] * np.sqrt(np.maximum(values[:, None, first:], 0))
            positive[batch.positions] = (factor @ factor.mT).ravel()
            spectra.append((values, vectors))
        return cls(cone, matrix, positive, spectra)

    def rescaled(self, factor: float) -> Split:
        """Multiply the positive part by a factor, which leaves the eigenvectors as they are."""
        spectra = [(np.where(values > 0, factor * values, values), vectors) for values, vectors in self.spectra]
        matrix = self.matrix + (factor - 1) * self.positive
        return replace(self, matrix=matrix, positive=factor * self.positive, spectra=spectra)

    def derivative(self) -> Callable[[Array], Array]:
        """Return the derivative of V -> V_+, in single precision: H -> Q (D o Q'HQ) Q'.

        D holds the divided differences of max(0, .) at the eigenvalues.
        """
        scalars = self.cone.scalars
        active = self.matrix[scalars] > 0
        maps = [_batch_derivative(values, vectors.astype(np.float32)) for values, vectors in self.spectra]

        def apply(direction: Array) -> Array:
            image = np.empty_like(direction)
            image[scalars] = active * direction[scalars]
            for batch, derivative in zip(self.cone.batches, maps, strict=True):
                image[batch.positions] = derivative(batch.stack(direction)).ravel()
            return image

        return apply


def _batch_derivative(values: Array, vectors: Array) -> Callable[[Array], Array]:
    if values.shape[1] >= LARGE_ORDER:
        maps = [_block_derivative(*pair) for pair in zip(values, vectors, strict=True)]
        if len(maps) == 1:
            return lambda stack: maps[0](stack[0])
        return lambda stack: np.array([derivative(block) for derivative, block in zip(maps, stack, strict=True)])
    plus, size = np.maximum(values, 0), np.abs(values) + np.finfo(np.float32).tiny
    weights = ((plus[:, :, None] + plus[:, None]) / (size[:, :, None] + size[:, None])).astype(np.float32)
    transposed = np.ascontiguousarray(vectors.mT)

    def apply(stack: Array) -> Array:
        image = vectors @ (weights * (transposed @ stack @ vectors)) @ transposed
        return np.asarray((image + image.mT) / 2)

    return apply


def _block_derivative(values: Array, vectors: Array) -> Callable[[Array], Array]:
    """D vanishes where both eigenvalues are negative, so r positive ones cost 8 r n^2; likewise for V_- = V - V_+."""
    flipped = 2 * np.count_nonzero(values > 0) > len(values)
    values = -values if flipped else values
    rare = values > 0
    side = np.ascontiguousarray(vectors[:, rare].T)
    weights = np.where(rare, 0.5, values[rare, None] / (values[rare, None] + np.abs(values))).astype(np.float32)

    def apply(block: Array) -> Array:
        half = side.T @ ((weights * (side @ block @ vectors)) @ vectors.T)
        image = half + half.T
        return np.asarray(block - image if flipped else image)

    return apply
