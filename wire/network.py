"""The network at one slot. This is the only code that says what a change does to it.

The scenario's checks, the medium, the scores, the rules and the page each take a `Network` through
the same changes. A *period* is a time in which nothing changes that bears on what cells can earn.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

from wire.messages.changes import (
    Change,
    EdgeChange,
    LinkChange,
    Move,
    NewAllowed,
    NewLaw,
    NewLinks,
    NewLoad,
    NewOutside,
    NewPower,
    StationsMove,
    Switch,
)
from wire.messages.links import Links
from wire.messages.physical import Physical


class Network:
    """A cell is known by its index in `cells`, and channels count from 1.

    The medium plays the laws themselves, and so gives no `means`. With no `allowed`, each cell may
    use every channel.
    """

    def __init__(
        self,
        cells: Sequence[str],
        edges: Iterable[Sequence[int]],
        channels: int,
        *,
        means: Any = (),
        absent: Iterable[int] = (),
        allowed: Iterable[Sequence[int]] = (),
        physical: Physical | None = None,
    ) -> None:
        self.cells, self.channels, self.physical = cells, channels, physical
        self.neighbors: list[set[int]] = [set() for _ in cells]
        for one, other in edges:
            self.neighbors[one].add(other)
            self.neighbors[other].add(one)
        # The cells that are switched off.
        self.absent = set(absent)
        # Senders and receivers between which messages are lost.
        self.cut: set[tuple[int, ...]] = set()
        # What events have made of the control links, the latest last: a cell's, or under None all.
        self.links: dict[int | None, Links] = {}
        self.allowed = [*map(tuple, allowed)] or [tuple(range(1, channels + 1))] * len(cells)
        # A row for each cell, which is never written to. A large network's is an array.
        self.first_means = means
        # By cell and channel: the means that have taken the place of those.
        self.new_means: dict[int, dict[int, float]] = {}

    def means_of(self, cell: int) -> dict[int, float]:
        """By channel."""
        first = dict(enumerate(map(float, self.first_means[cell]), 1))
        return first | self.new_means.get(cell, {})

    def links_between(self, one: int, other: int) -> Links | None:
        """None if they are as the scenario's `links` has them."""
        if one in self.links and other in self.links:
            return next(own for cell, own in reversed(self.links.items()) if cell in (one, other))
        return self.links.get(one) or self.links.get(other) or self.links.get(None)

    def apply(self, change: Change) -> bool:
        """Returns whether it begins a period. Links do not, nor does a running cell's restart."""
        match change:
            case Switch(cell=cell):
                was_on = cell not in self.absent
                if change.leaves_on:
                    self.absent.discard(cell)
                else:
                    self.absent.add(cell)
                return was_on != change.leaves_on
            case LinkChange(kind="heal"):
                self.cut -= change.ways
                return False
            case LinkChange():
                self.cut |= change.ways
                return False
            case NewLinks(cells=cells, links=links):
                self.links = {c: own for c, own in self.links.items() if cells and c not in cells}
                if links:
                    self.links |= dict.fromkeys(cells or [None], links)
                return False
            case EdgeChange(cells=(one, other), kind="add_edge"):
                self.neighbors[one].add(other)
                self.neighbors[other].add(one)
            case EdgeChange(cells=(one, other)):
                self.neighbors[one].discard(other)
                self.neighbors[other].discard(one)
            case NewLaw(cell=cell):
                self.new_means.setdefault(cell, {})[change.channel] = change.mean
            case NewAllowed(cell=cell):
                self.allowed[cell] = change.channels
            case _ if self.physical:
                self.physical = changed_radio(self.physical, change)
        return True

    def apply_all(self, changes: Iterable[Change]) -> bool:
        """Returns whether any of them begins a period."""
        begins = [self.apply(change) for change in changes]
        return any(begins)

    def periods(self, changes: Iterable[Change]) -> Iterator[int]:
        """Goes through these changes, and stops in each period to give its first slot."""
        yield 0
        for slot, together in groupby(changes, lambda change: change.slot):
            if self.apply_all(together):
                yield slot

    def objection(self, change: Change) -> str | None:
        """Why this cannot happen now, as the end of a sentence that begins with its cells."""
        match change:
            case Switch(cell=cell, kind="join") if cell not in self.absent:
                return "is already on then"
            case Switch(cell=cell, kind="leave" | "crash") if cell in self.absent:
                return "is already off then"
            case EdgeChange(cells=(one, other)) | LinkChange(cells=(one, other)) if one == other:
                return "are one cell"
            case EdgeChange(cells=(one, other), kind="add_edge"):
                return "are already neighbors then" if other in self.neighbors[one] else None
            case LinkChange(kind="heal"):
                return "have no cut link then" if self.cut.isdisjoint(change.ways) else None
            case EdgeChange(cells=(one, other)) | LinkChange(cells=(one, other)) if (
                other not in self.neighbors[one]
            ):
                return "are not neighbors then"
            case LinkChange() if change.ways <= self.cut:
                return "are already cut off then"
        return None


def changed_radio(physical: Physical, change: Change) -> Physical:
    """The same object, unless the change is to the radio itself."""
    match change:
        case Move(cell=cell, position=position):
            return physical._replace(positions=_with(physical.positions, cell, position))
        case StationsMove(cell=cell, positions=(first, *more)):
            others = physical.more_stations and _with(physical.more_stations, cell, tuple(more))
            stations = _with(physical.stations, cell, first)
            return physical._replace(stations=stations, more_stations=others)
        case NewPower(cell=cell, dbm=dbm):
            return physical._replace(tx_dbm=_with(physical.tx_dbm, cell, dbm))
        case NewLoad(cell=cell, loads=loads) if physical.loads:
            return physical._replace(loads=_with(physical.loads, cell, loads))
        case NewOutside(networks=networks):
            return physical._replace(outside=networks)
    return physical


def _with(values: tuple[Any, ...], cell: int, value: Any) -> tuple[Any, ...]:
    return *values[:cell], value, *values[cell + 1 :]
