"""Cells that listen to a channel. What each hears is summed anew when a sender near it changes."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from medium.clock import END, Clock
from medium.requests import Request, Requests
from medium.sensing.reception import Activity, Reception
from wire.messages.radio import Survey


@dataclass(slots=True)
class _Listening:
    channel: int
    since: int
    near: list[int] = field(default_factory=list)
    activity: Callable[[], Activity] | None = None
    # Each activity so far, and the slots that it lasted.
    spans: list[tuple[Activity, int]] = field(default_factory=list)


class Surveys:
    def __init__(self, clock: Clock, requests: Requests, reception: Reception) -> None:
        self._clock, self._requests, self._reception = clock, requests, reception
        self.open: dict[int, _Listening] = {}
        self._listeners = defaultdict[int, set[int]](set)
        self._stale: set[int] = set()

    def begin(self, request: Request, action: Survey) -> None:
        clock = self._clock
        if clock.minislot:
            clock.act_at_boundary(self.begin, request, action, owner=request)
            return
        self.open[request.cell] = _Listening(action.channel, clock.slot)
        self._stale.add(request.cell)
        tick = (clock.slot + action.slots) * clock.minislots
        clock.at(tick, END, self._end, request, owner=request)

    def withdraw(self, cell: int) -> None:
        if listening := self.open.pop(cell, None):
            self._stale.discard(cell)
            for other in listening.near:
                self._listeners[other].discard(cell)

    def recheck_all(self) -> None:
        self._stale.update(self.open)

    def settle(self, changed: Iterable[int]) -> None:
        """These cells started, stopped, or have another share of the air."""
        for sender in changed:
            self._stale.update(self._listeners.get(sender, ()))
        for cell in self._stale:
            listening = self._sum_up(cell)
            for other in listening.near:
                self._listeners[other].discard(cell)
            listening.near, listening.activity = self._reception.hear(cell, listening.channel)
            for other in listening.near:
                self._listeners[other].add(cell)
        self._stale.clear()

    def _sum_up(self, cell: int) -> _Listening:
        listening, now = self.open[cell], self._clock.slot
        if listening.activity and now > listening.since:
            listening.spans.append((listening.activity(), now - listening.since))
        listening.since = now
        return listening

    def _end(self, request: Request) -> None:
        cell = request.cell
        listening = self._sum_up(cell)
        self.withdraw(cell)
        found = self._reception.report(cell, listening.channel, request.began, listening.spans)
        request.heard.append(found)
        self._requests.end(request, "done")
