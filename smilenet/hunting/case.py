"""A case is plain data: a small network, settings that make it unreliable, and timed events."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

from wire.messages.changes import (
    ON_PAIRS,
    SWITCHES,
    Switch,
    switch_or_pair_change,
)
from wire.network import Network

Pair = tuple[str, ...]
_NEXT_DOOR_M = 7


class Dial(NamedTuple):
    """A scenario key that cases set: its fault, its values from the mildest up, and its story."""

    fault: str
    values: tuple[Any, ...]
    sentence: str


DIALS = {
    "links.loss": Dial("loss", (0.05, 0.1, 0.3, 0.5), "{:.0%} of messages are lost"),
    "links.delay": Dial("delay", (2, 3, 5, 10, 30), "messages take {} slots"),
    "links.jitter": Dial("delay", (1, 2, 5, 10), "delays have a jitter of {}"),
    "radio.signal_delay": Dial("delay", (2, 5, 20), "signals take {} slots"),
    "links.duplication": Dial("duplication", (0.1, 0.3, 0.6), "{:.0%} of messages arrive twice"),
    "links.reordering": Dial("reordering", (0.1, 0.3, 0.6), "{:.0%} of messages are held back"),
    "radio.sense_miss": Dial("sense_miss", (0.05, 0.2, 0.5), "{:.0%} of carriers are missed"),
    "radio.crash_notice": Dial("crash", (2, 10, 400), "a crash is noticed after {} slots"),
    "channels.model": Dial("fading", ("rayleigh",), "the channels fade"),
    "traffic.load": Dial("load", (2, 40, 200), "each cell is offered {} Mbit/s"),
    "radio.signal_scope": Dial("signal_scope", ("neighbors",), "signals reach only neighbors"),
    "radio.signal_miss": Dial("signal_miss", (0.05, 0.2, 0.5), "{:.0%} of signals are missed"),
    "radio.clock.drift_ppm": Dial(
        "clock", (0, 100, 5000), "each cell's clock starts with it, and is off by up to {} ppm"
    ),
    "radio.discovery.misses": Dial(
        "discovery", (12, 7), "neighbors are listed from their beacons, until {} in a row are lost"
    ),
}


class Event(NamedTuple):
    """`action` is a key of a scenario's event, or `new_means`, which sets `mean` on `channel`.

    `forbid` bars `channel` for `slots`, as `radar` does. With `outside`, a busy network moves in on
    `channel`, beside the cell.
    """

    at: int
    action: str
    cells: tuple[str, ...]
    channel: int = 0
    mean: int = 0
    slots: int = 0

    def written(self, case: "Case") -> dict[str, Any]:
        channel = case.channels[self.channel - 1] if case.channels else self.channel
        if self.action == "radar":
            return {"at": self.at, "radar": channel, "only_cells": self.cells}
        if self.action == "outside":
            x, y = case.positions[case.cells.index(self.cells[0])]
            network = {"position": [x + _NEXT_DOOR_M, y], "channel": channel, "kind": "wifi"}
            return {"at": self.at, "outside": [network]}
        if self.action == "forbid":
            return {"at": self.at, "forbid": channel, "slots": self.slots, "only_cells": self.cells}
        if self.action == "new_means":
            where = {"only_cells": self.cells[0], "only_channels": self.channel}
            return {"at": self.at, "channels": {"means": self.mean}, **where}
        return {"at": self.at, self.action: self.cells if self.cells[1:] else self.cells[0]}


class Case(NamedTuple):
    """A drawn graph has `means`, and a drawn Wi-Fi network has `positions` and `channels`.

    Around a user's network, only `dials` and `events` ever differ.
    """

    seed: int
    cells: tuple[str, ...]
    edges: tuple[Pair, ...]
    means: tuple[tuple[int, ...], ...]
    dials: dict[str, Any]
    events: tuple[Event, ...] = ()
    # The channels' names. A drawn graph has none.
    channels: tuple[str, ...] = ()
    positions: tuple[tuple[int, int], ...] = ()

    @property
    def is_drawn(self) -> bool:
        return bool(self.means or self.positions)

    @property
    def last(self) -> int:
        """The slot at which the calm begins."""
        return max((event.at + event.slots for event in self.events), default=0)

    def overrides(self) -> dict[str, Any]:
        network: dict[str, Any] = {}
        if self.means:
            network["topology"] = {"cells": self.cells, "edges": self.edges}
            network["channels"] = {"model": "constant", "means": self.means}
        elif self.positions:
            network["topology"] = {"cells": self.cells, "positions": self.positions}
            network["channels"] = {"wifi": self.channels}
            network["physical"] = {"station_m": {"uniform": [2, 12]}}
        events = [event.written(self) for event in self.events]
        return {
            "seed": self.seed,
            **network,
            **self.dials,
            "events": events,
        }

    def faults(self) -> set[str]:
        faults = {DIALS[key].fault for key in self.dials} | {e.action for e in self.events}
        if self.means:
            rates = [mean for row in self.means for mean in row]
            rates += [event.mean for event in self.events if event.mean]
            pairs = {*self.edges, *(e.cells for e in self.events if e.action == "add_edge")}
            degrees = Counter(cell for pair in pairs for cell in pair)
            if len(set(rates)) < len(rates):
                faults.add("ties")
            if max(degrees.values(), default=0) >= len(self.means[0]):
                faults.add("few_channels")
        return faults - {"heal"}

    def with_events(self, events: Iterable[Event]) -> "Case":
        """Leaves out those that cannot happen, and any cut that would outlast the calm's start."""
        indexes = {name: at for at, name in enumerate(self.cells)}
        edges = ([indexes[one], indexes[other]] for one, other in self.edges)
        network, switched = Network(self.cells, edges, 0), set[int]()
        kept: list[Event] = []
        # For each link that is cut: its event's place among those kept.
        cuts: dict[frozenset[str], int] = {}
        for event in sorted(events, key=lambda event: event.at):
            pair = frozenset(event.cells)
            if not indexes.keys() >= pair or (event.action.startswith("cut") and pair in cuts):
                continue
            if event.action in (*SWITCHES, *ON_PAIRS):
                cells = [indexes[name] for name in event.cells]
                change = switch_or_pair_change(event.at, event.action, cells)
                if isinstance(change, Switch):
                    # A cell whose first event is `join` is off until then.
                    if change.kind == "join" and change.cell not in switched:
                        network.absent.add(change.cell)
                    switched.add(change.cell)
                if network.objection(change):
                    continue
                network.apply(change)
            if event.action == "heal":
                del cuts[pair]
            elif event.action.startswith("cut"):
                cuts[pair] = len(kept)
            kept.append(event)
        return self._replace(
            events=tuple(event for at, event in enumerate(kept) if at not in cuts.values())
        )
