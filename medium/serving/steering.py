"""Decides how far the medium may run: by a pace, and in a live run by the user's orders.

It holds the clock back, and looks without touching. Only an amendment, which it hands on, can
change a run.
"""

import time

from medium.medium import Medium
from medium.serving.pace import Pace
from wire.messages.radio import Prompt
from wire.messages.session import Ending, Report
from wire.messages.steering import Glance, Order, Steer

_GLANCE_EVERY = 0.05


class Steering:
    def __init__(self, medium: Medium, pace: float | None, is_live: bool) -> None:
        self._medium, self._clock = medium, medium.clock
        self._pace, self._is_live = Pace(pace), is_live
        self._order: Order = "go"
        self._steered, self._is_frozen = 0, False
        # Where `hold` and `event` stop, and the count that the other steps wait to pass.
        self._until = self._counted = 0
        self._glance: Glance | None = None
        self._glanced_at = 0.0

    @property
    def is_waiting(self) -> bool:
        """Whether the last advance was held back, so that the caller had better sleep a little."""
        return not (self._medium.mid_tick or self._medium.over)

    def advance(self) -> dict[int, Prompt]:
        medium, slot = self._medium, self._clock.slot
        if not self._is_live:
            return medium.advance(self._pace.limit(slot))
        # Finish the slot first: only then has every cell taken up its next action.
        prompts = medium.advance(slot)
        if medium.mid_tick:
            return prompts
        arrived = self._order == "event" and slot >= self._until
        if arrived or self._count() > self._counted:
            self._order, self._until = "hold", slot
        is_still = self._is_frozen or (self._order == "hold" and slot >= self._until)
        if time.monotonic() - self._glanced_at > _GLANCE_EVERY:
            self._look(is_still)
        if is_still:
            return {}
        if self._order == "go":
            return medium.advance(self._pace.limit(slot))
        if self._order in ("message", "allocation"):
            return medium.advance(to_a_message=self._order == "message")
        return medium.advance(self._until)

    def take(self, steer: Steer) -> None:
        medium, slot = self._medium, self._clock.slot
        self._steered, self._is_frozen, self._pace = steer.number, steer.freeze, Pace(steer.pace)
        if steer.order:
            self._order, self._until = steer.order, slot
            self._counted = self._count()
        if steer.order == "event":
            self._until = medium.changes.next_slot() or slot
        if steer.amendment:
            medium.amend(steer.amendment)
            # A paused run moves on by that one slot, to show the change.
            self._until = max(self._until, steer.amendment.slot)

    def report(self, ending: Ending | None = None) -> Report:
        glance, self._glance = self._glance, None
        return self._medium.report(ending)._replace(glance=glance)

    def _count(self) -> int:
        """Of what the present order runs to. A message counts as it is sent, and as it arrives."""
        if self._order == "message":
            return self._medium.links.messages + self._medium.links.arrivals
        return self._medium.commits.count if self._order == "allocation" else 0

    def _look(self, is_still: bool) -> None:
        sending = tuple(self._medium.stretches.channels)
        committed = tuple(self._medium.commits.channels)
        state = self._clock.slot, self._steered, self._order, is_still
        self._glance, self._glanced_at = Glance(*state, sending, committed), time.monotonic()
