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
        # The first slot that has not begun before now.
        self.boundary = 0
        self.woken: list[Station] = []
        self._journal = journal
        self._agendas: dict[int, Agenda] = {}
        # Nearly every action ends by its time running out, so those do without an event.
        self._due: dict[int, list[Station]] = {}
        # A heap of the ticks at which something may happen.
        self.ticks: list[int] = []

    def at(self, tick: int, stage: int, event: Event, first: bool = False) -> None:
        agenda = self._agendas.get(tick)
        if agenda is None:
            agenda = self._agendas[tick] = ([], [], [], [])
            heappush(self.ticks, tick)
        if first:
            agenda[stage].insert(0, event)
        else:
            agenda[stage].append(event)

    def wake_at(self, slot: int, station: Station) -> None:
        """End its action then as `done`, before any event of that tick, unless it ends sooner."""
        station.due = tick = slot * self.minislots
        if tick in self._due:
            self._due[tick].append(station)
        else:
            self._due[tick] = [station]
            heappush(self.ticks, tick)

    def move_to(self, tick: int) -> None:
        self.tick = tick
        self.slot, self.minislot = divmod(tick, self.minislots)
        self.boundary = self.slot + 1 if self.minislot else self.slot

    def open(self, tick: int) -> None:
        """Go to a tick, and run all that comes before the cells' turn."""
        self.move_to(tick)
        for station in self._due.pop(tick, ()):
            if station.due == tick and station.ended is None:
                station.ended = "done"
                self.woken.append(station)
        if tick in self._agendas:
            for events in self._agendas[tick][:ACT]:
                for handler, first, second in events:
                    handler(first, second)

    def close(self) -> None:
        tick, ticks = self.tick, self.ticks
        if tick in self._agendas:
            for handler, first, second in self._agendas[tick][ACT]:
                handler(first, second)
            del self._agendas[tick]
        while ticks and ticks[0] == tick:
            heappop(ticks)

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
