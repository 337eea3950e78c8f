"""Fits the surrogate to the plans that were played, by ridge regression.

All cells share the features' weights. Each has an offset and its strongest rivals' corrections to
itself. So the normal equations have a small block for each cell, and these are solved apart.
"""

import numpy as np

from coordinator.planning.surrogate.state import FEATURES
from physics.units import Array, Indexes

_CORRECTED_RIVALS = 24
# A first guess of a weight counts as much as this many results, and an offset of 0 as that many.
_FIRST_WEIGHTS_COUNT, _NO_OFFSET_COUNT = 5, 1
# The noise until results tell, and the least.
_FIRST_NOISE, _LEAST_NOISE = 0.25, 0.01


class Regression:
    """Corrections are expected to lie about `deviation` from 0. Noisy results move them less.

    `noise` is the variance of a result around its prediction.
    """

    def __init__(self, first_rival: Indexes, first_weights: Array, deviation: float) -> None:
        counts = np.diff(first_rival)
        places = np.arange(min(_CORRECTED_RIVALS, counts.max()))
        # For each cell, the entries of those rivals. One that it lacks gets the entry after all.
        self._entries = np.where(
            places < counts[:, None], first_rival[:-1, None] + places, first_rival[-1]
        )
        self._entry_count, self._deviation = int(first_rival[-1]), deviation
        self._first_weights = first_weights
        # Sums of products among a cell's own terms, the shared terms and, last, the result.
        self._own = np.zeros((len(counts), 1 + len(places), 1 + len(places)))
        self._across = np.zeros((len(counts), 1 + len(places), FEATURES + 1))
        self._shared = np.zeros((FEATURES + 1, FEATURES + 1))
        self._results, self.noise = 0.0, _FIRST_NOISE

    def add(self, features: Array, overlaps: Array, is_on: Array, losses: Array) -> None:
        """`losses` has how much less merit each cell had than alone."""
        own = np.column_stack([is_on, np.append(overlaps, 0)[self._entries]])
        shared = np.column_stack([features, losses]) * is_on[:, None]
        self._own += own[:, :, None] * own[:, None, :]
        self._across += own[:, :, None] * shared[:, None, :]
        self._shared += shared.T @ shared
        self._results += is_on.sum()

    def solve(self) -> tuple[Array, Array, Array]:
        """The weights, the offsets and the corrections."""
        ridge = np.full(self._own.shape[1], self.noise / self._deviation**2)
        ridge[0] = _NO_OFFSET_COUNT
        explained = np.linalg.solve(self._own + np.diag(ridge), self._across)
        left = self._shared - np.einsum("cof,cog->fg", self._across, explained)
        weights = _solve_above_zero(
            left[:-1, :-1] + _FIRST_WEIGHTS_COUNT * np.eye(FEATURES),
            left[:-1, -1] + _FIRST_WEIGHTS_COUNT * self._first_weights,
        )
        error = np.append(weights, -1)
        self.noise = max(_LEAST_NOISE, error @ left @ error / max(1, self._results))
        own, corrections = explained @ error, np.zeros(self._entry_count + 1)
        corrections[self._entries] = own[:, 1:]
        return weights, own[:, 0].copy(), corrections[:-1]


def _solve_above_zero(matrix: Array, right: Array) -> Array:
    """A feature that seems to help is left out, or a search would pile it up."""
    is_kept = np.ones(len(right), bool)
    while True:
        weights = np.zeros(len(right))
        weights[is_kept] = np.linalg.solve(matrix[is_kept][:, is_kept], right[is_kept])
        if weights.min() >= 0:
            return weights
        is_kept[weights.argmin()] = False
