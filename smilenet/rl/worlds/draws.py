"""A pair's rates. A draw is a hash of the world's seed, the cell, the channel and the slot."""

from math import cos, log, pi, sqrt
from typing import Any

import numpy as np

from physics.compiled import part
from smilenet.rl.worlds.state import BERNOULLI, GAUSSIAN, MARKOV, Cell, Pair, Worlds

# SplitMix64's.
_STEP, _FIRST, _SECOND = map(
    np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB)
)
# Each slot has this many draws set aside, for the jumps of one chain.
_IN_A_SLOT = 64


@part
def mixed(key: Any, number: int) -> Any:
    bits = key + _STEP * np.uint64(number + 1)
    bits = (bits ^ bits >> np.uint64(30)) * _FIRST
    bits = (bits ^ bits >> np.uint64(27)) * _SECOND
    return bits ^ bits >> np.uint64(31)


@part
def uniform(key: Any, slot: int, place: int) -> float:
    """From 0 to just below 1."""
    return int(mixed(key, slot * _IN_A_SLOT + place) >> np.uint64(11)) * 2.0**-53


@part
def play(
    worlds: Worlds, world: int, cell: int, channel: int, key: Any, pair: Pair, own: Cell
) -> tuple[float, float]:
    """The sum of its rates over the span; and where cells share, of what the cell gets."""
    span, values = worlds.span[0], worlds.values[world, cell, channel]
    start, slots, total, got = span.start, span.slots, 0.0, 0.0
    if pair.model == MARKOV:
        state = _state_at(worlds, pair, key, start)
        for slot in range(start, start + slots):
            if slot > start:
                state = _next(worlds, pair.table, 0, state, uniform(key, slot, 0))
            total += values[state]
            if span.shares:
                got += worlds.gets[world, cell, state]
                own.busy += worlds.waits[world, cell, state]
        pair.state, pair.slot = state, start + slots - 1  # type: ignore[assignment]
    elif pair.model == BERNOULLI:
        for slot in range(start, start + slots):
            total += values[int(uniform(key, slot, 0) < values[2])]
    elif pair.model == GAUSSIAN:
        total = slots * values[0]
        if values[1]:
            radius = sqrt(-2 * log(1 - uniform(key, start, 0)) * slots)
            total += values[1] * radius * cos(2 * pi * uniform(key, start, 1))
        if span.shares:
            got = slots * worlds.gets[world, cell, 0]
            own.busy += slots * worlds.waits[world, cell, 0]
    else:
        sums, length = worlds.trace_sums[pair.table :], int(pair.length)
        end = start % length + slots
        total = end // length * sums[length] + sums[end % length] - sums[start % length]
    return total, got


@part
def _state_at(worlds: Worlds, pair: Pair, key: Any, slot: int) -> int:
    """Only the chain that a cell uses is advanced, over all the slots since it last was."""
    if pair.slot < 0:
        return _next(worlds, pair.table, worlds.powers.shape[1] - 1, 0, uniform(key, slot, 0))
    listed, state, rounds = worlds.span[0].listed, int(pair.state), 0
    power = slot - pair.slot - 1
    if power >= listed:
        rounds, power = power // listed, power % listed
    state, place = _next(worlds, pair.table, power, state, uniform(key, slot, 0)), 0
    while rounds:
        if rounds & 1:
            state = _next(
                worlds, pair.table, listed - 1 + place, state, uniform(key, slot, place + 1)
            )
        rounds, place = rounds >> 1, place + 1
    return state


@part
def _next(worlds: Worlds, table: Any, power: int, state: int, draw: float) -> int:
    cuts, found = worlds.powers[table, power, state], 0
    for at in range(len(cuts)):
        found += cuts[at] <= draw
    return found
