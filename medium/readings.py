"""The errors of what a radio reads. Each cell has a random stream of its own for them."""

import math
from collections.abc import Sequence
from functools import cache
from random import Random

from physics.coverage import Coverage
from wire.names import stream_seed

# A level is about 2 dB off. Half of that variance stays with the link, so no mean removes it.
_LASTING_DB = _PASSING_DB = 1.4
# The air is won one transmission at a time, and a full one lasts about so long.
_TURN_MS = 5.5
_BEACON_MS = 102.4


class Readings:
    def __init__(self, seed: int, names: Sequence[str], slot_ms: float) -> None:
        self._seed, self._names, self._slot_ms = seed, names, slot_ms
        self._random, self._offset = cache(self._make_random), cache(self._draw_offset)

    def level(self, cell: int, sender: str | int, milliwatts: float) -> int:
        """In dBm. `sender` is a name, or the number of one of the cell's stations."""
        error = self._offset(cell, sender) + self._random(cell).gauss(0, _PASSING_DB)
        return round(10 * math.log10(milliwatts) + error)

    def stations(self, coverage: Coverage, cell: int, channel: int) -> tuple[int, ...]:
        """Their levels. One that is lost in the noise does not associate."""
        powers = coverage.bands[coverage.band_of[channel - 1]].from_stations(cell).tolist()
        audible = ((at, power) for at, power in enumerate(powers) if power > coverage.noise)
        return tuple(self.level(cell, at, power) for at, power in audible)

    def share(self, cell: int, mean: float, slots: int) -> float:
        """The share of the air that senders happen to win in so many slots."""
        if not 0.001 < mean < 0.999:
            return mean
        turns = slots * self._slot_ms / _TURN_MS
        return self._random(cell).betavariate(turns * mean, turns * (1 - mean))

    def meets_beacon(self, cell: int, slots: float) -> bool:
        return self._random(cell).random() < slots * self._slot_ms / _BEACON_MS

    def _make_random(self, cell: int) -> Random:
        return Random(stream_seed(self._seed, "readings", self._names[cell]))

    def _draw_offset(self, cell: int, sender: str | int) -> float:
        seed = stream_seed(self._seed, "level", self._names[cell], repr(sender))
        return Random(seed).gauss(0, _LASTING_DB)
