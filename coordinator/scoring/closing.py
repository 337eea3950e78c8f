"""What the cells were really doing as a run ended, whatever they declared."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

from coordinator.truth.world import World
from wire.messages.radio import ALLOCATING, INTERRUPT
from wire.messages.session import Reading

# A cell holds a channel, or is silent, if it spends this share of a closing stretch so.
STEADY = 0.9
_SHORTEST_STRETCH = 20
_AWAY = {INTERRUPT, ALLOCATING}


def pairs(flat: tuple[int, ...]) -> Iterator[tuple[int, int]]:
    return zip(flat[::2], flat[1::2], strict=True)


class Use:
    """One cell's slots on each channel in some readings. In `used`, channel 0 is silence."""

    def __init__(self, readings: list[tuple[int, Reading]], cell: int) -> None:
        self.slots = sum(span for span, _ in readings)
        self.clear: Counter[int] = Counter()
        self.collided: Counter[int] = Counter()
        # Where cells share: the sum of its true mean rates.
        self.expected = 0.0
        for _, reading in readings:
            if reading.expected:
                self.expected += reading.expected[cell]
            self.clear.update(dict(pairs(reading.usage[cell])))
            self.collided.update(dict(pairs(reading.collided[cell])))
        self.used = self.clear + self.collided
        self.used[0] = self.slots - self.used.total()
        self.favorite = max(self.used, key=self.used.__getitem__)

    @property
    def most_sent_on(self) -> int:
        return max(filter(None, self.used), key=self.used.__getitem__, default=0)

    @property
    def is_steady(self) -> bool:
        """A cell that sends at all is not silent."""
        return self.keeps_to(self.favorite) if self.favorite else self.used[0] == self.slots

    def keeps_to(self, channel: int) -> bool:
        return self.used[channel] >= STEADY * self.slots


class Closing(NamedTuple):
    """A hopping cell's entry in `allocation` is the channel that it used most."""

    allocation: list[int]
    hopping: set[int]
    # Over the run's last hundredth.
    uses: list[Use]
    is_exploring: bool = False


class Recent:
    """The readings of the run's last tenth, but of no time before the network last changed."""

    def __init__(self) -> None:
        self._readings: list[tuple[int, Reading]] = []
        self._changed = False

    def add(self, reading: Reading, span: int) -> None:
        if span:
            if self._changed:
                self._readings.clear()
            self._readings.append((span, reading))
            self._readings, self._changed = self._last(reading.slot // 10), False
        self._changed |= bool(reading.changes)

    def closing(self, world: World, holds: Callable[[int, int], int]) -> Closing:
        """`holds` gives a cell's channel from the one that it declared and the one that it used."""
        cells = range(len(world.cells))
        if not self._readings:
            return Closing([0 for _ in cells], set(), [])
        last = self._readings[-1][1]
        spans = self._last(last.slot // 100), self._readings
        # While cells signal that they explore or allocate, their last allocation stands.
        away = {
            cell
            for _, one in self._readings[-2:]
            if _AWAY.intersection(one.signals)
            for cell in (cells if one.interrupted is None else one.interrupted)
        }
        allocation, hopping, ends = [], set(), []
        for cell in cells:
            end, tenth = (Use(readings, cell) for readings in spans)
            declared = last.committed[cell]
            if cell in world.absent:
                held = 0
            elif declared >= 0 and cell in away:
                held = holds(declared, tenth.most_sent_on)
            elif declared >= 0 and self._honors(cell, declared, end, tenth):
                held = declared
            elif steady := [s.favorite for s in (end, tenth) if s.is_steady]:
                held = steady[0]
            else:
                held = tenth.most_sent_on
                hopping.add(cell)
            allocation.append(held)
            ends.append(end)
        return Closing(allocation, hopping, ends, bool(away))

    def _honors(self, cell: int, declared: int, end: Use, tenth: Use) -> bool:
        """It keeps to the declared channel, or has just moved there and kept to earlier ones."""
        latest = Use(self._readings[-1:], cell)
        if any(stretch.keeps_to(declared) for stretch in (latest, end, tenth)):
            return True
        earlier = self._readings[:-1]
        kept = sum(Use([one], cell).used[one[1].committed[cell]] for one in earlier)
        return latest.used[declared] > 0 and kept > STEADY * (tenth.slots - latest.slots)

    def _last(self, slots: int) -> list[tuple[int, Reading]]:
        """The fewest readings that cover this many slots."""
        found, missing = [], max(slots, _SHORTEST_STRETCH)
        for entry in reversed(self._readings):
            found.append(entry)
            if (missing := missing - entry[0]) <= 0:
                break
        return found[::-1]
