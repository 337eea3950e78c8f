"""The control links, which carry messages between neighbors and take time to do it."""

import random

from medium.clock import ARRIVE, Clock
from medium.requests import Requests
from medium.topology import Topology
from wire.log.events import NOT_RUNNING, Dropped
from wire.messages.changes import NewLinks
from wire.messages.links import Links
from wire.messages.radio import Message, Send
from wire.messages.setup import Setup
from wire.names import stream_seed


class ControlLinks:
    def __init__(self, setup: Setup, clock: Clock, topology: Topology, requests: Requests) -> None:
        self._setup, self._clock, self._topology, self._requests = setup, clock, topology, requests
        is_steady = not any(isinstance(change, NewLinks) for change in setup.changes)
        self._perfect = is_steady and setup.links == Links(delay=setup.links.delay)
        self._streams: dict[tuple[str, str], random.Random] = {}
        self._last_arrival: dict[tuple[str, str], int] = {}
        self.messages = self.message_bytes = self.arrivals = 0
        # The tick of the last arrival.
        self.arrived_at = -1

    def send(self, sender: int, send: Send) -> None:
        clock, names = self._clock, self._topology.names
        self.messages += 1
        self.message_bytes += len(send.body)
        receivers = [n for n in self._topology.neighbors[sender] if send.to in (None, names[n])]
        if send.to is not None and not receivers:
            clock.log(Dropped(send.id, send.to, "not a neighbor"))
        for receiver in receivers:
            for slot in self._arrivals(sender, receiver, send.id):
                clock.at(slot * clock.minislots, ARRIVE, self._arrive, sender, receiver, send)

    def _arrivals(self, sender: int, receiver: int, message_id: str) -> list[int]:
        now, names = self._clock.boundary, self._topology.names
        if self._perfect:
            return [now + self._setup.links.delay]
        link, links = (names[sender], names[receiver]), self._topology.links(sender, receiver)
        if link not in self._streams:
            self._streams[link] = random.Random(stream_seed(self._setup.seed, "link", *link))
        draw = self._streams[link].random
        if draw() < links.loss:
            self._clock.log(Dropped(message_id, link[1], "lost"))
            return []
        slots = []
        for _ in range(2 if draw() < links.duplication else 1):
            slot = now + links.delay + int(draw() * (links.jitter + 1))
            if draw() < links.reordering:
                slot += 1 + int(draw() * 3 * (links.delay + links.jitter))
            else:
                # Without reordering, neither jitter nor a shorter delay upsets a link's order.
                slot = self._last_arrival[link] = max(slot, self._last_arrival.get(link, 0))
            slots.append(slot)
        return slots

    def _arrive(self, sender: int, receiver: int, send: Send) -> None:
        names = self._topology.names
        if not self._topology.carries(sender, receiver):
            self._clock.log(Dropped(send.id, names[receiver], "the link is down"))
        elif not self._requests.is_listening(receiver):
            self._clock.log(Dropped(send.id, names[receiver], NOT_RUNNING))
        else:
            message = Message(names[sender], send.id, send.body, self._clock.slot)
            self._requests.deliver(receiver, message, "message")
            self.arrivals, self.arrived_at = self.arrivals + 1, self._clock.tick
