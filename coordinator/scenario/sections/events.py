"""The `events` section."""

from dataclasses import dataclass
from typing import Any

from coordinator.scenario.parsing import spec
from coordinator.scenario.parsing.files import Files
from coordinator.scenario.parsing.keys import validate
from coordinator.scenario.sections.bans import Bans
from coordinator.scenario.sections.channels.laws import LASTING, LIMITS, Laws, read_channels
from coordinator.scenario.sections.channels.markov import Matrix
from coordinator.scenario.sections.physical import events as physical_events
from coordinator.scenario.sections.physical.radio import PhysicalRadio
from coordinator.scenario.sections.topology import find_cell, named_pairs
from coordinator.scenario.sections.traffic import WAYS, Demand
from formats.findings import Key, shown
from formats.graph import Graph
from wire.messages.setup import ON_PAIRS, SWITCHES, Change

_OF_GRAPHS = ("remove_edge", "add_edge", "channels")
# Keys that only qualify others.
_BESIDE = {
    "only_cells": ("channels", "forbid", "radar"),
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
    absent: tuple[int, ...] = ()
    changes: tuple[Change, ...] = ()
    # If anything is ever forbidden: the channels that each cell may use at the start.
    allowed: tuple[tuple[int, ...], ...] = ()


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
        self._timeline = Timeline(laws.matrices, laws.traces, laws.means.max())
        slot_ms = radio.physical.slot_ms if radio else channels.slot_ms
        slot_ms = slot_ms or (demand and demand.slot_ms) or _SLOT_MS
        self._bans = Bans(channels, graph, laws, slot_ms, files.problems)
        self._changes: list[Change] = []
        self._on: dict[int, bool] = {}
        self._edges: set[tuple[int, ...]] = set()
        # Senders and receivers.
        self._cut: set[tuple[int, ...]] = set()
        self._forgives = False
        self.moot: list[tuple[Key, list[str]]] = []

    def read(self, events: list[tuple[Key, spec.EventKeys]], added: Key | None = None) -> Timeline:
        self._edges.update(self._graph.edges if events else ())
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
        self._edges = set(self._radio.graph.edges)
        self._timeline.matrices = self._radio.laws.matrices
        self._timeline.top_mean = max(self._timeline.top_mean, self._radio.laws.means.max())

    def _offer(self, event: spec.EventKeys, way: str, key: Key) -> None:
        if not self._demand:
            self._problems.fail(key, "applies only with `traffic`")
        before, value = self._demand, getattr(event, way)
        self._demand = before.changed(way, value, key, self._graph, self._top.seed, self._problems)
        for cell, (old, new) in enumerate(zip(before.loads, self._demand.loads, strict=True)):
            if old != new:
                self._changes.append(Change(event.at, "load", (cell,), values=new))

    def _switch(self, event: spec.EventKeys, action: Any, key: Key) -> None:
        for cell in self._cells(getattr(event, action), key):
            if cell not in self._on and action == "join":
                self._timeline.absent += (cell,)
            elif action != "restart" and self._on.get(cell, True) == (action == "join"):
                name, state = self._graph.cells[cell], "on" if action == "join" else "off"
                if self._forgives:
                    self.moot.append((key, [name]))
                    continue
                self._problems.add(key, f"cell {name!r} is already {state} then")
            self._on[cell] = SWITCHES[action]
            self._changes.append(Change(event.at, action, (cell,)))

    def _rewire(self, event: spec.EventKeys, action: Any, key: Key) -> None:
        value = getattr(event, action)
        lone = isinstance(value, list) and bool(value) and isinstance(value[0], str)
        for at, *names in named_pairs([value] if lone else value, key, self._problems):
            ends = tuple(self._cells(names, key if lone else at))
            pair = tuple(sorted(ends))
            ways = {ends} if action == "cut_one_way" else {ends, ends[::-1]}
            if len(pair) < 2:
                continue
            if pair[0] == pair[1]:
                complaint = "are one cell"
            elif action not in ("add_edge", "heal") and pair not in self._edges:
                complaint = "are not neighbors then"
            elif action == "add_edge" and pair in self._edges:
                complaint = "are already neighbors then"
            elif action == "heal" and self._cut.isdisjoint(ways):
                complaint = "have no cut link then"
            elif action.startswith("cut") and ways <= self._cut:
                complaint = "are already cut off then"
            else:
                if action.endswith("_edge"):
                    self._edges ^= {pair}
                else:
                    self._cut = self._cut - ways if action == "heal" else self._cut | ways
                self._changes.append(Change(event.at, action, pair if ways - {ends} else ends))
                continue
            if self._forgives:
                self.moot.append((key, names))
            else:
                cause = f"{names[0]!r} and {names[1]!r} {complaint}"
                self._problems.add(key if lone else at, cause)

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
                self._changes.append(Change(event.at, "channel", (cell,), channel, source, mean))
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
        problems.within = key
        try:
            with problems.all_or_nothing():
                keys = validate(
                    spec.ChannelsKeys, first | given | {"count": count}, ("channels",), problems
                )
                laws = read_channels(keys, self._graph, self._top.seed, self._files, given)
        finally:
            problems.within = ()
        return laws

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
