"""Plays one span of one world, and at a step's end writes what `observations.Observer` would.

A *span* is the slots of a step up to the next event, so within it no cell changes its channel and
the network stands still. One pass over the edges therefore says who meets a neighbor, for the whole
span. Then each sender draws its rates, and adds what it got and sensed to its sums for the step.

Worlds share nothing that is written, and a draw depends only on its world, cell, channel and slot.
So threads can take worlds in any order, and the result is the same.
"""

import numpy as np

from physics.compiled import part
from smilenet.rl.observations import BUSY, DEGREE, DRAW, MET, ON, RATE, Observation
from smilenet.rl.worlds import draws
from smilenet.rl.worlds.state import Cell, Worlds


@part
def advance(worlds: Worlds, world: int) -> None:
    """In several passes, each with few branches, so that the processor fetches ahead."""
    span, count = worlds.span[0], worlds.cells.shape[1]
    if span.slots:
        _find_meetings(worlds, world)
        for cell in range(count):
            if worlds.sending[world, cell]:
                draws.play(worlds, world, cell, int(worlds.sending[world, cell]) - 1)
        if span.slots > 1:
            for cell in range(count):
                if worlds.sending[world, cell]:
                    draws.walk_on(worlds, world, cell, int(worlds.sending[world, cell]) - 1)
        for cell in range(count):
            _account(worlds, world, cell)
    if span.ends_step:
        for cell in range(count):
            _end_step(worlds, world, cell)
        memory, observations = worlds.memory[world], worlds.observations[world]
        for at in range(len(memory)):
            observations[at] = memory[at]


@part
def _find_meetings(worlds: Worlds, world: int) -> None:
    actions, sending, met = (
        worlds.actions[world],
        worlds.sending[world],
        worlds.meets_neighbor[world],
    )
    for cell in range(len(actions)):
        action, met[cell] = actions[cell], False
        sending[cell] = action * (worlds.is_acting[cell] & worlds.allowed[cell, action])
    edges = worlds.edges[worlds.edge_spans[world, 0] : worlds.edge_spans[world, 1]]
    for at in range(len(edges)):
        one, other = edges[at, 0], edges[at, 1]
        is_same = sending[one] == sending[other]
        met[one] |= is_same
        met[other] |= is_same


@part
def _account(worlds: Worlds, world: int, cell: int) -> None:
    span, own, sending = worlds.span[0], worlds.cells[world, cell], worlds.sending[world, cell]
    if sending:
        pair, met = worlds.pairs[world, cell, sending - 1], int(worlds.meets_neighbor[world, cell])
        is_sensed = 1 if span.sense_collided else 1 - met
        own.met += span.slots * met
        own.earned += own.got if span.shares else own.total * (1 - met)
        # A radio that cannot tell the channel's own state senses only what it got.
        senses_got = span.shares and not span.sense_collided
        pair.total += is_sensed * (own.got if senses_got else own.total)
        pair.samples += is_sensed * span.slots


@part
def _end_step(worlds: Worlds, world: int, cell: int) -> None:
    span, own, count = worlds.span[0], worlds.cells[world, cell], worlds.pairs.shape[2]
    size = 4 * count - ON
    memory = worlds.memory[world, cell * size : (cell + 1) * size]
    if worlds.is_on[cell]:
        if worlds.is_acting[cell] and span.each:
            _take(worlds, world, cell, own, memory)
        key = worlds.seeds[world] + worlds.keys[cell, 0]
        memory[ON], memory[DEGREE] = 1, own.degree
        # Of 24 bits, since a finer draw might be rounded up to 1.
        memory[DRAW] = int(draws.uniform(key, span.start + span.slots, 0) * 2**24) * 2.0**-24
    worlds.rewards[world, cell] = own.earned / span.slots_per_step
    own.earned, own.busy, own.met = 0.0, 0.0, 0


@part
def _take(worlds: Worlds, world: int, cell: int, own: Cell, memory: Observation) -> None:
    channel, count = worlds.actions[world, cell] - 1, worlds.pairs.shape[2]
    each, scale = worlds.span[0].each, worlds.scales[world]
    met = memory[MET] = own.met * each
    memory[RATE], memory[BUSY], memory[own.last] = own.earned * each * scale, own.busy * each, 0
    if channel >= 0:
        pair, own.last = worlds.pairs[world, cell, channel], channel
        pair.uses += 1
        memory[channel], memory[2 * count + channel] = 1, met
        memory[3 * count + channel] = 1 / np.sqrt(np.float32(1 + pair.uses))
        memory[count + channel] = pair.total * scale / max(1, pair.samples)
