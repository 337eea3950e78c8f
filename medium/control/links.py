"""The control links, which carry messages between neighbors and take time to do it."""

import random

from medium.clock import ARRIVE, Clock
from medium.requests import Requests
from medium.topology import Topology
from wire.log.events import NOT_RUNNING, Dropped
from wire.messages.radio import Message, Send
from wire.messages.setup import Links, Setup
from wire.names import stream_seed


class ControlLinks:
    def __init__(self, setup: Setup, clock: Clock, topology: Topology, requests: Requests) -> None:
        self._setup, self._clock, self._topology, self._requests = setup, clock, topology, requests
        self._perfect = setup.links == Links(delay=setup.links.delay)
        self._streams: dict[tuple[str, str], random.Random] = {}
        self._last_arrival: dict[tuple[str, str], int] = {}
        self.messages = self.message_bytes = self.arrivals = 0

    def send(self, sender: int, send: Send) -> None:
        clock, names = self._clock, self._topology.names
        self.messages += 1
        self.message_bytes += len(send.body)
        receivers = [n for n in self._topology.neighbors[sender] if send.to in (None, names[n])]
        if send.to is not None and not receivers:
            clock.log(Dropped(send.id, send.to, "not a neighbor"))
        for receiver in receivers:
            for slot in self._arrivals((names[sender], names[receiver]), send.id):
                clock.at(slot * clock.minislots, ARRIVE, self._arrive, sender, receiver, send)

    def _arrivals(self, link: tuple[str, str], message_id: str) -> list[int]:
        links, now = self._setup.links, self._clock.boundary
        if self._perfect:
            return [now + links.delay]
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
                # Jitter alone keeps a link's messages in order.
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
            self.arrivals += 1
