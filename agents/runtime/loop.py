"""The event loop that a policy sees, under the standard library's own tasks and futures.

Each cell has an agenda of its own. Cells that run in one thread take turns behind one loop object,
because a change of the running loop is a system call in Python 3.11, and wakes are many.
"""

import asyncio
import sys
from collections.abc import AsyncGenerator, Coroutine, Iterator
from contextlib import contextmanager
from contextvars import Context, ContextVar, copy_context
from typing import Any

from agents.runtime.agenda import Agenda, Handle
from agents.runtime.repeatable import Future, Task
from agents.runtime.sealed import SealedLoop

# Every context of a cell descends from one in which this is set.
OWNER = ContextVar[Agenda]("owner")
_SHARED = (
    "this wakes a task of another cell, or of an earlier start; make queues, events and locks in "
    "`run`, and not on the class or the module"
)


class VirtualLoop(SealedLoop):
    @contextmanager
    def running(self) -> Iterator[None]:
        """It sets aside any real loop. A cell's process has one, and so has a notebook."""
        loop, hooks = asyncio._get_running_loop(), sys.get_asyncgen_hooks()
        # From Python 3.14 on, a thread has one current task, whatever its loop.
        if loop and (task := asyncio.current_task(loop)):
            asyncio._leave_task(loop, task)
        asyncio._set_running_loop(self)
        sys.set_asyncgen_hooks(self._keep_generator, self._close_generator)
        try:
            yield
        finally:
            sys.set_asyncgen_hooks(*hooks)
            asyncio._set_running_loop(loop)
            if loop and task:
                asyncio._enter_task(loop, task)

    def time(self) -> float:
        return float(self.agenda.time())

    def call_soon(self, *call: Any, context: Context | None = None) -> Handle:  # type: ignore[override]
        agenda = self.agenda
        if context is None:
            context = copy_context()
        elif context.get(OWNER, agenda) is not agenda:
            raise RuntimeError(_SHARED)
        handle = Handle((call, context))
        agenda.ready.append(handle)
        return handle

    def call_later(  # type: ignore[override]
        self, delay: float, *call: Any, context: Context | None = None
    ) -> Handle:
        when = self.agenda.time() + delay
        handle = Handle((call, copy_context() if context is None else context, when))
        self.agenda.add_timer(when, handle)
        return handle

    def call_at(  # type: ignore[override]
        self, when: float, *call: Any, context: Context | None = None
    ) -> Handle:
        handle = Handle((call, copy_context() if context is None else context, when))
        self.agenda.add_timer(when, handle)
        return handle

    def create_future(self) -> asyncio.Future[Any]:
        return Future(loop=self)

    def create_task(  # type: ignore[override]
        self, coro: Coroutine[Any, Any, Any], *, name: str | None = None, **options: Any
    ) -> asyncio.Task[Any]:
        # asyncio would number it among the tasks of the whole process.
        name = name or f"Task-{next(self.agenda.task_numbers)}"
        task = Task(coro, loop=self, name=name, **options)
        self.agenda.add_task(task)
        return task

    def call_exception_handler(self, context: dict[str, Any]) -> None:
        """Only a task that was made without `create_task` has not been reported by now."""
        task = context.get("future")
        if self.agenda and isinstance(task, asyncio.Task) and type(task) is not Task:
            self.call_soon(task.result)

    def get_debug(self) -> bool:
        return False

    def is_running(self) -> bool:
        return True

    def is_closed(self) -> bool:
        return False

    def _keep_generator(self, generator: AsyncGenerator[Any, Any]) -> None:
        self.agenda.generators[generator] = None

    def _close_generator(self, generator: AsyncGenerator[Any, Any]) -> None:
        if self.agenda:
            self.call_soon(self.create_task, generator.aclose())
