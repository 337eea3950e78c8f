"""Lists of neighbors that are made from beacons, and so can be late, one-sided or wrong.

Beacons are not played. Each direction of a link draws when its next beacon gets through, and then
when so many in a row will be lost, so a quiet stretch costs nothing but its false alarms.
"""

import math
import random
from collections.abc import Iterable
from dataclasses import dataclass, field

from medium.clock import CHANGE, Cancelable, Clock
from medium.requests import Requests
from medium.topology import Topology
from wire.messages.radio import MAX_SLOTS, Neighbors
from wire.messages.setup import Discovery, Setup
from wire.names import stream_seed


@dataclass(slots=True)
class _Link:
    sender: int
    listener: int
    draw: random.Random
    # The chance of loss with which its timers were drawn.
    loss: float
    is_up: bool = False
    # The slot at which the listener gives the sender up, unless a beacon comes first.
    lapses: int = MAX_SLOTS
    # The last beacon that is known to have come, while later ones are left to chance.
    heard: int | None = None
    timers: Cancelable = field(default_factory=Cancelable)


class Beacons:
    def __init__(
        self, setup: Setup, keys: Discovery, clock: Clock, topology: Topology, requests: Requests
    ) -> None:
        self._setup, self._clock, self._topology, self._requests = setup, clock, topology, requests
        self._period, self._misses = keys.beacon, keys.misses
        self._links: dict[tuple[int, int], _Link] = {}
        # For each cell: a slot in which it sends a beacon.
        self._phases = [stream_seed(setup.seed, "beacon", name) for name in setup.cells]

    def switched(self, cell: int) -> None:
        """A cell that goes off forgets its list."""
        topology = self._topology
        for other in {*topology.neighbors[cell], *topology.beaconed[cell]}:
            if not topology.is_on[cell] and (link := self._links.get((other, cell))):
                link.timers.is_canceled, link.is_up = True, False
        if not topology.is_on[cell]:
            topology.beaconed[cell].clear()
        for other in topology.neighbors[cell]:
            self.recheck((cell, other))

    def recheck(self, ends: Iterable[int]) -> None:
        """Beacons between these two may have begun or ceased to get through."""
        topology, (one, other) = self._topology, ends
        for sender, listener in ((one, other), (other, one)):
            is_on = topology.is_on[sender] and topology.is_on[listener]
            link = self._link(sender, listener)
            if link.is_up != (is_on and topology.carries(sender, listener)):
                link.is_up = not link.is_up
                self._turn(link)

    def follow_links(self) -> None:
        """An event has changed how some control links treat a message."""
        for link in self._links.values():
            if link.loss != self._topology.links(link.sender, link.listener).loss:
                self._turn(link)

    def _link(self, sender: int, listener: int) -> _Link:
        if (sender, listener) not in self._links:
            names = self._topology.names
            seed = stream_seed(self._setup.seed, "beacons", names[sender], names[listener])
            loss = self._topology.links(sender, listener).loss
            self._links[sender, listener] = _Link(sender, listener, random.Random(seed), loss)
        return self._links[sender, listener]

    def _turn(self, link: _Link) -> None:
        link.timers.is_canceled, link.timers = True, Cancelable()
        now, period = self._clock.slot, self._period
        if link.sender in self._topology.beaconed[link.listener]:
            if link.heard is not None:
                lost = min(self._streak(link, link.loss), self._misses - 1)
                last = max(link.heard, now - (now - link.heard) % period - lost * period)
                link.lapses, link.heard = min(link.lapses, last + self._misses * period), None
            self._lapse_at(link)
        links = self._topology.links(link.sender, link.listener)
        link.loss = links.loss
        if link.is_up:
            sent = now + (self._phases[link.sender] - now) % period
            self._expect(link, sent + links.delay + link.draw.randint(0, links.jitter))

    def _expect(self, link: _Link, first: int) -> None:
        slot = first + self._streak(link, link.loss) * self._period
        self._clock.at(slot * self._clock.minislots, CHANGE, self._hear, link, owner=link.timers)

    def _hear(self, link: _Link) -> None:
        link.timers.is_canceled, link.timers = True, Cancelable()
        link.heard, link.lapses = self._clock.slot, MAX_SLOTS
        self._list(link, True)
        if long_gap := link.loss**self._misses:
            # The gaps before the first long one are taken at their mean length.
            mean = 1 / (1 - link.loss) - self._misses * long_gap / (1 - long_gap)
            beacons = int(self._streak(link, 1 - long_gap) * mean + link.draw.random())
            link.lapses = link.heard + (beacons + self._misses) * self._period
            self._lapse_at(link)

    def _lapse_at(self, link: _Link) -> None:
        if link.lapses < self._setup.slots:
            tick = link.lapses * self._clock.minislots
            self._clock.at(tick, CHANGE, self._lapse, link, owner=link.timers)

    def _lapse(self, link: _Link) -> None:
        self._list(link, False)
        if link.heard is not None:
            link.heard = None
            self._expect(link, link.lapses + self._period)

    def _list(self, link: _Link, is_listed: bool) -> None:
        listed = self._topology.beaconed[link.listener]
        if (link.sender in listed) != is_listed:
            (listed.append if is_listed else listed.remove)(link.sender)
            names = self._topology.listed_neighbors(link.listener)
            self._requests.deliver(link.listener, Neighbors(names), "neighbors")

    @staticmethod
    def _streak(link: _Link, chance: float) -> int:
        """How often in a row something with this chance happens."""
        if not 0 < chance < 1:
            return MAX_SLOTS if chance else 0
        return min(MAX_SLOTS, int(math.log(1 - link.draw.random()) / math.log(chance)))
