"""Enters the debugger at the next line of a policy's own code."""

import pdb
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

from agents.policies import built_in
from agents.policy import Policy
from agents.runtime.failing_line import users_code

_OURS = built_in.__package__


@contextmanager
def break_in(policy: type[Policy], files: Collection[str]) -> Iterator[None]:
    """A built-in policy's own code is all that is under `agents/policies`."""
    is_users, is_built_in = users_code(policy, files), policy.__module__.startswith(f"{_OURS}.")

    def on_call(frame: FrameType, event: str, _: object) -> Any:
        is_ours = str(frame.f_globals.get("__name__")).startswith(f"{_OURS}.")
        return on_line if is_users(frame) or (is_built_in and is_ours) else None

    def on_line(frame: FrameType, event: str, argument: object) -> Any:
        if event != "line":
            return on_line
        debugger = pdb.Pdb()
        debugger.set_trace(frame)
        return debugger.trace_dispatch(frame, event, argument)

    before = sys.gettrace()
    sys.settrace(on_call)
    try:
        yield
    finally:
        sys.settrace(before)
