"""Tests of what a neighbor has sent. It may run another policy, or a wrong one."""

from typing import Any, TypeVar

from wire.messages.radio import MAX_RATE
from wire.transport.codec import MalformedError, read

Shape = TypeVar("Shape")


def shaped(body: Any, shape: type[Shape]) -> Shape | None:
    """None unless it is a dict with the fields and types of this NamedTuple. It may have more."""
    try:
        return read(body, shape) if type(body) is dict else None
    except MalformedError:
        return None


def is_rate(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= MAX_RATE
