"""Widths that follow from the cell's own samples alone: `scale: measured`."""

import math

from agents.policies.smile.spread import Spread, watch
from agents.policies.smile_plus.bids import Optimism
from agents.policies.smile_plus.means import Stretch

# Until a channel has moved often, one slot's deviation is taken to be PRIOR times the highest rate
# that the cell has seen. That guess weighs as much as PRIOR_MOVES stretches with movement.
PRIOR = 0.3
PRIOR_MOVES = 2.0
# A term in 1/n, as in Bernstein's inequality, for a chain whose best states have yet to show.
# It grows with the slots of memory.
RANGE = 0.4
RANGE_PER_SLOT = 0.05
# A change may have been a long fade, so its channel gets this share of the time, up to `patience`.
SUSPICION = 0.01


class MeasuredOptimism(Optimism):
    def __init__(
        self,
        channels: range,
        max_rate: float,
        confidence: float,
        memory: int | None,
        patience: int,
        notice: bool,
    ) -> None:
        super().__init__(channels, max_rate, confidence, memory, notice)
        self._spreads = {channel: Spread() for channel in channels}
        self._changed: set[int] = set()
        # A stretch that was cut only to look for a change is still one stretch to its spread.
        self._pieces: dict[int, Stretch] = {}
        self._patience = patience
        self._top = 0.0

    def add(self, channel: int, samples: int, total: float, last_rate: float) -> bool:
        is_cut = samples >= self.unwatched(channel)
        changed = super().add(channel, samples, total, last_rate)
        if not is_cut:
            self._measure()
        return changed

    def _added(self, channel: int, stretch: Stretch, is_new: bool) -> None:
        if is_new:
            self._spreads[channel] = Spread()
            self._changed.add(channel)
        elif earlier := self._pieces.get(channel):
            samples, total, last = stretch
            stretch = earlier[0] + samples, earlier[1] + total, last if samples else earlier[2]
        self._pieces[channel] = stretch

    def _measure(self) -> None:
        while self._pieces:
            channel, stretch = self._pieces.popitem()
            spread = self._spreads[channel]
            spread.add(*stretch)
            spread.measure()
            self._top = max(self._top, spread.top)

    def _bids(self) -> dict[int, float]:
        self._measure()
        top, spreads = self._top, self._spreads
        usual_memory = sum(spread.memory for spread in spreads.values()) / len(spreads)
        watched = watch(self._age, self._patience)
        suspected = min(self._patience, SUSPICION * self._age)
        bids = {}
        for channel, spread in spreads.items():
            samples = self._records[channel].samples
            least = max(watched * spread.still, suspected * (channel in self._changed))
            if samples < max(1, least):
                bids[channel] = self._ceiling
                continue
            budget, memory = self._budget(samples), max(usual_memory, spread.memory)
            doubt = PRIOR_MOVES / (PRIOR_MOVES + spread.moves)
            variance = (1 - doubt) * spread.variance + doubt * memory * (PRIOR * top) ** 2
            if channel in self._changed:
                # The samples since the change would understate such a fade.
                variance *= memory / spread.memory
            width = (
                math.sqrt(2 * variance * budget) + (RANGE + RANGE_PER_SLOT * memory) * top * budget
            )
            bids[channel] = min(self.mean(channel) + width, top, self._ceiling)
        return bids

    def _forget(self, kept: float) -> None:
        super()._forget(kept)
        for spread in self._spreads.values():
            spread.forget(kept)
