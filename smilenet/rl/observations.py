"""What an agent observes, and how it acts. The environment and a deployed cell share this code.

It is fed only by a cell's own prompts and its own random stream, so an observation cannot hold
more than the cell could sense. docs/guide/rl.md describes each entry.
"""

import math
from operator import index
from random import Random
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wire.messages.radio import Neighbors, Seen
from wire.messages.setup import Constants

Observation = NDArray[np.float32]

# The entries for each channel, and those that follow them.
_BLOCKS, _SCALARS = 4, 7
ON, RATE, MET, BUSY, QUEUE, DEGREE, DRAW = range(-_SCALARS, 0)


def observation_size(channels: int) -> int:
    return _BLOCKS * channels + _SCALARS


def slots_to_wait(slot: int, slots_per_step: int) -> int:
    """A cell that is switched on in the middle of a step stays silent until the next one."""
    return -slot % slots_per_step


def channel_of(action: Any, channels: int) -> int:
    try:
        if 0 <= (channel := index(action)) <= channels:
            return channel
    except TypeError:
        pass
    raise ValueError(
        f"an action is 0 for silence or a channel from 1 to {channels}, not {action!r}"
    )


class Observer:
    """They begin anew whenever the cell is switched on."""

    def __init__(self, constants: Constants, random: Random, degree: int) -> None:
        count = self._count = constants.channels
        self._max_rate, self._draw = constants.max_rate, random.random
        self._array = np.zeros(observation_size(count), np.float32)
        self._array[3 * count : 4 * count] = 1
        # Single entries are set far sooner through this than through the array.
        self._entries: Any = self._array.data
        self._array[[ON, DEGREE]] = 1, degree
        self._totals, self._samples, self._uses = [0.0] * count, [0] * count, [0] * count
        self._last = 0

    def observe(self) -> Observation:
        # Of 24 bits, since a finer draw might be rounded up to 1.
        self._entries[DRAW] = int(self._draw() * 2**24) / 2**24
        return self._array.copy()

    def take(self, channel: int, seen: Seen) -> None:
        """What came of a step on this channel, or on 0 in silence."""
        entries, count, slots = self._entries, self._count, seen.slots
        met = entries[MET] = (seen.collided + seen.shared) / slots
        entries[RATE] = seen.earned / slots / self._max_rate
        entries[BUSY], entries[QUEUE] = seen.busy / slots, math.log1p(seen.queue)
        entries[self._last] = 0.0
        if channel:
            at = self._last = channel - 1
            self._uses[at] += 1
            entries[at], entries[2 * count + at] = 1.0, met
            entries[3 * count + at] = (1 + self._uses[at]) ** -0.5
            if seen.samples:
                self._totals[at] += seen.total
                self._samples[at] += seen.samples
                entries[count + at] = self._totals[at] / self._samples[at] / self._max_rate
        for item in seen.heard:
            if isinstance(item, Neighbors):
                entries[DEGREE] = len(item.names)
