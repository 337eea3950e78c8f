"""Takes the queues from one block of slots to the next.

That also lets a run in which no cell ever wakes report, and be stopped.
"""

from collections.abc import Callable

from medium.clock import END, Clock
from medium.traffic.queues import Queues


class CatchingUp:
    """`cut_all` samples every stretch up to now, and `go_on` is called as a block begins."""

    def __init__(
        self,
        clock: Clock,
        queues: Queues | None,
        cut_all: Callable[[], None],
        go_on: Callable[[], None],
    ) -> None:
        self._clock, self._cut_all, self._go_on = clock, cut_all, go_on
        # When they last caught up.
        self.last_tick = -1
        if queues:
            self._set_timer(queues)

    def _set_timer(self, queues: Queues) -> None:
        clock = self._clock
        clock.at(clock.tick + queues.block_slots * clock.minislots, END, self._catch_up, queues)

    def _catch_up(self, queues: Queues) -> None:
        self._cut_all()
        queues.next_block()
        self._go_on()
        self.last_tick = self._clock.tick
        self._set_timer(queues)
