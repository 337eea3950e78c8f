"""The packets that come to one cell in each slot."""

import numpy as np
from numpy.typing import NDArray

from wire.messages.traffic import Traffic


class Arrivals:
    """`load` is the mean packets in a slot."""

    def __init__(self, traffic: Traffic, load: float, rng: np.random.Generator) -> None:
        self._traffic, self._load, self._rng = traffic, load, rng
        # The part of a packet that the source has yet to deliver.
        self._owed = rng.random()
        self._is_on = rng.random() < traffic.duty
        self._left = self._draw_length()

    def take(self, slots: int) -> NDArray[np.int64]:
        if self._traffic.arrivals == "poisson":
            return self._rng.poisson(self._load, slots)
        peak = self._load / self._traffic.duty
        totals = self._owed + self._slots_on(slots).cumsum() * peak
        self._owed = totals[-1] % 1
        packets: NDArray[np.int64] = np.diff(totals.astype(np.int64), prepend=0)
        return packets

    def _slots_on(self, slots: int) -> NDArray[np.bool_]:
        is_on, filled = np.empty(slots, bool), 0
        while filled < slots:
            if not self._left:
                self._is_on = not self._is_on
                self._left = self._draw_length()
            taken = min(self._left, slots - filled)
            is_on[filled : filled + taken] = self._is_on
            filled, self._left = filled + taken, self._left - taken
        return is_on

    def _draw_length(self) -> int:
        """Of a burst, or of a pause."""
        duty, stops = self._traffic.duty, 1 / self._traffic.burst
        starts = min(1.0, stops * duty / (1 - duty))
        return int(self._rng.geometric(stops if self._is_on else starts))
