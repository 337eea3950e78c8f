"""What a cell's scans and its neighbors' notices tell it of the air."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from statistics import fmean

from agents.policies.negotiate.load import LEAST_ACTIVITY
from agents.policies.negotiate.messages import MOST_RIVALS, Rival
from agents.policies.negotiate.spectrum import Parts
from wire.messages.radio import Beacon, Surveyed

_QUIET_DBM, _USUAL_STATION_DBM = -94.0, -60.0
# A survey shows how active a sender is only from this level on.
_SENSED_DBM, _UNKNOWN_ACTIVITY = -84, 0.5
_READINGS = 4
# A sender may be away on a scan of its own, so it is given up only after so many without a beacon.
_MISSES = 3


class Steady:
    """The mean of the first few readings. It then stays put, so that noise changes no plan.

    It follows only as many readings in a row that all lie beyond its `tolerance`, on one side.
    """

    def __init__(self, value: float, tolerance: float) -> None:
        self.value, self._tolerance, self._count = value, tolerance, 0
        self.odd: list[float] = []

    def add(self, reading: float) -> None:
        off = reading - self.value
        if self._count < _READINGS:
            self._count += 1
            self.value += off / self._count
        elif abs(off) <= self._tolerance:
            self.odd = []
        else:
            self.odd = [*(one for one in self.odd if (one - self.value) * off > 0), reading]
            if len(self.odd) == _READINGS:
                self.value, self.odd = fmean(self.odd), []


@dataclass
class _Sender:
    parts: Parts
    dbm: Steady = field(default_factory=lambda: Steady(_QUIET_DBM, 6))
    activity: Steady = field(default_factory=lambda: Steady(_UNKNOWN_ACTIVITY, 0.25))
    misses: int = 0


@dataclass
class _Part:
    noise_dbm: Steady = field(default_factory=lambda: Steady(_QUIET_DBM, 4))
    jammed: Steady = field(default_factory=lambda: Steady(0.0, 0.25))


class Surroundings:
    def __init__(self) -> None:
        self._senders: dict[str, _Sender] = {}
        self._parts: dict[int, _Part] = {}
        # The neighbors that speak this protocol, with the activity that each has told of.
        self.speakers: dict[str, float] = {}
        self._sought = Counter[str]()
        self.scans = 0
        # The fainter half of its stations, and the louder.
        self._stations = [Steady(_USUAL_STATION_DBM, 6) for _ in range(2)]

    @property
    def stations(self) -> tuple[float, ...]:
        return tuple(round(half.value, 1) for half in self._stations)

    @property
    def is_in_doubt(self) -> bool:
        """Whether the last scan found something odd, which another should confirm."""
        values = [steady for one in self._parts.values() for steady in (one.noise_dbm, one.jammed)]
        strangers = [one for name, one in self._senders.items() if name not in self.speakers]
        return (
            any(one.odd for one in values)
            or any(one.activity.odd or one.misses for one in strangers)
            or any(self._sought[name] < _MISSES for name in self.speakers.keys() - self._senders)
        )

    def add_stations(self, levels: Sequence[int]) -> None:
        if ordered := sorted(levels):
            half = (len(ordered) + 1) // 2
            self._stations[0].add(fmean(ordered[:half]))
            self._stations[1].add(fmean(ordered[-half:]))

    def add_scan(self, surveys: Sequence[tuple[Parts, Surveyed]]) -> None:
        self.scans += 1
        self._sought.update(self.speakers.keys() - self._senders)
        for name, sender in self._senders.items():
            sender.misses += name not in self.speakers
        for parts, found in surveys:
            for mhz in parts:
                part = self._parts.setdefault(mhz, _Part())
                part.noise_dbm.add(found.noise_dbm or _QUIET_DBM)
                part.jammed.add(found.jammed)
            for beacon in found.beacons:
                self._add_beacon(beacon, parts, found.busy - found.jammed)
        self._senders = {name: one for name, one in self._senders.items() if one.misses < _MISSES}

    def parts_of(self, name: str) -> Parts | None:
        return self._senders[name].parts if name in self._senders else None

    def follow(self, name: str, parts: Parts) -> None:
        """A neighbor says that it is on this channel."""
        if sender := self._senders.get(name):
            sender.parts, sender.misses = parts, 0

    def rivals(self) -> Iterator[Rival]:
        """The loudest, from the top down."""
        ordered = sorted(self._senders.items(), key=lambda entry: -entry[1].dbm.value)
        for name, sender in ordered[:MOST_RIVALS]:
            activity = self.speakers.get(name, sender.activity.value)
            yield Rival(name, round(sender.dbm.value, 1), sender.parts, round(activity, 2))

    def noise_dbm(self, parts: Parts) -> float:
        known = [self._parts[mhz].noise_dbm.value for mhz in parts if mhz in self._parts]
        return round(fmean(known), 1) if known else _QUIET_DBM

    def lost_to_jamming(self, parts: Parts) -> float:
        """In the logarithm of a rate."""
        shares = (self._parts[mhz].jammed.value for mhz in parts if mhz in self._parts)
        return round(-math.log(max(0.02, 1 - max(shares, default=0.0))), 3)

    def is_disturbed(self, parts: Parts) -> bool:
        """By a sender that is not Wi-Fi."""
        quietest = min((one.noise_dbm.value for one in self._parts.values()), default=_QUIET_DBM)
        return self.lost_to_jamming(parts) > 0.05 or self.noise_dbm(parts) > quietest + 3

    def _add_beacon(self, beacon: Beacon, surveyed: Parts, busy: float) -> None:
        parts = tuple(map(round, beacon.mhz)) or surveyed
        if beacon.sender not in self._senders:
            self._senders[beacon.sender] = _Sender(parts)
        sender = self._senders[beacon.sender]
        sender.parts, sender.misses = parts, 0
        sender.dbm.add(beacon.dbm)
        if sender.dbm.value > _SENSED_DBM:
            sender.activity.add(min(1.0, max(LEAST_ACTIVITY, busy)))
