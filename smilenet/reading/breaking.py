"""Enters the debugger at the next line of a policy's own code."""

import pdb
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import FrameType
from typing import Any

from agents.policies import built_in
from agents.runtime.failing_line import users_code
from coordinator.scenario.sections.policy.choice import PolicyChoice

_OURS = built_in.__package__


@contextmanager
def break_in(choices: Sequence[PolicyChoice]) -> Iterator[None]:
    """A built-in policy's own code is all that is under `agents/policies`."""
    tests = [users_code(choice.policy, choice.files) for choice in choices]
    is_built_in = all(choice.policy.__module__.startswith(f"{_OURS}.") for choice in choices)

    def on_call(frame: FrameType, event: str, _: object) -> Any:
        is_ours = str(frame.f_globals.get("__name__")).startswith(f"{_OURS}.")
        is_users = any(test(frame) for test in tests)
        return on_line if is_users or (is_built_in and is_ours) else None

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
