"""Exact sampling of a finite Markov chain over stretches of any length.

A long stretch is never stepped. It is a sum of blocks of 2^k slots, and a block's end state is
one draw from P^(2^k). A matrix counts the blocks by (start, end). Halving all of them at once
takes one multinomial draw, because the midpoint m of an (i, j) block has weight
P^h[i, m] * P^h[m, j]. At length 1 the matrix holds the stretch's exact transition counts.

A chain of two states that tends to stay needs only four draws, at any length. See `_by_renewals`.
"""

from bisect import bisect
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from medium.channels.stepping import Stepper

Matrix = NDArray[np.float64]

# Below these lengths, stepping is the faster way: in Python, by the kernel, and beside renewals.
LONG_STRETCH, _LONG_FOR_THE_KERNEL, _LONG_WITH_TWO_STATES = 2048, 32_768, 32
# One halving costs as much as drawing 2^7 blocks one by one, so it begins with at least that many.
_LEVELS_STEPPED = 7


def stationary_law(matrix: Sequence[Sequence[float]]) -> list[float]:
    """By Grassmann-Taksar-Heyman elimination, which stays accurate for very sticky chains."""
    work = np.array(matrix, dtype=float)
    for last in range(len(work) - 1, 0, -1):
        work[:last, last] /= work[last, :last].sum()
        work[:last, :last] += np.outer(work[:last, last], work[last, :last])
    law = np.ones(len(work))
    for state in range(1, len(work)):
        law[state] = (law[:state] * work[:state, state]).sum()
    return [float(share) for share in law / law.sum()]


def _thresholds(law: Sequence[float] | Matrix) -> list[float]:
    """Cut points for `bisect`. Dividing by the sum keeps impossible last states impossible."""
    sums = np.cumsum(law)
    cuts: list[float] = (sums[:-1] / sums[-1]).tolist()
    return cuts


class Chain:
    """One transition matrix, shared by all the channels that follow it. States count from 0."""

    def __init__(self, matrix: Sequence[Sequence[float]]) -> None:
        self.size = len(matrix)
        self.rows = [_thresholds(row) for row in matrix]
        memoryless = all(row == matrix[0] for row in matrix)
        self.stationary = self.rows[0] if memoryless else _thresholds(stationary_law(matrix))
        self._stepper = Stepper(self.rows)
        self._powers = [np.array(matrix, dtype=float)]
        self._settled = False
        # With two states: the chance that a slot forgets the state, and draws one afresh.
        self._renewal = matrix[0][1] + matrix[1][0] if self.size == 2 else None

    def level(self, wanted: int) -> int:
        """The index of P^(2^wanted). Once the chain has mixed, all further powers are equal."""
        while len(self._powers) <= wanted and not self._settled:
            square = self._powers[-1] @ self._powers[-1]
            square /= square.sum(axis=1, keepdims=True)
            self._powers.append(square)
            self._settled = bool(np.all(np.ptp(square, axis=0) <= 1e-14 * square[0]))
        return min(wanted, len(self._powers) - 1)

    def power(self, level: int) -> Matrix:
        return self._powers[self.level(level)]

    def skip(self, state: int, slots: int, draw: float) -> int:
        """The state `slots` later, from one uniform draw."""
        if slots == 1:
            return bisect(self.rows[state], draw)
        top = slots.bit_length() - 1
        if top >= len(self._powers) and (self._settled or self.level(top) < top):
            return bisect(self.stationary, draw)
        return bisect(_law_after(self, state, slots), draw)

    def walk(self, state: int, slots: int, rng: np.random.Generator) -> tuple[list[int], int]:
        """Visits to each state over the next `slots` slots, and the last state."""
        if self._renewal and self._renewal <= 1 and slots >= _LONG_WITH_TWO_STATES:
            return self._by_renewals(state, slots, self._renewal, rng)
        if slots >= (_LONG_FOR_THE_KERNEL if self._stepper.has_loaded_the_kernel else LONG_STRETCH):
            return self._halve(state, slots, rng)
        return self._stepper.walk(state, rng.random(slots))

    def _by_renewals(
        self, state: int, slots: int, chance: float, rng: np.random.Generator
    ) -> tuple[list[int], int]:
        """Each slot keeps the state, or with that chance draws one from the stationary law.

        The renewals cut the stretch into runs, whose states are independent but for the first. All
        ways to deal the other slots to the runs are equally likely, as in Polya's urn. So those in
        state 1 get a beta-binomial share.
        """
        renewals = int(rng.binomial(slots, chance))
        last, renewed_to_1 = state, 0
        if renewals:
            last = int(rng.random() >= self.stationary[0])
            renewed_to_1 = last + int(rng.binomial(renewals - 1, 1 - self.stationary[0]))
        runs_in_1 = state + renewed_to_1
        runs_in_0 = 1 + renewals - runs_in_1
        share = rng.beta(runs_in_1, runs_in_0) if runs_in_1 and runs_in_0 else float(state)
        ones = renewed_to_1 + int(rng.binomial(slots - renewals, share))
        return [slots - ones, ones], last

    def _halve(self, state: int, slots: int, rng: np.random.Generator) -> tuple[list[int], int]:
        size, top = self.size, max(0, slots.bit_length() - 1 - _LEVELS_STEPPED)
        (halves, ones), settled = _halves(size), self.level(top)
        rows, counts = _block_rows(self, settled), [0] * (size * size)
        for draw in rng.random(slots >> top).tolist():
            end = bisect(rows[state], draw)
            counts[state * size + end] += 1
            state = end
        blocks = np.array(counts).reshape(size, size)
        for level in range(top - 1, -1, -1):
            middles = rng.multinomial(blocks, _midpoint_law(self, min(level, settled)))
            blocks = middles.take(halves) @ ones
            if slots >> level & 1:
                end = self.skip(state, 1 << level, rng.random())
                blocks[state, end] += 1
                state = end
        return blocks.sum(axis=0).tolist(), state


@lru_cache(maxsize=16)
def _halves(size: int) -> tuple[NDArray[np.intp], NDArray[np.int64]]:
    """For each (a, b), where to find the blocks whose first or second half runs from a to b."""
    places = np.arange(size**3).reshape(size, size, size)
    both = np.concatenate([places.transpose(0, 2, 1), places.transpose(2, 1, 0)], axis=2)
    return np.ascontiguousarray(both), np.ones(2 * size, np.int64)


@lru_cache(maxsize=256)
def _block_rows(chain: Chain, level: int) -> list[list[float]]:
    return [_thresholds(row) for row in chain.power(level)]


@lru_cache(maxsize=16_384)
def _law_after(chain: Chain, state: int, slots: int) -> list[float]:
    law = np.eye(chain.size)[state]
    for level in range(slots.bit_length()):
        if slots >> level & 1:
            law = law @ chain.power(level)
    return _thresholds(law)


@lru_cache(maxsize=256)
def _midpoint_law(chain: Chain, level: int) -> Matrix:
    """Entry (i, j, m): the chance that an (i, j) block of 2^(level+1) slots passes m halfway."""
    half = chain.power(level)
    weights = half[:, None, :] * half.T[None, :, :]
    sums = weights.sum(axis=2, keepdims=True)
    law: Matrix = np.divide(weights, sums, out=np.zeros_like(weights), where=sums > 0)
    return law
