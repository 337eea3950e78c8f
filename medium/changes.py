"""Carries out changes to the network, and gives cells the only news of them that they could have.

That is the link layer's list of a cell's own neighbors, and of its allowed channels. A crash shows
only after a delay. Links, moves and new channel statistics are not announced at all. Where
lists of neighbors are made from beacons, no change of neighbors is.
"""

import math
from collections.abc import Callable, Iterable, Sequence

from medium.access.stretches import Stretches
from medium.clock import CHANGE, EVENT, Cancelable, Clock
from medium.control.beacons import Beacons
from medium.control.tones import Tones
from medium.record.meter import Meter
from medium.requests import Requests
from medium.sensing.surveys import Surveys
from medium.topology import Topology
from medium.traffic.queues import Queues
from medium.tuners import Tuners
from wire.log.events import Changed
from wire.messages.changes import (
    Change,
    EdgeChange,
    LinkChange,
    NewAllowed,
    NewLaw,
    NewLinks,
    NewLoad,
    Switch,
    cells_of,
)
from wire.messages.radio import Neighbors
from wire.messages.setup import Setup
from wire.network import Network


class Changes:
    def __init__(
        self,
        setup: Setup,
        clock: Clock,
        topology: Topology,
        requests: Requests,
        *,
        network: Network,
        tuners: Tuners,
        stretches: Stretches,
        queues: Queues | None,
        surveys: Surveys,
        beacons: Beacons | None,
        tones: Tones,
        meter: Meter,
        allow: Callable[[int], None],
        switch_on: Callable[[int], None],
        switch_off: Callable[[int, str], None],
    ) -> None:
        self._setup, self._clock, self._topology, self._requests = setup, clock, topology, requests
        self._network, self._tuners = network, tuners
        self._stretches, self._surveys = stretches, surveys
        self._beacons, self._tones, self._meter = beacons, tones, meter
        self._queues, self._switch_on, self._switch_off = queues, switch_on, switch_off
        self._allow = allow
        # Cells that the scenario has off, and cells whose process is dead. Either is silent.
        self._off, self._lost = set(setup.absent), set[int]()
        # What outlives a cell's restarts: its storage, and how many new policies it has been given.
        self.stored, self.upgrades = [b"" for _ in setup.cells], [0 for _ in setup.cells]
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
            if isinstance(change, Switch) and change.leaves_on:
                self._off.discard(change.cell)
                self.upgrades[change.cell] += change.policy is not None
            elif isinstance(change, Switch):
                self._off.add(change.cell)
        self._apply([c for c in changes if not (isinstance(c, Switch) and c.cell in self._lost)])

    def _follow_process(self, cell: int, lost: bool) -> None:
        self._lost = self._lost | {cell} if lost else self._lost - {cell}
        if cell not in self._off:
            self._apply([Switch(self._clock.slot, cell, "crash" if lost else "join")])

    def _apply(self, changes: list[Change]) -> None:
        topology, told = self._topology, set[int]()
        if all(change.kind == "restart" and topology.is_on[change.cell] for change in changes):
            self._meter.read_restarts(self._clock.slot, tuple(changes))
        else:
            self._meter.read(self._clock.slot, tuple(changes))
        for change in changes:
            action = "radar" if isinstance(change, NewAllowed) and change.is_radar else change.kind
            self._clock.log(Changed(action, [topology.names[c] for c in cells_of(change)]))
            if isinstance(change, NewAllowed):
                self._tuners.foresee(change)
            self._network.apply(change)
            told.update(self._carry_out(change))
        if any(isinstance(change, EdgeChange) for change in changes):
            self._tones.regroup()
        self._surveys.recheck_all()
        self._tell(told)

    def _carry_out(self, change: Change) -> Sequence[int]:
        """Tells the parts what the network has taken. Returns the cells whose neighbors changed."""
        match change:
            case Switch():
                return self._switch(change)
            case NewLaw(source=source) if source:
                self._stretches.replace_source(change.cell, change.channel, source)
            case NewAllowed():
                self._allow(change.cell)
            case NewLoad() if self._queues:
                self._queues.offer(change.cell, self._clock.slot, math.fsum(change.loads))
            case LinkChange() if self._beacons:
                self._beacons.recheck(change.cells)
            case NewLinks() if self._beacons:
                self._beacons.follow_links()
            case EdgeChange():
                self._topology.follow_edges(change.cells)
                self._stretches.recheck(change.cells)
                if self._beacons:
                    self._beacons.recheck(change.cells)
                return change.cells
        return ()

    def _switch(self, change: Switch) -> list[int]:
        """Returns the cells to tell at once."""
        clock, topology, cell = self._clock, self._topology, change.cell
        if notice := self._crash_notices.pop(cell, None):
            notice.is_canceled = True
        if topology.is_on[cell]:
            self._switch_off(cell, change.kind)
        if change.kind == "crash":
            notice = self._crash_notices[cell] = Cancelable()
            tick = (clock.slot + self._setup.crash_notice) * clock.minislots
            clock.at(tick, CHANGE, self._notice_crash, cell, owner=notice)
            return []
        if change.leaves_on:
            self._switch_on(cell)
        else:
            topology.unlist(cell)
        return topology.neighbors[cell]

    def _notice_crash(self, cell: int) -> None:
        self._topology.unlist(cell)
        self._tell(self._topology.neighbors[cell])

    def _tell(self, cells: Iterable[int]) -> None:
        if self._beacons:
            return
        for cell in sorted(cells):
            names = self._topology.listed_neighbors(cell)
            self._requests.deliver(cell, Neighbors(names), "neighbors")
