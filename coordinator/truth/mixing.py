"""How slowly a scenario's channels mix, from their true laws."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from coordinator.scenario.sections.channels.markov import Matrix
from coordinator.scenario.sections.events import Timeline
from medium.channels.chains import stationary_law
from wire.messages.laws import Source


class Mixing(NamedTuple):
    """`variance` is n times that of an average of n slots, for large n.

    `memory` is that over one slot's variance, and `stay` the mean length of a visit to the chain's
    stickiest state, which is 0 where there is no chain. Both are in slots.
    """

    variance: float
    memory: float
    stay: float
    top: float
    bottom: float


def solve_chain(matrix: Matrix) -> tuple[np.ndarray, np.ndarray, float]:
    """Its stationary law, its fundamental matrix, and the mean stay in its stickiest state.

    Kemeny and Snell's fundamental matrix sums the chain's correlations over all lags.
    """
    moves, law = np.array(matrix), np.array(stationary_law(matrix))
    np.fill_diagonal(moves, 0)
    # From the other entries, since 1 - P[i, i] has few digits left in a very sticky chain.
    leaving = moves.sum(axis=1)
    slowest = float(leaving.min()) or 1.0
    fundamental = np.linalg.pinv((np.diag(leaving) - moves) / slowest + law) / slowest
    return law, fundamental, 1 / slowest


class Mixer:
    def __init__(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self._chain = cache(lambda table: solve_chain(timeline.matrices[table]))
        self._trace = cache(self._measure)

    def of(self, source: Source) -> Mixing:
        values = source.values
        if source.model == "trace":
            return self._trace(source.table)
        if source.model == "gaussian":
            mean, sigma = values
            return Mixing(sigma**2, 1.0, 0.0, mean + 2 * sigma, mean - 2 * sigma)
        if source.model == "bernoulli":
            low, high, share = values
            return Mixing((high - low) ** 2 * share * (1 - share), 1.0, 0.0, high, low)
        law, fundamental, stay = self._chain(source.table)
        offsets = np.array(values) - law @ values
        once = float(law @ offsets**2)
        if max(values) == min(values) or not once:
            return Mixing(0.0, 1.0, 0.0, values[0], values[0])
        variance = max(0.0, 2 * float((law * offsets) @ fundamental @ offsets) - once)
        return Mixing(variance, variance / once, stay, max(values), min(values))

    def _measure(self, table: int) -> Mixing:
        rates = np.array(self._timeline.traces[table])
        length = math.isqrt(len(rates))
        blocks = rates[: len(rates) // length * length].reshape(-1, length).mean(axis=1)
        variance, once = length * float(blocks.var()), float(rates.var())
        memory = variance / once if rates.max() > rates.min() and once else 1.0
        return Mixing(variance, memory, 0.0, float(rates.max()), float(rates.min()))
