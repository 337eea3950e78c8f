"""Finds where in a policy's code a task waits."""

from asyncio import Task
from collections.abc import Iterator
from types import FrameType
from typing import Any


def waiting_frames(task: Task[Any]) -> Iterator[FrameType]:
    """The outermost first. `Task.get_stack` gives that one alone."""
    coroutine: Any = task.get_coro()
    while frame := getattr(coroutine, "cr_frame", None):
        yield frame
        coroutine = coroutine.cr_await
