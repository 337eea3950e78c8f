"""Counts who used which channel, for the coordinator to score. It draws and cuts nothing."""

from collections import Counter

from medium.station import Station
from wire.plan import Change
from wire.session import COUNTS, Reading


def reading_slots(horizon: int) -> list[int]:
    """About 200 slots that plot well on both a linear and a logarithmic axis."""
    even = {horizon * step // 100 for step in range(1, 101)}
    decades = len(str(horizon))
    leading = (10, 12, 15, 20, 25, 30, 40, 50, 60, 70, 80, 90)
    growing = {digits * 10**decade // 10 for decade in range(decades) for digits in leading}
    return sorted(slot for slot in even | growing if 0 < slot <= horizon)


class Meter:
    def __init__(self, stations: list[Station], horizon: int) -> None:
        self.counts: Counter[str] = Counter(dict.fromkeys(COUNTS, 0))
        self.readings: list[Reading] = []
        self._stations = stations
        self._due = [horizon + 1, *reversed(reading_slots(horizon))]
        self._read_at = 0

    def count(self, station: Station, now: int) -> None:
        """Add the part of the station's open segment that no reading has covered."""
        began = station.segment_began
        slots = now - (began if began > self._read_at else self._read_at)
        if station.colliding:
            self.counts["collisions"] += slots
        elif slots:
            station.usage[station.channel] = station.usage.get(station.channel, 0) + slots

    def pass_to(self, slot: int) -> None:
        """Take every reading that is due before anything happens at `slot`."""
        while self._due[-1] <= slot:
            self.read(self._due.pop())

    def read(self, slot: int, changes: tuple[Change, ...] = ()) -> None:
        usage = []
        for station in self._stations:
            if station.channel:
                self.count(station, slot)
            usage.append(tuple(value for pair in station.usage.items() for value in pair))
            station.usage.clear()
        self._read_at = slot
        committed = tuple(station.committed for station in self._stations)
        collisions, messages = self.counts["collisions"], self.counts["messages"]
        self.readings.append(Reading(slot, tuple(usage), committed, collisions, messages, changes))
