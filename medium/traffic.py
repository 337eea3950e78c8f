"""Keeps the queues in step with the clock, a stride of slots at a time.

That bounds their memory, and lets a run in which no cell ever wakes report, and be stopped.
"""

from collections import Counter

from medium.air import Air
from medium.clock import END, Clock
from medium.queues import Queue, p95
from medium.station import Station
from wire.plan import Plan
from wire.traffic import Carried

_CELL_SLOTS, _SHORTEST, _LONGEST = 500_000, 256, 8192


class Queues:
    def __init__(self, plan: Plan, clock: Clock, air: Air, stations: list[Station]) -> None:
        self._clock, self._air, self._stations = clock, air, stations
        self._stride = min(_LONGEST, max(_SHORTEST, _CELL_SLOTS // len(stations)))
        self._queues: list[Queue] = []
        # The tick at which the last stride ended.
        self.caught_up_at = -1
        if plan.traffic:
            for station in stations:
                station.queue = Queue(plan.traffic, station.index, station.name, plan.seed)
                self._queues.append(station.queue)
            clock.at(self._stride * clock.minislots, END, (self._end_stride, None, None))

    def totals(self) -> tuple[tuple[Carried, ...], int | None]:
        """Once the air has ended every stretch."""
        self._catch_up()
        delays = Counter[int]()
        for queue in self._queues:
            delays.update(queue.delays)
        return tuple(queue.carried() for queue in self._queues), p95(delays)

    def _end_stride(self, *_: None) -> None:
        clock = self._clock
        self._air.cut(self._stations)
        self._catch_up()
        self.caught_up_at = clock.tick
        clock.at(clock.tick + self._stride * clock.minislots, END, (self._end_stride, None, None))

    def _catch_up(self) -> None:
        for queue in self._queues:
            queue.wait(self._clock.slot)
            queue.tally()
