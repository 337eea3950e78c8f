"""A pair's rates. A draw is a hash of the world's seed, the cell, the channel and the slot."""

from math import cos, log, pi, sqrt
from typing import Any

import numpy as np

from physics.compiled import part
from smilenet.rl.worlds.state import BERNOULLI, GAUSSIAN, MARKOV, Pair, Worlds

# SplitMix64's.
_STEP, _FIRST, _SECOND = map(
    np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB)
)
# Each slot has this many draws set aside, for the jumps of one chain.
_IN_A_SLOT = 64


@part
def uniform(key: Any, slot: int, place: int) -> float:
    """From 0 to just below 1."""
    bits = key + _STEP * np.uint64(slot * _IN_A_SLOT + place)
    bits = (bits ^ bits >> np.uint64(30)) * _FIRST
    bits = (bits ^ bits >> np.uint64(27)) * _SECOND
    return float(np.int64((bits ^ bits >> np.uint64(31)) >> np.uint64(11))) * 2.0**-53


@part
def play(worlds: Worlds, world: int, cell: int, channel: int) -> None:
    """Leaves the cell's `total` and `got`. Where cells share, a law is a chain or a constant."""
    span, own, pair = worlds.span[0], worlds.cells[world, cell], worlds.pairs[world, cell, channel]
    key, state = worlds.seeds[world] + worlds.keys[cell, channel + 1], 0
    if pair.model == MARKOV:
        state = _state_at(worlds, pair, key, span.start)
        pair.state, pair.slot = state, span.start
        own.total = worlds.values[world, cell, channel, state]
    else:
        own.total = _sum(worlds, pair, worlds.values[world, cell, channel], key)
    if span.shares:
        slots = 1 if pair.model == MARKOV else span.slots
        own.got = slots * worlds.gets[world, cell, state]
        own.busy += slots * worlds.waits[world, cell, state]


@part
def walk_on(worlds: Worlds, world: int, cell: int, channel: int) -> None:
    """Adds the slots of a chain after the span's first."""
    span, own, pair = worlds.span[0], worlds.cells[world, cell], worlds.pairs[world, cell, channel]
    key, state = worlds.seeds[world] + worlds.keys[cell, channel + 1], int(pair.state)
    if pair.model != MARKOV:
        return
    for slot in range(span.start + 1, span.start + span.slots):
        state = _next(worlds, pair.table, 0, state, uniform(key, slot, 0))
        own.total += worlds.values[world, cell, channel, state]
        if span.shares:
            own.got += worlds.gets[world, cell, state]
            own.busy += worlds.waits[world, cell, state]
    pair.state, pair.slot = state, span.start + span.slots - 1


@part
def _sum(worlds: Worlds, pair: Pair, values: Any, key: Any) -> float:
    """Over the span, for a law without memory."""
    start, slots, total = worlds.span[0].start, worlds.span[0].slots, 0.0
    if pair.model == BERNOULLI:
        for slot in range(start, start + slots):
            total += values[int(uniform(key, slot, 0) < values[2])]
    elif pair.model == GAUSSIAN:
        total = slots * values[0]
        if values[1]:
            radius = sqrt(-2 * log(1 - uniform(key, start, 0)) * slots)
            total += values[1] * radius * cos(2 * pi * uniform(key, start, 1))
    else:
        sums, length = worlds.trace_sums[pair.table :], int(pair.length)
        end = start % length + slots
        total = end // length * sums[length] + sums[end % length] - sums[start % length]
    return total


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
