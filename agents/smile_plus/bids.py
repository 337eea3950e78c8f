"""Optimistic estimates: the highest mean rate that each channel's samples leave plausible."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

from agents.radio import Radio
from wire.events import Noticed
from wire.radio import MAX_SLOTS, Seen

# The slots in a first stretch, and the share of the samples held that a later one adds.
SHORTEST = 8
GROWTH = 0.25


@dataclass(slots=True)
class Record:
    """The total is in shares of the radio's highest rate."""

    samples: float = 0.0
    total: float = 0.0


class Optimism(ABC):
    """What both ways to scale the widths share: the means, the stretches and the forgetting."""

    def __init__(
        self, channels: range, max_rate: float, confidence: float, memory: int | None
    ) -> None:
        self._records = {channel: Record() for channel in channels}
        self._max_rate, self._confidence, self._memory = max_rate, confidence, memory
        # No bid is higher. It rises if the means do, unless the radio rules that out.
        self._ceiling = max_rate
        self._age = 0.0
        self._slot: int | None = None

    def samples(self, channel: int) -> int:
        return round(self._records[channel].samples)

    def mean(self, channel: int) -> float:
        record = self._records[channel]
        return self._max_rate * record.total / record.samples if record.samples else 0.0

    def stretch(self, channel: int | None) -> int:
        """How long to go before thinking again."""
        basis = self._records[channel].samples if channel else self._age
        return max(SHORTEST, int(GROWTH * min(basis, (self._memory or math.inf) / 2)))

    def add(self, channel: int, samples: int, total: float, last_rate: float) -> bool:
        """Whether the channel has changed, so that its earlier samples were dropped."""
        record = self._records[channel]
        record.samples += samples
        record.total += total / self._max_rate
        return False

    def learn(self, radio: Radio, channel: int, seen: Seen) -> bool:
        """Add a stretch. Logs a change of the channel, and says whether there was one."""
        before = self.mean(channel)
        if changed := self.add(channel, seen.samples, seen.total, seen.last_rate):
            radio.record(Noticed(channel, before, self.mean(channel)))
        if self.mean(channel) > 1.001 * self._ceiling and not radio.constants.limits_means:
            self._ceiling = 2 * self.mean(channel)
        return changed

    def unwatched(self, channel: int) -> int:
        """The most slots to use a channel for before `add`, if a change is to be noticed."""
        return MAX_SLOTS

    def bids(self, slot: int) -> dict[int, float]:
        self.pass_to(slot)
        return self._bids()

    def pass_to(self, slot: int) -> None:
        passed, self._slot = 0 if self._slot is None else slot - self._slot, slot
        self._age += passed
        if self._memory:
            self._forget(math.exp(-passed / self._memory))

    @abstractmethod
    def _bids(self) -> dict[int, float]: ...

    def _budget(self, samples: float) -> float:
        # With ln(t/n) in place of ln t, a channel in steady use bids close to its mean.
        return self._confidence * math.log(1 + self._age / samples) / samples

    def _forget(self, kept: float) -> None:
        self._age *= kept
        for record in self._records.values():
            record.samples *= kept
            record.total *= kept
