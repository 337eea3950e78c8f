"""Finds where in a policy's code a task waits."""

import os
from asyncio import Future, Task, all_tasks
from collections.abc import Iterator
from types import FrameType
from typing import Any


def waiting_frames(task: Task[Any]) -> Iterator[FrameType]:
    """The outermost first. `Task.get_stack` gives that one alone."""
    coroutine: Any = task.get_coro()
    while frame := getattr(coroutine, "cr_frame", None):
        yield frame
        coroutine = coroutine.cr_await


def place_of_wait(future: Future[Any], inner_module: str) -> str:
    """As in "at mine.py:12": the innermost line that awaits it, outside that module."""
    for task in all_tasks():
        if task._fut_waiter is future:  # type: ignore[attr-defined]
            frames = [f for f in waiting_frames(task) if f.f_globals["__name__"] != inner_module]
            if frames:
                return f"at {os.path.basename(frames[-1].f_code.co_filename)}:{frames[-1].f_lineno}"
    return "in a task of its own"
