"""Counts who used which channel, for the coordinator to score. It draws and cuts nothing."""

from itertools import chain

from medium.station import Station
from wire.plan import Change
from wire.radio import ALLOCATING, INTERRUPT
from wire.session import COUNTS, Reading


def reading_slots(horizon: int) -> list[int]:
    """About 200 slots that plot well on both a linear and a logarithmic axis."""
    even = {horizon * step // 100 for step in range(1, 101)}
    decades = len(str(horizon))
    leading = (10, 12, 15, 20, 25, 30, 40, 50, 60, 70, 80, 90)
    growing = {digits * 10**decade // 10 for decade in range(decades) for digits in leading}
    return sorted(slot for slot in even | growing if 0 < slot <= horizon)


class Meter:
    def __init__(self, stations: list[Station], horizon: int, shares: bool) -> None:
        self._shares = shares
        self.counts = dict.fromkeys(COUNTS, 0)
        self.readings: list[Reading] = []
        self._stations = stations
        # The slots of the readings to come, the next one last.
        self.due = [horizon + 1, *reversed(reading_slots(horizon))]
        self._read_at = 0

    def count(self, station: Station, now: int) -> None:
        """Add the part of the station's open segment that no reading has covered."""
        began = station.segment_began
        slots = now - (began if began > self._read_at else self._read_at)
        if slots:
            tally = station.usage
            if station.colliding:
                tally = station.wasted
                self.counts["collisions"] += slots
            tally[station.channel] = tally.get(station.channel, 0) + slots
            if self._shares:
                station.expected += slots * station.mean

    def pass_to(self, slot: int) -> None:
        """Take every reading that is due before anything happens at `slot`."""
        while self.due[-1] <= slot:
            self.read(self.due.pop())

    def read(self, slot: int, changes: tuple[Change, ...] = ()) -> None:
        stations = self._stations
        for station in stations:
            if station.channel:
                self.count(station, slot)
        self._read_at = slot
        usage = tuple([_take(s.usage) if s.usage else () for s in stations])
        collided = tuple([_take(s.wasted) if s.wasted else () for s in stations])
        committed = tuple([station.committed for station in stations])
        counts = self.counts["collisions"], self.counts["messages"]
        interrupted = any(INTERRUPT in s.signals or ALLOCATING in s.signals for s in stations)
        expected = tuple(station.expected for station in stations) if self._shares else ()
        for station in stations if self._shares else ():
            station.expected = 0.0
        sending = tuple([station.channel for station in stations])
        self.readings.append(
            Reading(
                slot, usage, committed, *counts, changes, collided, interrupted, expected, sending
            )
        )


def _take(tally: dict[int, int]) -> tuple[int, ...]:
    flat = tally.popitem() if len(tally) == 1 else tuple(chain.from_iterable(tally.items()))
    tally.clear()
    return flat
