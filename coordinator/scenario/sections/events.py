"""The `events` section."""

from dataclasses import dataclass
from typing import Any

from coordinator.scenario.parsing import spec
from coordinator.scenario.parsing.files import Files
from coordinator.scenario.parsing.keys import validate
from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.sections.bans import Bans
from coordinator.scenario.sections.channels.laws import LASTING, LIMITS, Laws, read_channels
from coordinator.scenario.sections.channels.markov import Matrix
from coordinator.scenario.sections.physical import events as physical_events
from coordinator.scenario.sections.physical.radio import PhysicalRadio
from coordinator.scenario.sections.topology import find_cell, named_pairs
from coordinator.scenario.sections.traffic import WAYS, Demand
from formats.findings import Key, shown
from formats.graph import Graph
from wire.messages.changes import (
    ON_PAIRS,
    SWITCHES,
    Change,
    NewLaw,
    NewLinks,
    NewLoad,
    Switch,
    switch_or_pair_change,
)
from wire.messages.links import Links
from wire.network import Network

_OF_GRAPHS = ("remove_edge", "add_edge", "channels")
# Keys that only qualify others.
_BESIDE = {
    "policy": ("restart", "join"),
    "only_cells": ("links", "channels", "forbid", "radar"),
    "only_channels": ("channels",),
    "slots": ("forbid",),
}
_SLOT_MS = 10.0


@dataclass
class Timeline:
    """The tables and the top mean cover the first laws and all later ones."""

    matrices: tuple[Matrix, ...]
    traces: tuple[tuple[float, ...], ...]
    top_mean: float
    slot_ms: float
    absent: tuple[int, ...] = ()
    changes: tuple[Change, ...] = ()
    # If anything is ever forbidden: the channels that each cell may use at the start.
    allowed: tuple[tuple[int, ...], ...] = ()
    radar_checks: tuple[tuple[float, ...], ...] = ()


def check_events(value: Any, files: Files) -> list[tuple[Key, spec.EventKeys]]:
    """The events in the order of time, as far as they can be read without the network."""
    problems, events = files.problems, []
    if value is not None and not isinstance(value, list):
        problems.add(
            ("events",), f"expected a list such as [{{at: 500, leave: 2}}], got {shown(value)}"
        )
    for at, given in enumerate(value if isinstance(value, list) else ()):
        with problems.section():
            key: Key = ("events", at)
            events.append((key, validate(spec.EventKeys, given, key, problems)))
    return sorted(events, key=lambda pair: pair[1].at)


