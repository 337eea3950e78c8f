"""Who sends on which channel, and who has a neighbor there.

A stretch is sampled only when a segment of it closes, because a collision or an interrupt may
cut it. Segments are cut where a neighbor comes or goes, where the rates change, and whenever the
queues catch up. A stretch is *held*, and sends nothing, while its cell retunes or its channel is
forbidden.
"""

from collections.abc import Callable, Iterable

from medium.access.interface import Access, Stretch
from medium.access.usage import Usage
from medium.channels.sources import Sources
from medium.clock import ACT, END, Clock
from medium.requests import Requests
from medium.topology import Topology
from medium.tuners import Tuners
from wire.messages.laws import Source
from wire.messages.radio import Transmit
from wire.messages.setup import Setup

# How far ahead to draw a path in search of a state, which bounds the memory that it takes.
LOOKAHEAD = 1024


class Stretches:
    def __init__(
        self,
        setup: Setup,
        clock: Clock,
        topology: Topology,
        requests: Requests,
        sources: Sources,
        access: Access,
        tuners: Tuners,
    ) -> None:
        self._tuners, self._held = tuners, dict[int, Stretch]()
        self._horizon, self._clock, self._neighbors = setup.slots, clock, topology.neighbor_sets
        self._requests, self._sources, self._access = requests, sources, access
        # For each cell: the channel that it sends on, or 0; and all that it has earned.
        self.channels = [0 for _ in setup.cells]
        self.earned = [0.0 for _ in setup.cells]
        self.usage = Usage(len(setup.cells), access)
        self._stretches: list[Stretch | None] = [None for _ in setup.cells]
        self._users: list[set[int]] = [set() for _ in range(setup.constants.channels + 1)]
        # At this tick: cells that began or stopped.
        self._moved: list[int] = []
        # And those whose neighbors on the channel may have changed.
        self._disturbed: set[int] = set()

    def under_way(self) -> list[Stretch]:
        return [*filter(None, self._stretches)]

    def begin(self, stretch: Stretch, action: Transmit) -> None:
        clock = self._clock
        if clock.minislot:
            clock.act_at_boundary(self.begin, stretch, action, owner=stretch)
            return
        channel, slots = action.channel, action.slots
        if channel:
            stretch.channel, stretch.search, tuners = channel, None, self._tuners
            if (state := action.until_state) is not None:
                stretch.search = state, self._horizon if slots is None else clock.slot + slots
            if not tuners.can_delay:
                if channel != tuners.channels[stretch.cell]:
                    tuners.tune(stretch.cell, channel, clock.slot)
                self._send(stretch)
                if state is not None:
                    return
            else:
                self._held[stretch.cell] = stretch
                self._release(stretch)
                if state is not None and slots is not None:
                    # A search ends itself, unless it is held then.
                    tick = (clock.slot + slots) * clock.minislots
                    clock.at(tick, END, self._give_up, stretch, owner=stretch)
                    return
        if slots is not None:
            self._requests.end_at(clock.slot + slots, stretch)

    def follow_allowed(self, cell: int) -> None:
        """Its allowed channels have changed."""
        stretch = self._stretches[cell] or self._held.get(cell)
        if stretch and not self._tuners.allows(cell, stretch.channel):
            self.end(cell)
            self._held[cell] = stretch
        elif stretch:
            self._clock.at(self._clock.tick, ACT, self._release, stretch, owner=stretch)

    def _release(self, stretch: Stretch) -> None:
        cell, clock, tuners = stretch.cell, self._clock, self._tuners
        if self._held.get(cell) is not stretch:
            return
        if not tuners.allows(cell, stretch.channel):
            tuners.look_for_radar(cell, stretch.channel, clock.slot)
            return
        if not tuners.is_tuned(cell, stretch.channel):
            tuners.tune(cell, stretch.channel, clock.slot)
        if (ready := tuners.ready_at[cell]) > clock.slot:
            self._access.step_away(cell, ready - clock.slot)
            clock.at(ready * clock.minislots, ACT, self._release, stretch, owner=stretch)
        else:
            self._end_hold(cell)
            self._send(stretch)

    def _end_hold(self, cell: int) -> None:
        stretch = self._held.pop(cell, None)
        while stretch and stretch.blocks and stretch.blocks.block_ends <= self._clock.slot:
            stretch.end_block()

    def _give_up(self, stretch: Stretch) -> None:
        if stretch.cell in self._held:
            self._requests.end(stretch, "done")

    def _send(self, stretch: Stretch) -> None:
        cell = stretch.cell
        channel = self.channels[cell] = stretch.channel
        stretch.rates, stretch.segment_began = self._sources.rates[cell][channel], self._clock.slot
        stretch.meets_neighbor, self._stretches[cell] = False, stretch
        self._tuners.end_silence(cell, stretch.segment_began)
        self._moved.append(cell)
        users = self._users[channel]
        if users and not users.isdisjoint(self._neighbors[cell]):
            rivals = users & self._neighbors[cell]
            self._disturbed.update(rivals)
            self._disturbed.add(cell)
            self._access.meet(cell, channel, rivals)
        users.add(cell)
        if stretch.search:
            self._search(stretch, *stretch.search)

    def end(self, cell: int) -> None:
        if stretch := self._stretches[cell]:
            self._close_segment(stretch)
            users = self._users[stretch.channel]
            users.remove(cell)
            if stretch.meets_neighbor and users:
                self._disturbed.update(users & self._neighbors[cell])
            self._stretches[cell], self.channels[cell] = None, 0
            self._tuners.silent_since[cell] = self._clock.slot
            self._moved.append(cell)
        elif self._held:
            self._end_hold(cell)

    def recheck(self, cells: Iterable[int]) -> None:
        """These cells have other neighbors now."""
        self._disturbed.update(cells)

    def settle(self, tell: Callable[[list[int], set[int]], None] | None) -> None:
        """After all of a tick's starts and stops. It can `tell` of them, and of changed rates."""
        changed = (
            self._access.retune(self._moved, self.channels, self.cut) if self._access.means else ()
        )
        if self._disturbed:
            self._find_meetings()
        if tell:
            tell(self._moved, {*changed})
        self._moved.clear()

    def cut_all(self) -> None:
        for stretch in self.under_way():
            self._close_segment(stretch)

    def replace_source(self, cell: int, channel: int, source: Source) -> None:
        stretch = self._stretches[cell] if self.channels[cell] == channel else None
        if stretch:
            self._close_segment(stretch)
        self._sources.replace(cell, channel, source, self._clock.slot)
        if stretch:
            stretch.rates = self._sources.rates[cell][channel]
            if stretch.search and stretch.ended is None:
                self._search(stretch, *stretch.search)

    def _find_meetings(self) -> None:
        clock, wake = self._clock, self._access.wake
        for cell in sorted(self._disturbed):
            if not (stretch := self._stretches[cell]):
                continue
            meets_neighbor = not self._users[stretch.channel].isdisjoint(self._neighbors[cell])
            if meets_neighbor is not stretch.meets_neighbor:
                if stretch.segment_began != clock.slot:
                    self._close_segment(stretch)
                stretch.meets_neighbor = meets_neighbor
                if meets_neighbor and wake in stretch.wake:
                    tick = (clock.slot + 1) * clock.minislots
                    clock.at(tick, END, self._requests.end, stretch, wake, owner=stretch)
        self._disturbed.clear()

    def cut(self, cell: int) -> None:
        if stretch := self._stretches[cell]:
            self._close_segment(stretch)

    def _close_segment(self, stretch: Stretch) -> None:
        began, now = stretch.segment_began, self._clock.slot
        if began == now:
            return
        self.usage.count(stretch, now)
        stretch.segment_began = now
        if blocks := stretch.blocks:
            while (ends := blocks.block_ends) <= now:
                self.earned[stretch.cell] += self._access.sample(stretch, began, ends - began)
                stretch.end_block()
                began = ends
        if began < now:
            self.earned[stretch.cell] += self._access.sample(stretch, began, now - began)

    def _search(self, stretch: Stretch, state: int, deadline: int) -> None:
        clock = self._clock
        slots = stretch.rates.find(clock.slot, state, min(deadline - clock.slot, LOOKAHEAD))
        tick = (clock.slot + slots) * clock.minislots
        clock.at(tick, END, self._check_search, stretch, state, deadline, owner=stretch)

    def _check_search(self, stretch: Stretch, state: int, deadline: int) -> None:
        if stretch.ended is not None or stretch.cell in self._held:
            return
        self._close_segment(stretch)
        if stretch.last_state == state:
            self._requests.end(stretch, "state")
        elif self._clock.slot >= deadline:
            self._requests.end(stretch, "done")
        else:
            self._search(stretch, state, deadline)
