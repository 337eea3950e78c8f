"""Widths scaled by the radio's highest rate: `scale: max-rate`. Stored runs need every digit kept.

The variance comes from the spread of the averages of whole stretches, however short they were.
"""

import math
from dataclasses import dataclass

from agents.policies.smile_plus.bids import SHORTEST, Optimism
from agents.policies.smile_plus.means import Stretch

# Until a channel has batches of its own, its deviation is taken to be PRIOR times the highest
# rate. That guess weighs as much as PRIOR_BATCHES batches.
PRIOR = 0.4
PRIOR_BATCHES = 2.0
RANGE = 0.5


@dataclass(slots=True)
class _Batches:
    """Of the closed ones: how many, their slots, their sum, and the sum of slots * mean^2."""

    count: float = 0.0
    slots: float = 0.0
    total: float = 0.0
    squares: float = 0.0
    variance: float = PRIOR**2


class MaxRateOptimism(Optimism):
    def __init__(
        self, channels: range, max_rate: float, confidence: float, memory: int | None
    ) -> None:
        super().__init__(channels, max_rate, confidence, memory)
        self._batches = {channel: _Batches() for channel in channels}

    def _added(self, channel: int, stretch: Stretch, is_new: bool) -> None:
        record, closed = self._records[channel], self._batches[channel]
        slots, batch = record.samples - closed.slots, record.total - closed.total
        # A stretch that was cut short waits for more, or it would hide the correlation.
        if slots >= max(SHORTEST, self.stretch(channel) / 2):
            closed.count += 1
            closed.squares += batch * batch / slots
            closed.slots, closed.total = record.samples, record.total
            spread = max(0.0, closed.squares - record.total**2 / record.samples)
            weight = PRIOR_BATCHES + closed.count - 1
            closed.variance = (PRIOR_BATCHES * PRIOR**2 + spread) / weight

    def _bids(self) -> dict[int, float]:
        bids = {}
        for channel, record in self._records.items():
            share, samples = self._ceiling / self._max_rate, record.samples
            if samples >= 1:
                budget = self._budget(samples)
                width = math.sqrt(2 * self._batches[channel].variance * budget) + RANGE * budget
                share = min(share, record.total / samples + width)
            bids[channel] = share * self._max_rate
        return bids

    def _forget(self, kept: float) -> None:
        super()._forget(kept)
        for closed in self._batches.values():
            for name in ("count", "slots", "total", "squares"):
                setattr(closed, name, getattr(closed, name) * kept)
