"""Applies changes to the network, and gives cells the only news of them that they could have.

That is the link layer's list of a cell's own neighbors. A crash shows in it only after a delay.
Cut links, moves and new channel statistics are not announced at all.
"""

from collections.abc import Callable

from medium.air import Air, by_index
from medium.clock import CHANGE, Clock
from medium.links import ControlLinks
from medium.meter import Meter
from medium.signals import Signals
from medium.station import Station
from wire.events import Changed
from wire.plan import SWITCHES, Change, Plan
from wire.radio import Neighbors


class Changes:
    def __init__(
        self,
        plan: Plan,
        clock: Clock,
        stations: list[Station],
        *,
        meter: Meter,
        air: Air,
        links: ControlLinks,
        signals: Signals,
        switch_on: Callable[[Station], None],
        switch_off: Callable[[Station, str], None],
    ) -> None:
        self._plan, self._clock, self._stations = plan, clock, stations
        self._meter, self._air, self._links, self._signals = meter, air, links, signals
        self._switch_on, self._switch_off = switch_on, switch_off
        # Cells that the scenario has off, and cells whose process is dead. Either is silent.
        self._off, self._lost = set(plan.absent), set[int]()
        self._planned: dict[int, list[Change]] = {}
        self.plan(plan.changes)

    def plan(self, changes: tuple[Change, ...]) -> None:
        """Make these the changes that are yet to come."""
        for batch in self._planned.values():
            batch.clear()
        for change in changes:
            if (slot := change.slot) not in self._planned:
                self._planned[slot] = []
                # First in its tick, so that it makes no difference when it was planned.
                event = (self._follow_plan, slot, None)
                self._clock.at(slot * self._clock.minislots, CHANGE, event, first=True)
            self._planned[slot].append(change)

    def next_slot(self) -> int | None:
        return min((slot for slot, batch in self._planned.items() if batch), default=None)

    def set_lost(self, cell: int, lost: bool) -> int:
        """A cell's process really died or came back. Returns the slot at which that counts."""
        slot = self._clock.slot + 1
        self._clock.at(slot * self._clock.minislots, CHANGE, (self._follow_process, cell, lost))
        return slot

    def _follow_plan(self, slot: int, _: None) -> None:
        if not (changes := self._planned.pop(slot)):
            return
        for change in changes:
            if change.action in ("leave", "crash"):
                self._off.add(change.cells[0])
            elif change.action in SWITCHES:
                self._off.discard(change.cells[0])
        self._apply(
            [c for c in changes if c.action not in SWITCHES or c.cells[0] not in self._lost]
        )

    def _follow_process(self, cell: int, lost: bool) -> None:
        self._lost = self._lost | {cell} if lost else self._lost - {cell}
        if cell not in self._off:
            self._apply([Change(self._clock.slot, "crash" if lost else "join", (cell,))])

    def _apply(self, changes: list[Change]) -> None:
        told = set[Station]()
        self._meter.read(self._clock.slot, tuple(changes))
        for change in changes:
            stations = [self._stations[cell] for cell in change.cells]
            self._clock.log(Changed(change.action, [station.name for station in stations]))
            if change.action in SWITCHES:
                told.update(self._switch(stations[0], change.action))
            elif change.source:
                self._air.replace_source(stations[0], change.channel, change.source)
            elif change.values or change.action == "outside":
                self._air.rearrange(change)
            elif change.action == "cut":
                self._links.cut.add(frozenset(stations))
            elif change.action == "heal":
                self._links.cut.discard(frozenset(stations))
            else:
                (Station.connect if change.action == "add_edge" else Station.disconnect)(*stations)
                self._air.disturbed.update(stations)
                told.update(stations)
        if any(change.action.endswith("_edge") for change in changes):
            self._signals.regroup()
        self._air.surveys.note_all()
        self._tell(told)

    def _switch(self, station: Station, action: str) -> list[Station]:
        """Returns the cells to tell at once."""
        clock = self._clock
        if station.alive:
            self._switch_off(station, action)
        if action == "crash":
            noticed = (clock.slot + self._plan.crash_notice) * clock.minislots
            clock.at(noticed, CHANGE, (self._notice_crash, station, station.turn))
            return []
        if action == "leave":
            station.listed = False
        else:
            self._switch_on(station)
        return station.neighbors

    def _notice_crash(self, station: Station, turn: int) -> None:
        if turn == station.turn and not station.alive:
            station.listed = False
            self._tell(station.neighbor_set)

    def _tell(self, stations: set[Station]) -> None:
        for station in sorted(stations, key=by_index):
            self._clock.deliver(station, Neighbors(station.listed_neighbors()), "neighbors")
