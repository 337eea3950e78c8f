"""Each (cell, channel) pair's chain, from what the cell would get with no other on the air."""

import numpy as np

from coordinator.scenario.sections.channels.laws import Laws
from coordinator.scenario.sections.channels.markov import Matrix
from physics.coverage import Coverage
from physics.fading import burst_chain
from physics.rates import top_rate
from physics.units import Array
from wire.messages.laws import Source


class Chains:
    """The transition matrices of a run: fading, alone or with an outside network's bursts."""

    def __init__(self, fading: Array, slot_ms: float) -> None:
        self._fading, self._slot_ms = fading, slot_ms
        self._tables: dict[tuple[float, float], int] = {}
        self.matrices: tuple[Matrix, ...] = (_frozen(fading),)

    def laws(self, coverage: Coverage, names: tuple[str, ...] | None) -> Laws:
        physical, (cells, channels) = coverage.physical, coverage.means.shape
        tables = [self._table(n.duty * (n.load is None), n.burst_ms) for n in physical.outside]
        rates = [coverage.rates(np.arange(cells), np.full(cells, at)) for at in range(channels)]

        def source(cell: int, channel: int) -> Source:
            off, on = rates[channel][cell].tolist()
            if (network := coverage.bursting[cell, channel]) >= 0:
                return Source("markov", (*off, *on), tables[network])
            return Source("markov", tuple(off)) if off[1:] else Source("gaussian", (off[0], 0.0))

        top = round(top_rate(physical), 9)
        return Laws(coverage.means, source, top, matrices=self.matrices, names=names)

    def _table(self, duty: float, burst_ms: float) -> int:
        if 0 < duty < 1 and (duty, burst_ms) not in self._tables:
            self._tables[duty, burst_ms] = len(self.matrices)
            bursts = burst_chain(duty, burst_ms / self._slot_ms)
            self.matrices += (_frozen(np.kron(bursts, self._fading).astype(float)),)
        return self._tables.get((duty, burst_ms), 0)


def _frozen(matrix: Array) -> Matrix:
    return tuple(map(tuple, matrix.tolist()))
