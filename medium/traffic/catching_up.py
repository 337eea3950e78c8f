"""Brings all queues up to the clock, every few thousand slots.

That bounds their memory, and lets a run in which no cell ever wakes report, and be stopped.
"""

from collections.abc import Callable

from medium.clock import END, Clock
from medium.traffic.queues import Queue

_CELL_SLOTS, _SHORTEST, _LONGEST = 500_000, 256, 8192


class CatchingUp:
    """`cut_all` samples every stretch up to now, which sends its packets."""

    def __init__(self, clock: Clock, queues: list[Queue], cut_all: Callable[[], None]) -> None:
        self._clock, self._queues, self._cut_all = clock, queues, cut_all
        # When they last caught up.
        self.last_tick = -1
        if queues:
            self._set_timer()

    def _set_timer(self) -> None:
        clock, slots = self._clock, min(_LONGEST, max(_SHORTEST, _CELL_SLOTS // len(self._queues)))
        clock.at(clock.tick + slots * clock.minislots, END, self._catch_up)

    def _catch_up(self) -> None:
        self._cut_all()
        for queue in self._queues:
            queue.catch_up(self._clock.slot)
        self.last_tick = self._clock.tick
        self._set_timer()
