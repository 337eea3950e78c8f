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
# The blocks just before the two averages may hold the change itself, and so are not history.
_RECENT = 3

# Samples, and the sum of their rates.
Block = tuple[int, float]


def _joined(blocks: list[Block]) -> Block:
    return sum(samples for samples, _ in blocks), math.fsum(total for _, total in blocks)


class ChangeDetector:
    """`wanted` is the samples that would complete the open block, which is to have `size`."""

    def __init__(self) -> None:
        self._open: Block = 0, 0.0
        self.wanted = self.size = self._first_size = _BLOCK
        self._begin([])

    def _begin(self, blocks: list[Block]) -> None:
        self._blocks: list[Block] = []
        # Running sums: of the blocks, and for each span of its averages and of their squares.
        self._sums: list[Block] = [(0, 0.0)]
        self._averages: dict[int, list[float]] = {span: [] for span in _SPANS}
        self._moments = {span: [(0.0, 0.0)] for span in _SPANS}
        # The spans for which the next block would end a second average, after one that is off.
        self._suspects: list[int] = []
        for block in blocks:
            self._append(block)

    @property
    def blocks_to_alarm(self) -> int:
        """The fewest blocks of this size after which there could be one."""
        count = len(self._blocks)
        if self._suspects or count + 1 == _MOST_BLOCKS:
            return 1
        return max(2, _FEWEST_BLOCKS + _RECENT - count)

    def add(self, samples: int, total: float) -> Block | None:
        """If the mean has changed, this gives what was sampled since."""
        self._open = self._open[0] + samples, self._open[1] + total
        since = None
        if self._open[0] >= self.size:
            since, self._open = self._close(self._open), (0, 0.0)
        self.wanted = self.size - self._open[0]
        return since

    def _close(self, block: Block) -> Block | None:
        blocks = self._blocks
        self._append(block)
        for span in self._suspects:
            averages = self._averages[span]
            if self._are_off(span, len(blocks), averages[-1 - span], averages[-1]):
                self.size = self._first_size = 2 * self._first_size
                self._begin([])
                return _joined(blocks[-span:])
        if len(blocks) >= _MOST_BLOCKS:
            self.size *= 2
            self._begin([_joined(blocks[at : at + 2]) for at in range(0, len(blocks), 2)])
        if (count := len(self._blocks)) >= _FEWEST_BLOCKS:
            older = ((span, self._averages[span][-span]) for span in _SPANS)
            self._suspects = [span for span, one in older if self._are_off(span, count + 1, one)]
        return None

    def _append(self, block: Block) -> None:
        sums = self._sums
        self._blocks.append(block)
        samples, total = sums[-1][0] + block[0], sums[-1][1] + block[1]
        sums.append((samples, total))
        for span, moments in self._moments.items():
            if span < len(sums):
                average = (total - sums[-1 - span][1]) / (samples - sums[-1 - span][0])
                self._averages[span].append(average)
                moments.append((moments[-1][0] + average, moments[-1][1] + average * average))

    def _are_off(self, span: int, count: int, *recent: float) -> bool:
        """To the same side, as judged when there are `count` blocks."""
        past = count - _RECENT * span
        if past < _FEWEST_BLOCKS or past < 7 * span:
            return False
        mean = self._sums[past][1] / self._sums[past][0]
        gap = max(min(recent) - mean, mean - max(recent))
        if gap <= _LEAST_CHANGE * max(mean, *recent):
            return False
        groups = past - span + 1
        total, squares = self._moments[span][groups]
        variance = (squares - 2 * mean * total + groups * mean * mean) / (groups - span)
        return gap > _DEVIATIONS * math.sqrt(max(0.0, variance))
