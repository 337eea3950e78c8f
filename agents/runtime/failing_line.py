"""Finds the line of a policy's own code on which it failed."""

import linecache
import os
from collections.abc import Callable, Collection, Sequence
from types import FrameType

from agents.policy import Policy


def first_cause(error: BaseException) -> BaseException:
    """A task group wraps what its tasks raise."""
    while isinstance(error, BaseExceptionGroup):
        error = error.exceptions[0]
    return error


def users_code(policy: type[Policy], files: Collection[str]) -> Callable[[FrameType], bool]:
    packages = {kind.__module__.partition(".")[0] for kind in policy.__mro__}
    packages -= {"builtins", "abc", "smilenet", __name__.partition(".")[0]}

    def is_users(frame: FrameType) -> bool:
        package = str(frame.f_globals.get("__name__")).partition(".")[0]
        return frame.f_code.co_filename in files or package in packages

    return is_users


def users_line(
    lines: Sequence[tuple[FrameType, int]], policy: type[Policy], files: Collection[str]
) -> str | None:
    """The innermost one, as in "mine.py:12: x = 1 / 0". `files` travel with the policy."""
    is_users = users_code(policy, files)
    for frame, number in reversed(lines):
        if is_users(frame):
            path = frame.f_code.co_filename
            source = linecache.getline(path, number).strip()[:120]
            # A container or a sweep has its copy of the files in a folder of its own.
            shown = (
                os.path.relpath(path, os.path.dirname(next(iter(files)))) if path in files else path
            )
            return f"{shown}:{number}: {source}".removesuffix(": ")
    return None
