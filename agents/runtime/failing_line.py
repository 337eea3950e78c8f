"""Finds the line of a policy's own code on which it failed."""

import linecache
import os
import traceback
from collections.abc import Collection

from agents.policy import Policy


def users_line(error: BaseException, policy: type[Policy], files: Collection[str]) -> str | None:
    """The innermost one, as in "mine.py:12: x = 1 / 0". `files` travel with the policy."""
    packages = {kind.__module__.partition(".")[0] for kind in policy.__mro__}
    packages -= {"builtins", "abc", "smilenet", __name__.partition(".")[0]}
    for frame, number in reversed([*traceback.walk_tb(error.__traceback__)]):
        path, module = frame.f_code.co_filename, str(frame.f_globals.get("__name__"))
        if path in files or module.partition(".")[0] in packages:
            source = linecache.getline(path, number).strip()[:120]
            # A container or a sweep has its copy of the files in a folder of its own.
            shown = (
                os.path.relpath(path, os.path.dirname(next(iter(files)))) if path in files else path
            )
            return f"{shown}:{number}: {source}".removesuffix(": ")
    return None
