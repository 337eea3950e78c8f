"""What a cell has learned of its own channels."""

from bisect import bisect_left, insort
from collections.abc import Sequence


class Estimates:
    """Sample means, by channel number: the paper's r-hat, with T^EE as `samples`."""

    def __init__(self, channels: Sequence[int]) -> None:
        self.samples = dict.fromkeys(channels, 0)
        self.means = dict.fromkeys(channels, 0.0)
        self._totals = dict.fromkeys(channels, 0.0)

    def add(self, channel: int, samples: int, *totals: float) -> None:
        if samples:
            self.samples[channel] += samples
            for total in totals:
                self._totals[channel] += total
            self.means[channel] = self._totals[channel] / self.samples[channel]

    def best(self, among: Sequence[int]) -> int | None:
        return max(among, key=self.means.__getitem__, default=None)


class OrderedEstimates(Estimates):
    """Keeps two orders up to date, which spares a cell with many channels a sort in each epoch.

    `rising` has the means, and `neglected` the channels from the least sampled up. Equally
    sampled ones keep the given `order`.
    """

    def __init__(self, order: Sequence[int]) -> None:
        super().__init__(sorted(order))
        self.rising, self.neglected = [0.0] * len(order), list(order)
        # A channel's samples, times the number of channels, plus its place in the order.
        self._keys = {channel: place for place, channel in enumerate(order)}

    def add(self, channel: int, samples: int, *totals: float) -> None:
        if samples:
            rising, means = self.rising, self.means
            del rising[bisect_left(rising, means[channel])]
            Estimates.add(self, channel, samples, *totals)
            insort(rising, means[channel])
            self.neglected.remove(channel)
            self._keys[channel] += samples * len(rising)
            insort(self.neglected, channel, key=self._keys.__getitem__)
