"""Each channel's mean rate, from the samples since it was last seen to change."""

import math
from dataclasses import dataclass

from agents.policies.smile_plus.changes import ChangeDetector
from agents.radio import Radio
from wire.log.events import Noticed
from wire.messages.radio import MAX_SLOTS

# Samples, the sum of their rates, and the last rate.
Stretch = tuple[int, float, float]


@dataclass(slots=True)
class Record:
    """The total is in shares of the radio's highest rate."""

    samples: float = 0.0
    total: float = 0.0


class Means:
    def __init__(self, channels: range, max_rate: float, memory: int | None, notice: bool) -> None:
        self._records = {channel: Record() for channel in channels}
        self._changes = {channel: ChangeDetector() for channel in channels if notice}
        self._max_rate, self._memory = max_rate, memory
        self._age = 0.0
        self._slot: int | None = None

    def samples(self, channel: int) -> int:
        return round(self._records[channel].samples)

    def mean(self, channel: int) -> float:
        record = self._records[channel]
        return self._max_rate * record.total / record.samples if record.samples else 0.0

    def add(self, channel: int, samples: int, total: float, last_rate: float) -> bool:
        """Whether the channel has changed, so that its earlier samples were dropped."""
        if since := self._changes[channel].add(samples, total) if self._changes else None:
            self._records[channel], (samples, total) = Record(), since
        record = self._records[channel]
        record.samples += samples
        record.total += total / self._max_rate
        self._added(channel, (samples, total, last_rate), bool(since))
        return bool(since)

    def learn(self, radio: Radio, channel: int, samples: int, total: float, last: float) -> bool:
        """As `add`, and it logs a change."""
        before = self.mean(channel)
        if changed := self.add(channel, samples, total, last):
            radio.record(Noticed(channel, before, self.mean(channel)))
        return changed

    def unwatched(self, channel: int) -> int:
        """The most slots to use a channel for before `add`, if a change is to be noticed."""
        return self._changes[channel].wanted if self._changes else MAX_SLOTS

    def quiet_blocks(self, channel: int) -> int:
        """How many times in a row it may use that many, with no change noticed any later."""
        detector = self._changes.get(channel)
        return detector.blocks_to_alarm if detector and detector.wanted == detector.size else 1

    def pass_to(self, slot: int) -> None:
        passed, self._slot = 0 if self._slot is None else slot - self._slot, slot
        self._age += passed
        if self._memory:
            self._forget(math.exp(-passed / self._memory))

    def _added(self, channel: int, stretch: Stretch, is_new: bool) -> None:
        """With `is_new`, these are all the samples that the channel now has."""

    def _forget(self, kept: float) -> None:
        self._age *= kept
        for record in self._records.values():
            record.samples *= kept
            record.total *= kept
