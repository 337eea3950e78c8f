"""Ties virtual time to the wall clock. It only holds the medium back, so results do not change."""

import time


class Pace:
    def __init__(self, slots_per_second: float | None) -> None:
        self._rate = slots_per_second
        self._began: float | None = None

    def limit(self, slot: int) -> int | None:
        """The latest slot that may run now, when the clock stands at `slot`."""
        if self._rate is None:
            return None
        now = time.monotonic()
        # After a stall, such as a breakpoint, carry on from here rather than race to catch up.
        if self._began is None or now - self._began > (slot + 1) / self._rate + 1:
            self._began = now - slot / self._rate
        return int((now - self._began) * self._rate)
