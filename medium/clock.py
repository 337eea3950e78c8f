"""Virtual time.

Invariant: what happens at a tick depends only on the plan and on what cells asked for at earlier
ticks, never on when their requests arrived. It holds because the clock moves only when every
prompted cell has answered, answers are applied in cell order, and all that a cell does takes at
least one tick to reach another. Events of one tick and stage run in the order in which they
were scheduled, which is therefore fixed too.

A tick is a mini-slot. Its stages run in the order below, with the cells' turn before ACT.
"""

from collections.abc import Callable
from heapq import heappop, heappush
from typing import Any

from medium.station import Station
from wire.journal import Journal
from wire.radio import Heard

END, CHANGE, ARRIVE, ACT = range(4)

Event = tuple[Callable[[Any, Any], None], Any, Any]
Agenda = tuple[list[Event], list[Event], list[Event], list[Event]]


class Clock:
    def __init__(self, minislots: int, journal: Journal) -> None:
        self.minislots = minislots
        self.tick = self.slot = self.minislot = 0
        self.woken: list[Station] = []
        self._journal = journal
        self._agendas: dict[int, Agenda] = {}
        self._ticks: list[int] = []

    @property
    def boundary(self) -> int:
        """The first slot that has not begun before now."""
        return self.slot + 1 if self.minislot else self.slot

    def at(self, tick: int, stage: int, event: Event) -> None:
        agenda = self._agendas.get(tick)
        if agenda is None:
            agenda = self._agendas[tick] = ([], [], [], [])
            heappush(self._ticks, tick)
        agenda[stage].append(event)

    def next_tick(self) -> int | None:
        return self._ticks[0] if self._ticks else None

    def move_to(self, tick: int) -> None:
        self.tick = tick
        self.slot, self.minislot = divmod(tick, self.minislots)

    def run(self, *stages: int) -> None:
        if agenda := self._agendas.get(self.tick):
            for stage in stages:
                for handler, first, second in agenda[stage]:
                    handler(first, second)

    def close_tick(self) -> None:
        if self._agendas.pop(self.tick, None):
            heappop(self._ticks)

    def wake(self, station: Station, reason: str) -> None:
        """End the station's action at this tick. The first reason given stands."""
        if station.ended is None and station.action is not None:
            station.ended = reason
            self.woken.append(station)

    def deliver(self, station: Station, heard: Heard, reason: str) -> None:
        if station.action is not None:
            station.heard.append(heard)
            if reason in station.wake:
                self.wake(station, reason)

    def log(self, event: Any) -> None:
        self._journal.record(self.slot, self.minislot, event)
