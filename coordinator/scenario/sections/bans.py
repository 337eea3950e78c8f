"""Channels that a cell may not use: `channels.allowed`, `forbid`, and radar."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from typing import Any

from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.parsing.spec import ChannelsKeys, EventKeys
from coordinator.scenario.sections.channels.laws import Laws
from coordinator.scenario.sections.channels.wifi import range_in
from coordinator.scenario.sections.places import by_name
from formats.findings import Key, shown
from formats.graph import Graph
from formats.wifi_names import channel_in, label
from physics import regulations
from physics.wifi_channels import band_of
from wire.messages.changes import (
    Change,
    NewAllowed,
    Switch,
)

_KEY = ("channels",)


class Bans:
    """A ban is on parts of 20 MHz, or on whole channels where they are not Wi-Fi's."""

    def __init__(
        self,
        keys: ChannelsKeys,
        graph: Graph,
        laws: Laws,
        slot_ms: float,
        is_access_point: bool,
        problems: Problems,
    ) -> None:
        # An access point listens for radar when it tunes, and not by a second receiver.
        self._checks_aside = not is_access_point and keys.dfs is not False
        self._keys, self._graph, self._laws = keys, graph, laws
        self._slot_ms, self._problems = slot_ms, problems
        count = laws.means.shape[1]
        self._parts = laws.wifi.channels if laws.wifi else [(at + 1.0,) for at in range(count)]
        self._own = [tuple(range(1, count + 1))] * len(graph.cells)
        # By slot: the cells, the parts, and 1 as a ban begins or -1 as it ends.
        self._turns = defaultdict[int, list[tuple[Collection[int], Collection[float], int]]](list)
        # Each slot and cell at which radar is found.
        self._radar_at = set[tuple[int, int]]()
        with problems.section():
            self._read_keys(keys)
        self._keeps_bands = self._keep_bands()

    def forbid(self, event: EventKeys, cells: list[int], key: Key) -> None:
        parts = self._parts_in(event.forbid, key)
        self._add(cells, parts, event.at, event.slots and event.at + event.slots)

    def radar(self, event: EventKeys, cells: list[int], key: Key) -> None:
        if not self._laws.wifi:
            self._problems.fail(key, "applies only with channels.wifi; use `forbid` on others")
        self._radar_at.update((event.at, cell) for cell in cells)
        named = self._parts_in(event.radar, key)
        if not (parts := [mhz for mhz in named if regulations.has_radar(mhz)]):
            cause = (
                f"Wi-Fi {label((min(named),))} has no radar; that is on 52 to 144, so use `forbid`"
            )
            self._problems.fail(key, cause)
        for mhz in parts:
            seconds = regulations.STAY_AWAY_S + (self._check_s(mhz) if self._checks_aside else 0)
            self._add(cells, [mhz], event.at, event.at + self._slots(seconds))

    def timeline(
        self, others: Iterable[Change]
    ) -> tuple[tuple[tuple[int, ...], ...], list[Change]]:
        """Each cell's channels at the start, if any is ever forbidden; and the changes."""
        if self._checks_aside and (self._keys.dfs or self._radar_at):
            starts: list[tuple[int, Collection[int]]] = [(0, range(len(self._own)))]
            starts += [(c.slot, [c.cell]) for c in others if isinstance(c, Switch) and c.leaves_on]
            for mhz in self._with_radar():
                for slot, cells in starts:
                    self._add(cells, [mhz], slot, slot + self._slots(self._check_s(mhz)))
        if not self._turns and self._keys.allowed is None and not self._keeps_bands:
            return (), []
        first, now, changes = list(self._own), list(self._own), list[Change]()
        bans = defaultdict[int, Counter[float]](Counter)
        for slot, turns in sorted(self._turns.items()):
            for cells, parts, sign in turns:
                for cell in cells:
                    bans[cell].update(dict.fromkeys(parts, sign))
            for cell in sorted({cell for cells, _, _ in turns for cell in cells}):
                barred = (+bans[cell]).keys()
                left = tuple(c for c in self._own[cell] if barred.isdisjoint(self._parts[c - 1]))
                if not slot:
                    first[cell] = left
                elif left != now[cell]:
                    changes.append(NewAllowed(slot, cell, left, (slot, cell) in self._radar_at))
                now[cell] = left
        return tuple(first), changes

    def radar_checks(self) -> tuple[tuple[float, int], ...]:
        """Of an access point: each part that has radar, and the slots of its check."""
        if self._checks_aside or self._keys.dfs is False:
            return ()
        return tuple((mhz, self._slots(self._check_s(mhz))) for mhz in self._with_radar())

    def _with_radar(self) -> list[float]:
        return (
            sorted(filter(regulations.has_radar, {mhz for one in self._parts for mhz in one}))
            if self._laws.wifi
            else []
        )

    def _read_keys(self, keys: ChannelsKeys) -> None:
        problems, key = self._problems, (*_KEY, "allowed")
        for name in ("dfs", "country"):
            if getattr(keys, name) is not None and not self._laws.wifi:
                problems.add((*_KEY, name), "applies only beside `wifi`")
        if keys.country is not None and not re.fullmatch("[A-Za-z]{2}", keys.country):
            problems.add((*_KEY, "country"), f"expected two letters, got {shown(keys.country)}")
        if isinstance(keys.allowed, dict):
            for cell, at, value in by_name(keys.allowed, key, self._graph, problems):
                self._own[cell] = self._listed(value, at)
        elif keys.allowed is not None:
            self._own = [self._listed(keys.allowed, key)] * len(self._own)

    def _keep_bands(self) -> bool:
        """A radio keeps the band that its site list gives, if the scenario has channels there."""
        bands, before = [band_of(parts[0]) for parts in self._parts], list(self._own)
        for cell, tuning in enumerate(self._graph.tunings if self._laws.wifi else ()):
            band = self._keys.band_ghz or tuning.band
            if band in bands:
                self._own[cell] = tuple(c for c in self._own[cell] if bands[c - 1] == band)
        return self._own != before

    def _listed(self, value: Any, key: Key) -> tuple[int, ...]:
        """A range has every channel that lies within it."""
        places = set[int]()
        for text in self._texts(value, key):
            try:
                if not (within := self._range(text)):
                    places.add(self._place(text, key))
                elif inside := [n for n, own in enumerate(self._parts, 1) if {*own} <= within]:
                    places.update(inside)
                else:
                    raise ValueError(f"none of the scenario's channels lies within {text}")
            except ValueError as error:
                self._problems.fail(key, str(error))
        return tuple(sorted(places))

    def _parts_in(self, value: Any, key: Key) -> set[float]:
        """A Wi-Fi channel need not be one of the scenario's."""
        laws, parts = self._laws, set[float]()
        for text in self._texts(value, key):
            try:
                if laws.wifi and text not in (laws.names or ()):
                    parts.update(self._range(text) or channel_in(text, laws.wifi.centers))
                else:
                    parts.update(self._parts[self._place(text, key) - 1])
            except ValueError as error:
                self._problems.fail(key, str(error))
        if all(map(parts.isdisjoint, self._parts)):
            self._problems.warn(key, "is part of none of the scenario's channels, so bars nothing")
        return parts

    def _texts(self, value: Any, key: Key) -> list[str]:
        texts = value if isinstance(value, list) else [value]
        if not texts or not all(isinstance(text, str) for text in texts):
            self._problems.fail(key, f"expected a channel or a list of them, got {shown(value)}")
        return texts

    def _range(self, text: str) -> set[float]:
        wifi = None if text in (self._laws.names or ()) else self._laws.wifi
        return {channel[0] for channel in (range_in(text, wifi.centers) if wifi else None) or ()}

    def _place(self, text: str, key: Key) -> int:
        place, doubt = self._laws.channels.find(text)
        if doubt:
            self._problems.warn(key, doubt)
        return place

    def _add(
        self, cells: Collection[int], parts: Collection[float], at: int, end: int | None
    ) -> None:
        self._turns[at].append((cells, parts, 1))
        if end:
            self._turns[end].append((cells, parts, -1))

    def _check_s(self, mhz: float) -> int:
        return regulations.check_s(mhz, self._keys.country)

    def _slots(self, seconds: int) -> int:
        return max(1, math.ceil(1000 * seconds / self._slot_ms - 1e-6))
