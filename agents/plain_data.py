"""Checks and packs the values that a user's policy hands over."""

from numbers import Real
from typing import Any

import msgpack

from wire.messages.radio import MAX_RATE


def as_rate(value: Any, what: str) -> float:
    """From a user's code."""
    if not (isinstance(value, Real) and abs(float(value)) <= MAX_RATE):
        raise ValueError(f"{what} must be a finite number, not {value!r}")
    return float(value)


def pack_body(body: Any) -> bytes:
    packed: bytes = msgpack.packb(body, default=_plain)
    return packed


def _plain(value: Any) -> Any:
    if not hasattr(value, "tolist"):
        raise TypeError(
            f"a {type(value).__name__} is not plain data: use numbers, text, lists and dicts"
        )
    return value.tolist()
