"""Counts who used which channel since the meter's last reading. It draws and cuts nothing."""

from itertools import chain

from medium.access.interface import Access, Stretch

# For each cell, a flat run of (channel, slots) pairs.
Pairs = tuple[tuple[int, ...], ...]


class Usage:
    def __init__(self, cells: int, access: Access) -> None:
        self._collides, self._means = access.collides, access.means
        # Cell-slots, over the whole run.
        self.collisions = 0
        self._clear: list[dict[int, int]] = [{} for _ in range(cells)]
        self._collided: list[dict[int, int]] = [{} for _ in range(cells)]
        self._expected = [0.0] * len(self._means)
        self._taken_at = 0

    def count(self, stretch: Stretch, now: int) -> None:
        """Add the part of the open segment that no reading has covered."""
        began, cell = stretch.segment_began, stretch.cell
        slots = now - (began if began > self._taken_at else self._taken_at)
        if slots:
            counts = self._clear[cell]
            if stretch.meets_neighbor and self._collides:
                counts = self._collided[cell]
                self.collisions += slots
            counts[stretch.channel] = counts.get(stretch.channel, 0) + slots
            if self._means:
                self._expected[cell] += slots * self._means[cell]

    def take(self, stretches: list[Stretch], now: int) -> tuple[Pairs, Pairs, tuple[float, ...]]:
        """The clear slots, the collided ones, and the sums of the true means, with these open."""
        for stretch in stretches:
            self.count(stretch, now)
        self._taken_at = now
        expected, self._expected = tuple(self._expected), [0.0] * len(self._means)
        return _take(self._clear), _take(self._collided), expected


def _take(by_cell: list[dict[int, int]]) -> Pairs:
    return tuple([_flatten(counts) if counts else () for counts in by_cell])


def _flatten(counts: dict[int, int]) -> tuple[int, ...]:
    flat = counts.popitem() if len(counts) == 1 else tuple(chain.from_iterable(counts.items()))
    counts.clear()
    return flat
