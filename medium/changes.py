"""Applies changes to the network, and gives cells the only news of them that they could have.

That is the link layer's list of a cell's own neighbors, and of its allowed channels. A crash shows
only after a delay. Cut links, moves and new channel statistics are not announced at all. Where
lists of neighbors are made from beacons, no change of neighbors is.
"""

import math
from collections.abc import Callable, Iterable

from medium.access.stretches import Stretches
from medium.clock import CHANGE, EVENT, Cancelable, Clock
from medium.control.beacons import Beacons
from medium.control.tones import Tones
from medium.geometry import Geometry
from medium.record.meter import Meter
from medium.requests import Requests
from medium.sensing.surveys import Surveys
from medium.topology import Topology
from medium.traffic.queues import Queue
from wire.log.events import Changed
from wire.messages.radio import Neighbors
from wire.messages.setup import ON_LINKS, ON_PAIRS, SWITCHES, Change, Setup


class Changes:
    def __init__(
        self,
        setup: Setup,
        clock: Clock,
        topology: Topology,
        requests: Requests,
        *,
        geometry: Geometry | None,
        stretches: Stretches,
        queues: list[Queue],
        surveys: Surveys,
        beacons: Beacons | None,
        tones: Tones,
        meter: Meter,
        allow: Callable[[int, tuple[int, ...]], None],
        switch_on: Callable[[int], None],
        switch_off: Callable[[int, str], None],
    ) -> None:
        self._setup, self._clock, self._topology, self._requests = setup, clock, topology, requests
        self._geometry, self._stretches, self._surveys = geometry, stretches, surveys
        self._beacons, self._tones, self._meter = beacons, tones, meter
        self._queues, self._switch_on, self._switch_off = queues, switch_on, switch_off
        self._allow = allow
        # Cells that the scenario has off, and cells whose process is dead. Either is silent.
        self._off, self._lost = set(setup.absent), set[int]()
        self._crash_notices: dict[int, Cancelable] = {}
        self._planned: dict[int, list[Change]] = {}
        self._schedule = Cancelable()
        self.expect(setup.changes)

    def expect(self, changes: tuple[Change, ...]) -> None:
        """Make these the changes that are yet to come."""
        self._schedule.is_canceled = True
        self._planned, self._schedule = {}, Cancelable()
        for change in changes:
            self._planned.setdefault(change.slot, []).append(change)
        for slot in self._planned:
            tick = slot * self._clock.minislots
            self._clock.at(tick, EVENT, self._follow_plan, slot, owner=self._schedule)

    def next_slot(self) -> int | None:
        return min(self._planned, default=None)

    def set_lost(self, cell: int, lost: bool) -> int:
        """A cell's process really died or came back. Returns the slot at which that counts."""
        slot = self._clock.slot + 1
        self._clock.at(slot * self._clock.minislots, CHANGE, self._follow_process, cell, lost)
        return slot

    def _follow_plan(self, slot: int) -> None:
        changes = self._planned.pop(slot)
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
        topology, told = self._topology, set[int]()
        restarts = all(c.action == "restart" and topology.is_on[c.cells[0]] for c in changes)
        read = self._meter.read_restarts if restarts else self._meter.read
        read(self._clock.slot, tuple(changes))
        for change in changes:
            action, cells = change.action, change.cells
            self._clock.log(Changed(action, [topology.names[cell] for cell in cells]))
            if action in SWITCHES:
                told.update(self._switch(cells[0], action))
            elif change.source:
                self._stretches.replace_source(cells[0], change.channel, change.source)
            elif action in ON_LINKS:
                topology.change_link(action, cells)
            elif action in ("add_edge", "remove_edge"):
                (topology.connect if action == "add_edge" else topology.disconnect)(*cells)
                self._stretches.recheck(cells)
                told.update(cells)
            elif action == "allowed":
                self._allow(cells[0], tuple(map(int, change.values)))
            elif action == "load":
                self._stretches.cut(cells[0])
                self._queues[cells[0]].offer(self._clock.slot, math.fsum(change.values))
            if self._geometry:
                self._geometry.apply(change)
            if self._beacons and action in ON_PAIRS:
                self._beacons.recheck(cells)
        if any(change.action.endswith("_edge") for change in changes):
            self._tones.regroup()
        self._surveys.recheck_all()
        self._tell(told)

    def _switch(self, cell: int, action: str) -> list[int]:
        """Returns the cells to tell at once."""
        clock, topology = self._clock, self._topology
        if notice := self._crash_notices.pop(cell, None):
            notice.is_canceled = True
        if topology.is_on[cell]:
            self._switch_off(cell, action)
        if action == "crash":
            notice = self._crash_notices[cell] = Cancelable()
            tick = (clock.slot + self._setup.crash_notice) * clock.minislots
            clock.at(tick, CHANGE, self._notice_crash, cell, owner=notice)
            return []
        if action == "leave":
            topology.unlist(cell)
        else:
            self._switch_on(cell)
        return topology.neighbors[cell]

    def _notice_crash(self, cell: int) -> None:
        self._topology.unlist(cell)
        self._tell(self._topology.neighbors[cell])

    def _tell(self, cells: Iterable[int]) -> None:
        for cell in () if self._beacons else sorted(cells):
            names = self._topology.listed_neighbors(cell)
            self._requests.deliver(cell, Neighbors(names), "neighbors")
