"""Keeps the page's data small, whatever the run's size."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import Any, TypeVar

Item = TypeVar("Item")

# Each value, with the first slot of a frame that shows it. Slots never decrease.
Track = list[tuple[int, Any]]

_MOST_AHEAD = 200


def short(value: Any, digits: int = 5) -> float | None:
    is_number = isinstance(value, int | float) and math.isfinite(value)
    return float(f"{value:.{digits}g}") if is_number else None


def thin(items: Sequence[Item], most: int) -> list[Item]:
    """The first and the last ones, with evenly spaced ones between."""
    if len(items) <= most:
        return list(items)
    third = most // 3
    middle = items[third:-third]
    return [*items[:third], *middle[:: 1 + len(middle) // third], *items[-third:]]


def collapse(track: Track, frames: Sequence[int]) -> Track:
    """Only what these frames show, and the latest values that lie beyond them."""
    shown = {bisect_left(frames, entry[0]): entry for entry in track if entry[0] <= frames[-1]}
    return [*shown.values(), *[entry for entry in track if entry[0] > frames[-1]][-_MOST_AHEAD:]]


def by_frame(track: Track, frames: Sequence[int]) -> list[Any]:
    """Each frame at which the value changes, by its index, and the value: as one flat list."""
    shown = {bisect_left(frames, slot): value for slot, value in track if slot <= frames[-1]}
    flat: list[Any] = []
    for frame, value in shown.items():
        if value != (flat[-1] if flat else None):
            flat += frame, value
    return flat
