"""Optimistic bids: the highest mean rate that each channel's samples leave plausible.

With n samples at the age t, and b = confidence * ln(1 + t/n) / n, the bid is

    min(S, mean + sqrt(2 v b) + (0.4 + 0.05 m) S b)

which has the form of Bernstein's inequality. S is the highest rate that the cell has seen, and the
variance v and the memory m are measured as in SMILE. With ln(t/n) in place of the usual ln t, a
channel in steady use bids close to its mean.
"""

import math

from agents.policies.smile.spread import Spread, watch
from agents.policies.smile_plus.means import Means, Stretch
from agents.radio import Radio

# The slots in a first stretch, and the share of the samples held that a later one adds.
SHORTEST = 8
GROWTH = 0.25
# Until a channel has moved often, one slot's deviation is taken to be PRIOR times the highest rate
# that the cell has seen. That guess weighs as much as PRIOR_MOVES stretches with movement.
PRIOR = 0.3
PRIOR_MOVES = 2.0
# The term in 1/n is for a chain whose best states have yet to show. It grows with the memory.
RANGE = 0.4
RANGE_PER_SLOT = 0.05
# A change may have been a long fade, so its channel gets this share of the time, up to `patience`.
SUSPICION = 0.01


class OptimisticMeans(Means):
    def __init__(
        self,
        radio: Radio,
        memory: int | None,
        notices_changes: bool,
        confidence: float,
        patience: int,
    ) -> None:
        super().__init__(radio, memory, notices_changes)
        self._confidence, self._patience = confidence, patience
        self._spreads = {channel: Spread() for channel in radio.channels}
        self._has_changed: set[int] = set()
        # A stretch that was cut only to look for a change is still one stretch to its spread.
        self._unmeasured: dict[int, Stretch] = {}
        self._top = 0.0
        # No bid is higher.
        self._ceiling = radio.max_rate

    def stretch(self, channel: int | None) -> int:
        """How long to use a channel, or to stay silent, before thinking again."""
        basis = self._sums[channel].samples if channel else self._age
        if self.memory:
            basis = min(basis, self.memory / 2)
        return max(SHORTEST, int(GROWTH * basis))

    def lift_ceiling(self, channel: int) -> None:
        """For a radio whose means can rise above its highest rate."""
        # The margin is for rounding.
        if self.mean(channel) > 1.001 * self._ceiling:
            self._ceiling = 2 * self.mean(channel)

    def learn(self, channel: int, samples: int, total: float, last_rate: float) -> bool:
        is_cut = samples >= self.slots_to_next_block(channel)
        has_changed = super().learn(channel, samples, total, last_rate)
        if not is_cut:
            self._measure()
        return has_changed

    def bids(self, slot: int) -> dict[int, float]:
        self.pass_to(slot)
        self._measure()
        top, spreads = self._top, self._spreads
        usual_memory = sum(spread.memory for spread in spreads.values()) / len(spreads)
        owed_if_still = watch(self._age, self._patience)
        owed_if_changed = min(self._patience, SUSPICION * self._age)
        bids = {}
        for channel, spread in spreads.items():
            samples, has_changed = self._sums[channel].samples, channel in self._has_changed
            if (
                samples < 1
                or (spread.still and samples < owed_if_still)
                or (has_changed and samples < owed_if_changed)
            ):
                bids[channel] = self._ceiling
                continue
            budget = self._confidence * math.log(1 + self._age / samples) / samples
            memory = max(usual_memory, spread.memory)
            doubt = PRIOR_MOVES / (PRIOR_MOVES + spread.moves)
            variance = (1 - doubt) * spread.variance + doubt * memory * (PRIOR * top) ** 2
            if has_changed:
                # The samples since the change would understate a long fade.
                variance *= memory / spread.memory
            width = math.sqrt(2 * variance * budget)
            width += (RANGE + RANGE_PER_SLOT * memory) * top * budget
            bids[channel] = min(self.mean(channel) + width, top, self._ceiling)
        return bids

    def _add(self, channel: int, stretch: Stretch) -> None:
        super()._add(channel, stretch)
        if earlier := self._unmeasured.get(channel):
            samples, total, last_rate = stretch
            stretch = earlier[0] + samples, earlier[1] + total, last_rate if samples else earlier[2]
        self._unmeasured[channel] = stretch

    def _start_anew(self, channel: int) -> None:
        super()._start_anew(channel)
        self._spreads[channel] = Spread()
        self._unmeasured.pop(channel, None)
        self._has_changed.add(channel)

    def _measure(self) -> None:
        while self._unmeasured:
            channel, stretch = self._unmeasured.popitem()
            spread = self._spreads[channel]
            spread.add(*stretch)
            spread.measure()
            self._top = max(self._top, spread.top)

    def _forget(self, kept: float) -> None:
        super()._forget(kept)
        for spread in self._spreads.values():
            spread.forget(kept)
