"""Optimistic estimates: the highest mean rate that each channel's samples leave plausible."""

import math
from abc import ABC, abstractmethod

from agents.policies.smile_plus.means import Means

# The slots in a first stretch, and the share of the samples held that a later one adds.
SHORTEST = 8
GROWTH = 0.25


class Optimism(Means, ABC):
    """What both ways to scale the widths share."""

    def __init__(
        self,
        channels: range,
        max_rate: float,
        confidence: float,
        memory: int | None,
        notice: bool = False,
    ) -> None:
        super().__init__(channels, max_rate, memory, notice)
        self._confidence, self._longest = confidence, (memory or math.inf) / 2
        # No bid is higher.
        self._ceiling = max_rate

    def stretch(self, channel: int | None) -> int:
        """How long to go before thinking again."""
        basis = self._records[channel].samples if channel else self._age
        return max(SHORTEST, int(GROWTH * min(basis, self._longest)))

    def lift_ceiling(self, channel: int) -> None:
        """For a radio whose means can rise above its highest rate."""
        if self.mean(channel) > 1.001 * self._ceiling:
            self._ceiling = 2 * self.mean(channel)

    def bids(self, slot: int) -> dict[int, float]:
        self.pass_to(slot)
        return self._bids()

    @abstractmethod
    def _bids(self) -> dict[int, float]: ...

    def _budget(self, samples: float) -> float:
        # With ln(t/n) in place of ln t, a channel in steady use bids close to its mean.
        return self._confidence * math.log(1 + self._age / samples) / samples
