"""A policy in single slots: smilenet run paper-ties --policy thompson.py:Thompson"""

from smilenet import SlotPolicy


class Thompson(SlotPolicy):
    def start(self) -> None:
        self.counts = {channel: [1.0, 1.0] for channel in self.radio.channels}

    def choose(self) -> int:
        return max(self.counts, key=lambda c: self.radio.random.betavariate(*self.counts[c]))

    def observe(self, channel: int, rate: float, collided: bool) -> None:
        share = 0 if collided else min(1, max(0, rate / self.radio.max_rate))
        self.counts[channel][0] += share
        self.counts[channel][1] += 1 - share
