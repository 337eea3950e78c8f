"""How much a channel's averages vary, as a cell can measure it from its own samples.

The average of n slots of a correlated chain varies like that of n / memory independent draws.
Batch means measure this: the samples are kept in a few blocks, which merge as more arrive and so
come to outlast the chain's memory. While they do not, the measured memory is as long as a block.
"""

import math

# A block is whole once it has this share of the samples.
_BLOCK = 1 / 12
# Stretches in which the rate must have changed, before its spread is believed.
_MOVES = 3
PATIENCE = 20_000


def watch(slot: float, patience: int) -> float:
    """The samples that a still channel is given by this slot, in case it is only slow."""
    return min(patience, math.sqrt(slot) / 2)


def watched_until(samples: int) -> int:
    """The last slot at which `watch` asks for no more than this."""
    return 4 * samples * samples


class Spread:
    """`variance` is n times that of an average of n slots. `top` is the highest rate seen."""

    __slots__ = ("_blocks", "_bottom", "_last", "_samples", "memory", "moves", "top", "variance")

    def __init__(self) -> None:
        self.variance, self.memory, self.moves = 0.0, 1.0, 0
        self.top, self._bottom = -math.inf, math.inf
        self._blocks: list[tuple[float, float]] = []
        self._samples = 0.0
        self._last: float | None = None

    @property
    def still(self) -> bool:
        return self.moves < _MOVES

    def add(self, samples: int, total: float, last_rate: float) -> None:
        if not samples:
            return
        mean = total / samples
        if self._last is not None:
            self.moves += last_rate != self._last or not math.isclose(mean, last_rate, rel_tol=1e-6)
        self._last = last_rate
        if not (self._bottom <= mean <= self.top and self._bottom <= last_rate <= self.top):
            self.top = max(self.top, mean, last_rate)
            self._bottom = min(self._bottom, mean, last_rate)
        self._samples += samples
        self._blocks.append((samples, total))

    def forget(self, kept: float) -> None:
        """Weigh all samples so far down by a factor."""
        self._samples *= kept
        self._blocks = [(slots * kept, total * kept) for slots, total in self._blocks]

    def measure(self) -> None:
        """Bring `variance` and `memory` up to date."""
        whole, slots, total = [], 0.0, 0.0
        shortest = _BLOCK * self._samples
        for more, gained in self._blocks:
            slots, total = slots + more, total + gained
            if slots >= shortest and slots:
                whole.append((slots, total))
                slots = total = 0.0
        self._blocks = [*whole, (slots, total)] if slots else whole
        if len(whole) > 1 and self.top > self._bottom and self.moves:
            lengths, totals = zip(*whole, strict=True)
            mean = sum(totals) / sum(lengths)
            self.variance = sum([n * (t / n - mean) ** 2 for n, t in whole]) / (len(whole) - 1)
            self.memory = memory_of(self.variance, self.top - self._bottom)


def memory_of(variance: float, span: float) -> float:
    """In slots. Half the span stands for one slot's deviation, which it cannot understate."""
    return max(1.0, 4 * variance / span / span) if span else 1.0
