"""Cells that listen to a channel. What each hears is summed anew when a sender near it changes."""

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from medium.clock import END, Clock
from medium.requests import Request, Requests
from medium.sensing.reception import Activity, Reception
from wire.messages.radio import Survey


@dataclass(slots=True)
class _Listening:
    channel: int
    since: int
    # The cells in earshot, each with the channel that it was on when the activity began.
    near: dict[int, int] = field(default_factory=dict)
    activity: Callable[[], Activity] | None = None
    # Each activity so far, and the slots that it lasted.
    spans: list[tuple[Activity, int]] = field(default_factory=list)


class Surveys:
    def __init__(
        self, clock: Clock, requests: Requests, reception: Reception, channels: list[int]
    ) -> None:
        self._channels = channels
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

    def settle(self, moved: Collection[int], changed: Collection[int]) -> None:
        """The first began or ended a request, and the second have another share of the air."""
        channels, overlap = self._channels, self._reception.overlap
        for sender in {*moved, *changed}:
            for cell in self._listeners.get(sender, ()):
                listening = self.open[cell]
                before, now = listening.near[sender], channels[sender]
                if (before != now or sender in changed) and any(
                    tuned and overlap(listening.channel, tuned) for tuned in (before, now)
                ):
                    self._stale.add(cell)
        for cell in self._stale:
            listening = self._sum_up(cell)
            near, listening.activity = self._reception.hear(cell, listening.channel)
            if listening.near.keys() != {*near}:
                for other in listening.near:
                    self._listeners[other].discard(cell)
                for other in near:
                    self._listeners[other].add(cell)
            listening.near = {other: channels[other] for other in near}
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
