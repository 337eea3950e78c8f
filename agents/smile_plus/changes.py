"""Notices that a channel's mean rate has changed, from the averages of blocks of samples.

Slow fading moves those averages too. So the latest ones are judged by how far the earlier ones
strayed, and each alarm doubles the history that the next one needs. A channel that is only slow
then raises few, since a long enough history shows its swings.
"""

import math

_BLOCK, _FEWEST_BLOCKS, _MOST_BLOCKS = 64, 16, 64
# Two averages in a row must each be this many deviations off, and by this share of the rate.
_DEVIATIONS, _LEAST_CHANGE = 5.0, 0.08
# The averages are of one block, and for a smaller change of four.
_SPANS = 1, 4

# Samples, and the sum of their rates.
Block = tuple[int, float]


def _joined(blocks: list[Block]) -> Block:
    return sum(samples for samples, _ in blocks), math.fsum(total for _, total in blocks)


class ChangeDetector:
    def __init__(self) -> None:
        self._blocks: list[Block] = []
        self._open: Block = 0, 0.0
        self._size = self._first_size = _BLOCK

    @property
    def wanted(self) -> int:
        """The samples after which to look again."""
        return max(1, self._size - self._open[0])

    def add(self, samples: int, total: float) -> Block | None:
        """If the mean has changed, this gives what was sampled since."""
        self._open = self._open[0] + samples, self._open[1] + total
        if self._open[0] < self._size:
            return None
        blocks = self._blocks
        blocks.append(self._open)
        self._open = 0, 0.0
        for span in _SPANS:
            if self._differs(span):
                self._blocks = []
                self._size = self._first_size = 2 * self._first_size
                return _joined(blocks[-span:])
        if len(blocks) >= _MOST_BLOCKS:
            self._blocks = [_joined(blocks[at : at + 2]) for at in range(0, len(blocks), 2)]
            self._size *= 2
        return None

    def _differs(self, span: int) -> bool:
        blocks = self._blocks
        # The blocks just before the two averages may hold the change itself.
        past = blocks[: -3 * span]
        if len(past) < max(_FEWEST_BLOCKS, 7 * span):
            return False
        recent = [t / n for n, t in map(_joined, (blocks[-2 * span : -span], blocks[-span:]))]
        samples, total = _joined(past)
        mean = total / samples
        gap = max(min(recent) - mean, mean - max(recent))
        if gap <= _LEAST_CHANGE * max(mean, *recent):
            return False
        groups = [_joined(past[at : at + span]) for at in range(len(past) - span + 1)]
        variance = math.fsum((t / n - mean) ** 2 for n, t in groups) / (len(groups) - span)
        return gap > _DEVIATIONS * math.sqrt(variance)
