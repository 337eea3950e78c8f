"""Each cell's current request: its action, what wakes it, and its totals. A new one replaces it.

A request owns the timers that are set for it, so none of them outlives it. A cell's alarm belongs
to no request. It has the cell prompted while the request goes on.
"""

import math
from collections.abc import Callable
from typing import TypeVar

from medium.blocks import BlockSums
from medium.clock import Cancelable, Clock
from medium.tally import Tally
from wire.messages.radio import Alarm, Heard, Seen

_new, _blank = tuple.__new__, object.__new__


class Request(Cancelable):
    """The part that carries a request out adds to its totals, which are the fields of `Seen`."""

    __slots__ = (
        *("began", "blocks", "busy", "cell", "collided", "due", "earned", "ended", "heard"),
        *("last_rate", "last_state", "samples", "shared", "tally", "total", "wake"),
    )

    cell: int
    wake: tuple[str, ...]
    began: int
    # The slot at which its time runs out, or -1.
    due: int
    ended: str | None
    heard: list[Heard]
    blocks: BlockSums | None
    tally: Tally | None
    samples: int
    collided: int
    shared: int
    total: float
    earned: float
    busy: float
    last_state: int | None
    last_rate: float

    def end_block(self) -> None:
        assert self.blocks
        self.blocks.end_block(self.samples, self.total, self.last_rate)
        self.samples, self.total = 0, 0.0

    def close(self, slot: int, minislot: int, queue: int) -> Seen:
        """It has ended, and its cell is to be told."""
        self.is_canceled = True
        if self.blocks:
            if self.blocks.has_open_block(slot):
                self.end_block()
            self.heard.append(blocks := self.blocks.blocks())
            self.samples, self.total = sum(blocks.samples), math.fsum(blocks.totals)
        elif self.tally:
            self.heard.append(self.tally.counters(self.earned, self.busy, queue))
        fields = (
            slot,
            minislot,
            self.ended,
            slot - self.began if slot > self.began else 0,
            self.samples,
            self.total,
            self.earned,
            self.collided,
            self.last_state,
            self.last_rate,
            tuple(self.heard) if self.heard else (),
            self.shared,
            self.busy,
            queue,
            "seen",
        )
        # This runs for every step, and a NamedTuple's own constructor takes twice as long.
        return _new(Seen, fields)


Kind = TypeVar("Kind", bound=Request)


class Requests:
    def __init__(self, clock: Clock, cells: int, log: Callable[[int, Heard], None]) -> None:
        self._clock, self._log = clock, log
        self._current: list[Request | None] = [None] * cells
        # Those that have ended at this tick, and whose cells are yet to be told.
        self.woken: list[Request] = []
        # Nearly every request ends by its time running out, so those do without a timer.
        self.due: dict[int, list[int]] = {}
        self._alarms = [Alarm()] * cells
        # The cells whose alarm rings at this tick.
        self.rung: set[int] = set()

    def is_listening(self, cell: int) -> bool:
        return self._current[cell] is not None

    def take_heard(self, cell: int) -> tuple[Heard, ...]:
        """For a cell that is told what has arrived before its request has ended."""
        request = self._current[cell]
        if not (request and request.heard):
            return ()
        heard, request.heard = tuple(request.heard), []
        return heard

    def open(self, kind: type[Kind], cell: int, wake: tuple[str, ...]) -> Kind:
        """The cell's last request must be closed or canceled."""
        # As in `Request.close`, a constructor would be too slow.
        request = self._current[cell] = _blank(kind)
        request.cell, request.wake, request.began = cell, wake, self._clock.boundary
        request.is_canceled, request.due, request.heard = False, -1, []
        request.ended = request.blocks = request.tally = request.last_state = None
        request.samples = request.collided = request.shared = 0
        request.total = request.earned = request.last_rate = request.busy = 0.0
        return request

    def cancel(self, cell: int) -> None:
        if request := self._current[cell]:
            request.is_canceled, self._current[cell] = True, None

    def end_at(self, slot: int, request: Request) -> None:
        """End it then as `done`, before all else in that slot, unless it ends sooner."""
        request.due = slot
        if slot in self.due:
            self.due[slot].append(request.cell)
        else:
            self.due[slot] = [request.cell]
            self._clock.stop_at(slot * self._clock.minislots)

    def set_alarm(self, cell: int, alarm: Alarm) -> None:
        self._alarms[cell] = alarm
        if (slot := alarm.slot) is None:
            return
        if slot not in self.due:
            self.due[slot] = []
            self._clock.stop_at(slot * self._clock.minislots)
        self.due[slot].append(cell)

    def time_up(self, slot: int) -> None:
        for cell in self.due.pop(slot):
            if self._alarms[cell].slot == slot:
                self.rung.add(cell)
            request = self._current[cell]
            if request and request.due == slot and request.ended is None:
                request.ended = "done"
                self.woken.append(request)

    def end(self, request: Request, reason: str) -> None:
        """End it at this tick. The first reason given stands."""
        if request.ended is None:
            request.ended = reason
            self.woken.append(request)

    def deliver(self, cell: int, heard: Heard, wake: str | None = None) -> None:
        """Only a cell with a request hears. That ends it, if it asked to be woken by `wake`."""
        if request := self._current[cell]:
            request.heard.append(heard)
            self._log(cell, heard)
            if wake in request.wake:
                self.end(request, wake)
            elif wake in self._alarms[cell].wake:
                self.rung.add(cell)
