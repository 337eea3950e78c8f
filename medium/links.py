"""The control links, which carry messages between neighbors and take time to do it."""

import random

from medium.clock import ARRIVE, Clock
from medium.station import Station
from wire.events import Dropped
from wire.names import stream_seed
from wire.plan import Links, Plan
from wire.radio import Message, Send


class ControlLinks:
    def __init__(self, plan: Plan, clock: Clock) -> None:
        self._plan, self._clock = plan, clock
        self._perfect = plan.links == Links(delay=plan.links.delay)
        self._streams: dict[tuple[str, str], random.Random] = {}
        self._last_arrival: dict[tuple[str, str], int] = {}
        self.cut: set[frozenset[Station]] = set()

    def send(self, sender: Station, send: Send) -> None:
        clock = self._clock
        message = Message(sender.name, send.id, send.body)
        receivers = [other for other in sender.neighbors if send.to in (None, other.name)]
        if send.to is not None and not receivers:
            clock.log(Dropped(send.id, send.to, "not a neighbor"))
        for receiver in receivers:
            for slot in self._arrivals((sender.name, receiver.name), send.id):
                event = (self._arrive, (sender, receiver), message)
                clock.at(slot * clock.minislots, ARRIVE, event)

    def _arrivals(self, link: tuple[str, str], message_id: str) -> list[int]:
        links, now = self._plan.links, self._clock.boundary
        if self._perfect:
            return [now + links.delay]
        if link not in self._streams:
            self._streams[link] = random.Random(stream_seed(self._plan.seed, "link", *link))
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

    def _arrive(self, link: tuple[Station, Station], message: Message) -> None:
        sender, receiver = link
        if receiver not in sender.neighbor_set or (self.cut and frozenset(link) in self.cut):
            self._clock.log(Dropped(message.id, receiver.name, "the link is down"))
        else:
            self._clock.deliver(receiver, message, "message")
