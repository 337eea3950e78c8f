"""Virtual time, and timers that can be canceled. It knows nothing of cells.

Invariant: what happens at a tick depends only on the setup and on what cells asked for at earlier
ticks, never on when their requests arrived. It holds because the clock moves only when every
prompted cell has answered, answers are applied in cell order, and all that a cell does takes at
least one tick to reach another. Timers of one tick and stage run in the order in which they
were set, which is therefore fixed too.

A tick is a mini-slot. Its stages run in the order below, with the cells' turn before ACT.
"""

from collections.abc import Callable
from heapq import heappop, heappush
from typing import Any, TypeVarTuple

from wire.log.journal import Journal

# Requests end; the scenario's events happen; other changes do; messages and tones arrive; and
# what the cells have asked for begins.
END, EVENT, CHANGE, ARRIVE, ACT = range(5)

Arguments = TypeVarTuple("Arguments")


class Cancelable:
    """The owner of some timers. Once it is canceled, none of them runs."""

    __slots__ = ("is_canceled",)

    def __init__(self) -> None:
        self.is_canceled = False


_NOBODY = Cancelable()
_Timer = tuple[Cancelable, Callable[..., None], tuple[Any, ...]]


def _run(timers: list[_Timer]) -> None:
    for owner, call, arguments in timers:
        if not owner.is_canceled:
            call(*arguments)


class Clock:
    def __init__(self, minislots: int, horizon: int, journal: Journal) -> None:
        self.minislots = minislots
        self.tick = self.slot = self.minislot = 0
        # The first slot that has not begun before now.
        self.boundary = 0
        self._journal = journal
        self._timers: dict[int, list[list[_Timer]]] = {}
        # A heap of the ticks at which something may happen. The run's end is always among them.
        self.ticks = [horizon * minislots]

    def at(
        self,
        tick: int,
        stage: int,
        call: Callable[[*Arguments], None],
        *arguments: *Arguments,
        owner: Cancelable = _NOBODY,
    ) -> None:
        if tick not in self._timers:
            self._timers[tick] = [[], [], [], [], []]
            heappush(self.ticks, tick)
        self._timers[tick][stage].append((owner, call, arguments))

    def act_at_boundary(
        self, call: Callable[[*Arguments], None], *arguments: *Arguments, owner: Cancelable
    ) -> None:
        """What takes whole slots, and is asked for within one, begins with the next."""
        self.at(self.boundary * self.minislots, ACT, call, *arguments, owner=owner)

    def stop_at(self, tick: int) -> None:
        """Have that tick opened, though it may have no timer."""
        heappush(self.ticks, tick)

    def move_to(self, tick: int) -> None:
        self.tick = tick
        self.slot, self.minislot = divmod(tick, self.minislots)
        self.boundary = self.slot + 1 if self.minislot else self.slot

    def open(self) -> None:
        """Run all of this tick that comes before the cells' turn."""
        if stages := self._timers.get(self.tick):
            for timers in stages[:ACT]:
                _run(timers)

    def close(self) -> None:
        tick, ticks = self.tick, self.ticks
        if tick in self._timers:
            _run(self._timers[tick][ACT])
            del self._timers[tick]
        while ticks[0] == tick:
            heappop(ticks)

    def log(self, event: Any) -> None:
        self._journal.record(self.slot, self.minislot, event)
