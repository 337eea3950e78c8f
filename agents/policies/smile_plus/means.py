"""Each channel's mean rate, from the samples since it was last seen to change."""

import math
from dataclasses import dataclass

from agents.policies.smile_plus.change_detector import ChangeDetector
from agents.radio import Radio
from wire.log.events import Noticed
from wire.messages.radio import MAX_SLOTS

# Samples, the sum of their rates, and the last rate.
Stretch = tuple[int, float, float]


@dataclass(slots=True)
class _Sums:
    """The total is in shares of the radio's highest rate."""

    samples: float = 0.0
    total: float = 0.0


class Means:
    """With a `memory`, a sample's weight falls by a factor of e in that many slots."""

    def __init__(self, radio: Radio, memory: int | None, notices_changes: bool) -> None:
        self._radio, self.memory = radio, memory
        self._sums = {channel: _Sums() for channel in radio.channels}
        self._detectors: dict[int, ChangeDetector] = {}
        if notices_changes:
            self._detectors = {channel: ChangeDetector() for channel in radio.channels}
        # The slots for which it has learned, less those that it has forgotten.
        self._age = 0.0
        self._slot: int | None = None

    def samples(self, channel: int) -> int:
        return round(self._sums[channel].samples)

    def mean(self, channel: int) -> float:
        sums = self._sums[channel]
        return self._radio.max_rate * sums.total / sums.samples if sums.samples else 0.0

    def learn(self, channel: int, samples: int, total: float, last_rate: float) -> bool:
        """Returns whether the channel has changed, so that its earlier samples were dropped."""
        since_change = self._detectors[channel].add(samples, total) if self._detectors else None
        if not since_change:
            self._add(channel, (samples, total, last_rate))
            return False
        before = self.mean(channel)
        self._start_anew(channel)
        self._add(channel, (*since_change, last_rate))
        self._radio.record(Noticed(channel, before, self.mean(channel)))
        return True

    def slots_to_next_block(self, channel: int) -> int:
        """The most slots that one call of `learn` may cover, if a change is to be noticed."""
        return self._detectors[channel].wanted if self._detectors else MAX_SLOTS

    def blocks_to_next_alarm(self, channel: int) -> int:
        """How many times in a row it may use that many, with no change noticed any later."""
        detector = self._detectors.get(channel)
        return detector.blocks_to_alarm if detector and detector.wanted == detector.size else 1

    def pass_to(self, slot: int) -> None:
        passed = 0 if self._slot is None else slot - self._slot
        self._slot = slot
        self._age += passed
        if self.memory:
            self._forget(math.exp(-passed / self.memory))

    def _add(self, channel: int, stretch: Stretch) -> None:
        sums = self._sums[channel]
        sums.samples += stretch[0]
        sums.total += stretch[1] / self._radio.max_rate

    def _start_anew(self, channel: int) -> None:
        self._sums[channel] = _Sums()

    def _forget(self, kept: float) -> None:
        self._age *= kept
        for sums in self._sums.values():
            sums.samples *= kept
            sums.total *= kept
