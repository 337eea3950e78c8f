"""One cell's tasks, callbacks and timers, in virtual time.

It runs callbacks in the order that asyncio's loop would, if computing took no time and the clock
moved by whole slots. It never waits: `run_until_idle` returns, and the runtime asks the medium to
prompt the cell again at `next_slot`.
"""

import asyncio
import math
from collections import deque
from collections.abc import AsyncGenerator
from heapq import heapify, heappop, heappush
from itertools import count
from typing import Any
from weakref import WeakKeyDictionary

from agents.runtime.repeatable import Task
from wire.messages.radio import MAX_SLOTS

# A time that is this close above a slot's beginning is there only by rounding: in slots, and as a
# share of the time.
_ROUNDING, _RELATIVE_ROUNDING = 1e-9, 2**-51
# Canceled timers are swept out when there are this many timers, and again whenever they double.
_SWEEP_FROM = 100
# How often a task is canceled as its cell stops, if it goes on waiting after each time.
_CANCELS = 10


class Handle(list[Any]):
    """A function with its arguments, its context, and a timer's time. Lists are quick to make."""

    __slots__ = ()
    __eq__, __hash__ = object.__eq__, object.__hash__  # type: ignore[assignment]

    def cancel(self) -> None:
        self[0] = None

    def cancelled(self) -> bool:
        return self[0] is None

    def when(self) -> float:
        return float(self[2])


class Agenda:
    def __init__(self, slot_seconds: float, minislots: int, seed: int) -> None:
        self._slot_seconds, self._minislots = slot_seconds, minislots
        self.slot = self.minislot = 0
        self.ready: deque[Handle] = deque()
        # By slot, time and order of creation.
        self.timers: list[tuple[int, float, int, Handle]] = []
        self._sweep_at, self._timer_numbers = _SWEEP_FROM, count()
        # asyncio holds tasks weakly, so the garbage collector could end one at any time.
        self.tasks: dict[Task, None] = {}
        self._failed: list[Task] = []
        self.generators = WeakKeyDictionary[AsyncGenerator[Any, Any], None]()
        # One set holds the tasks of all cells in a process, so the hashes' high bits differ.
        self.task_numbers, self.hashes = count(1), count(seed % 2**40 << 20)

    def time(self) -> float:
        return (self.slot + self.minislot / self._minislots) * self._slot_seconds

    def add_timer(self, when: float, handle: Handle) -> None:
        """It fires at the first slot that is not early."""
        slots = when / self._slot_seconds
        if when <= self.time():
            slot = self.slot
        elif slots < MAX_SLOTS:
            slot = math.ceil(slots - _ROUNDING - slots * _RELATIVE_ROUNDING)
            if slot <= self.slot:
                slot = self.slot + 1
        elif math.isnan(when):
            raise ValueError("a delay or a time cannot be NaN")
        else:
            return
        timers = self.timers
        if len(timers) > self._sweep_at:
            timers[:] = [timer for timer in timers if not timer[3].cancelled()]
            heapify(timers)
            self._sweep_at = max(_SWEEP_FROM, 2 * len(timers))
        heappush(timers, (slot, when, next(self._timer_numbers), handle))

    def next_slot(self) -> int | None:
        """Of the first timer that has not been canceled."""
        timers = self.timers
        while timers and timers[0][3][0] is None:
            heappop(timers)
        return timers[0][0] if timers else None

    def add_task(self, task: Task) -> None:
        self.tasks[task] = None
        task.add_done_callback(self._forget)

    def _forget(self, task: Task) -> None:
        del self.tasks[task]
        # `exception()` would count as taking the exception up.
        if task._log_traceback:
            self._failed.append(task)

    def run_until_idle(self) -> None:
        """Raises what a callback raises, or what a task has raised that no other has taken up."""
        ready, timers = self.ready, self.timers
        while True:
            while timers and timers[0][0] <= self.slot:
                ready.append(heappop(timers)[3])
            if not (turns := len(ready)):
                break
            while turns:
                handle, turns = ready.popleft(), turns - 1
                if handle[0] is not None:
                    handle[1].run(*handle[0])
        if self._failed:
            self._raise_what_nobody_took()

    def _raise_what_nobody_took(self) -> None:
        for task in [*self._failed]:
            joins = task.joins()
            if all(join.done() for join in joins):
                self._failed.remove(task)
                for future in (task, *joins):
                    if future._log_traceback:
                        future.result()

    def cancel_all(self) -> None:
        """End every task and asynchronous generator, with no time passing."""
        self.timers.clear()
        for _ in range(_CANCELS):
            for task in [*self.tasks]:
                task.cancel()
            if not self.tasks:
                while self.generators:
                    asyncio.get_running_loop().create_task(self.generators.popitem()[0].aclose())
            self.run_until_idle()
        for task in self.tasks:
            _keep_for_good(task)


def _keep_for_good(task: Task) -> None:
    """Python would close it, if only at exit, and a loop with a bare `except` would then spin."""
    import ctypes

    ctypes.pythonapi.Py_IncRef(ctypes.py_object(task))