class TimelineReader:
    """Follows the network through the events, so that an impossible one is refused.

    `read` can be told of one event that was added to a sound scenario. What that makes impossible
    in later events is passed over, and listed in `moot` by its key and its cells' names.
    """

    def __init__(
        self,
        top: spec.Spec,
        channels: spec.ChannelsKeys,
        graph: Graph,
        laws: Laws,
        radio: PhysicalRadio | None,
        demand: Demand | None,
        files: Files,
    ) -> None:
        self._radio, self._demand = radio, demand
        self._top, self._graph, self._laws = top, graph, laws
        self._files, self._problems = files, files.problems
        slot_ms = radio.physical.slot_ms if radio else channels.slot_ms
        slot_ms = slot_ms or (demand and demand.slot_ms) or _SLOT_MS
        self._timeline = Timeline(laws.matrices, laws.traces, laws.means.max(), slot_ms)
        is_access_point = bool(radio and radio.physical.is_access_point)
        self._bans = Bans(channels, graph, laws, slot_ms, is_access_point, files.problems)
        self._timeline.radar_checks = self._bans.radar_checks()
        self._changes: list[Change] = []
        self._network = Network((), (), 0)
        # The cells that an event has switched so far.
        self._switched: set[int] = set()
        self._forgives = False
        self.moot: list[tuple[Key, list[str]]] = []

    def read(self, events: list[tuple[Key, spec.EventKeys]], added: Key | None = None) -> Timeline:
        if events:
            self._network = Network(self._graph.cells, self._graph.edges, self._laws.means.shape[1])
        for key, event in events:
            if event.at >= self._top.slots:
                self._problems.warn(key, f"never happens: the run ends at slot {self._top.slots:,}")
            given = event.model_fields_set - {"at"}
            if not given:
                self._problems.add(key, "nothing happens here; add a key such as `leave`")
            for name, others in _BESIDE.items():
                if name in given and all(getattr(event, other) is None for other in others):
                    self._problems.add(
                        (*key, name), f"applies only beside `{'` or `'.join(others)}`"
                    )
            for action in (name for name in spec.EventKeys.model_fields if name in given):
                with self._problems.section():
                    if self._radio and action in _OF_GRAPHS:
                        cause = "with `physical`, edges and rates follow from the radio"
                        self._problems.add((*key, action), f"{cause}; use move, tx_dbm or outside")
                    elif not self._radio and action in physical_events.KEYS:
                        self._problems.add((*key, action), "applies only with `physical`")
                    elif action in WAYS:
                        self._offer(event, action, (*key, action))
                    elif action in SWITCHES:
                        self._switch(event, action, (*key, action))
                    elif action in ON_PAIRS:
                        self._rewire(event, action, (*key, action))
                    elif action == "links":
                        self._replace_links(event, key)
                    elif action == "channels":
                        self._replace_laws(event, key)
                    elif action in ("forbid", "radar"):
                        ban = self._bans.forbid if action == "forbid" else self._bans.radar
                        ban(event, self._only_cells(event, key), (*key, action))
            if self._radio and not given.isdisjoint(physical_events.KEYS):
                with self._problems.section():
                    self._rearrange(self._radio, event, key)
            self._forgives |= key == added
        self._timeline.allowed, bans = self._bans.timeline(self._changes)
        changes = sorted([*bans, *self._changes], key=lambda change: change.slot)
        self._timeline.changes = tuple(c for c in changes if c.slot < self._top.slots)
        return self._timeline

    def _rearrange(self, radio: PhysicalRadio, event: spec.EventKeys, key: Key) -> None:
        self._radio, changes = physical_events.follow(radio, event, key, self._problems)
        self._changes += changes
        self._network.apply_all(changes)
        self._timeline.matrices = self._radio.laws.matrices
        self._timeline.top_mean = max(self._timeline.top_mean, self._radio.laws.means.max())

    def _offer(self, event: spec.EventKeys, way: str, key: Key) -> None:
        if not self._demand:
            self._problems.fail(key, "applies only with `traffic`")
        before, value = self._demand, getattr(event, way)
        self._demand = before.changed(way, value, key, self._graph, self._top.seed, self._problems)
        for cell, (old, new) in enumerate(zip(before.loads, self._demand.loads, strict=True)):
            if old != new:
                self._changes.append(NewLoad(event.at, cell, new))

    def _switch(self, event: spec.EventKeys, action: Any, key: Key) -> None:
        for cell in self._cells(getattr(event, action), key):
            # A cell whose first event is `join` is off until then.
            if cell not in self._switched and action == "join":
                self._timeline.absent += (cell,)
                self._network.absent.add(cell)
            self._switched.add(cell)
            switch = Switch(event.at, cell, action)
            if switch.leaves_on and isinstance(event.policy, dict):
                switch = switch._replace(policy=event.policy.get("name"))
            self._add(switch, [self._graph.cells[cell]], key, key)

    def _rewire(self, event: spec.EventKeys, action: str, key: Key) -> None:
        value = getattr(event, action)
        is_lone = isinstance(value, list) and bool(value) and isinstance(value[0], str)
        for at, *names in named_pairs([value] if is_lone else value, key, self._problems):
            place = key if is_lone else at
            if len(ends := self._cells(names, place)) == 2:
                self._add(switch_or_pair_change(event.at, action, ends), names, key, place)

    def _add(self, change: Change, names: list[str], key: Key, place: Key) -> None:
        if not (objection := self._network.objection(change)):
            self._network.apply(change)
            self._changes.append(change)
        elif self._forgives:
            self.moot.append((key, names))
        else:
            who = f"cell {names[0]!r}" if len(names) == 1 else f"{names[0]!r} and {names[1]!r}"
            self._problems.add(place, f"{who} {objection}")

    def _replace_links(self, event: spec.EventKeys, key: Key) -> None:
        links, first = None, self._top.links
        if event.links != {}:
            # This finds the event's own mistakes. Those of the top level have been reported.
            given = validate(spec.LinksKeys, event.links, (*key, "links"), self._problems)
            top = validate(
                spec.LinksKeys, first if isinstance(first, dict) else {}, (), Problems("")
            )
            links = Links(**dict(top) | given.model_dump(exclude_unset=True))
        cells = () if event.only_cells is None else tuple(self._only_cells(event, key))
        if cells or event.only_cells is None:
            self._changes.append(NewLinks(event.at, cells, links))

    def _replace_laws(self, event: spec.EventKeys, key: Key) -> None:
        timeline, count = self._timeline, self._laws.means.shape[1]
        cells = self._only_cells(event, key)
        channels = self._channels(event.only_channels, (*key, "only_channels"), count)
        # With no keys the first laws come back, and the timeline has their tables already.
        laws, offsets = self._laws, {}
        if event.channels != {}:
            laws = self._read_laws(event.channels, key, count)
            offsets = {"markov": len(timeline.matrices), "trace": len(timeline.traces)}
            timeline.matrices += laws.matrices
            timeline.traces += laws.traces
        for cell in cells:
            for channel in channels:
                source = laws.source(cell, channel - 1)
                source = source._replace(table=source.table + offsets.get(source.model, 0))
                mean = float(laws.means[cell, channel - 1])
                self._changes.append(NewLaw(event.at, cell, channel, mean, source))
                timeline.top_mean = max(timeline.top_mean, mean)

    def _read_laws(self, given: Any, key: Key, count: int) -> Laws:
        problems, first = self._problems, self._top.channels
        assert isinstance(first, dict)
        if not isinstance(given, dict):
            problems.fail((*key, "channels"), f"expected keys such as `means`, got {shown(given)}")
        for name in sorted(given.keys() & {*LIMITS}):
            problems.fail(
                (*key, "channels", name), "cannot change; `forbid` bars channels for a time"
            )
        if "model" in given:
            first = {name: first[name] for name in LASTING if name in first}
        if self._laws.names:
            first = first | {"names": list(self._laws.names)}
        with problems.under(key), problems.all_or_nothing():
            keys = validate(
                spec.ChannelsKeys, first | given | {"count": count}, ("channels",), problems
            )
            return read_channels(keys, self._graph, self._top.seed, self._files, given)

    def _only_cells(self, event: spec.EventKeys, key: Key) -> list[int]:
        if event.only_cells is None:
            return list(range(len(self._graph.cells)))
        return self._cells(event.only_cells, (*key, "only_cells"))

    def _cells(self, value: Any, key: Key) -> list[int]:
        names = value if isinstance(value, list) else [value]
        found = (find_cell(name, self._graph.indexes, key, self._problems) for name in names)
        return [cell for cell in found if cell is not None]

    def _channels(self, value: Any, key: Key, count: int) -> list[int]:
        if value is None:
            return list(range(1, count + 1))
        found = []
        for entry in value if isinstance(value, list) else [value]:
            try:
                place, doubt = self._laws.channels.find(str(entry))
            except ValueError as error:
                self._problems.fail(key, str(error))
            if doubt:
                self._problems.warn(key, doubt)
            found.append(place)
        return found
