"""Plays one span of one world, and at a step's end writes what `observations.Observer` would."""

from math import sqrt

from physics.compiled import part
from smilenet.rl.observations import BUSY, DEGREE, DRAW, MET, ON, RATE
from smilenet.rl.worlds import draws
from smilenet.rl.worlds.state import Cell, Worlds


@part
def advance(worlds: Worlds, world: int) -> None:
    span, cells, sending = worlds.span[0], worlds.cells[world], worlds.sending[world]
    for cell in range(len(cells)):
        action = worlds.actions[world, cell]
        sending[cell] = action * (worlds.is_acting[cell] & worlds.allowed[cell, action])
    for cell in range(len(cells)):
        if span.slots:
            cells[cell].slots += span.slots
            if sending[cell]:
                _send(worlds, world, cell, int(sending[cell]) - 1)
        if span.ends_step:
            _end_step(worlds, world, cell)


@part
def _send(worlds: Worlds, world: int, cell: int, channel: int) -> None:
    span, own, sending = worlds.span[0], worlds.cells[world, cell], worlds.sending[world]
    has_company = False
    for at in range(worlds.first[world, cell], worlds.first[world, cell + 1]):
        has_company |= sending[worlds.neighbors[at]] == channel + 1
    own.met += span.slots * has_company
    is_sensed = span.sense_collided or not has_company
    if not (is_sensed or span.shares):
        return
    pair = worlds.pairs[world, cell, channel]
    key = draws.mixed(worlds.seeds[world], cell << 32 | channel + 1)
    total, got = draws.play(worlds, world, cell, channel, key, pair, own)
    own.earned += got if span.shares else total * (not has_company)
    if is_sensed:
        pair.total += got if span.shares and not span.sense_collided else total
        pair.samples += span.slots


@part
def _end_step(worlds: Worlds, world: int, cell: int) -> None:
    span, own, memory = worlds.span[0], worlds.cells[world, cell], worlds.memory[world, cell]
    size = len(memory)
    if worlds.is_on[cell]:
        if worlds.is_acting[cell] and own.slots:
            _take(worlds, world, cell, own)
        key = draws.mixed(worlds.seeds[world], cell << 32)
        memory[size + ON], memory[size + DEGREE] = 1, own.degree
        # Of 24 bits, since a finer draw might be rounded up to 1.
        memory[size + DRAW] = int(draws.uniform(key, span.start + span.slots, 0) * 2**24) * 2.0**-24
    observation = worlds.observations[world, cell]
    for at in range(size):
        observation[at] = memory[at]
    worlds.rewards[world, cell] = own.earned / span.slots_per_step
    own.earned, own.busy, own.met, own.slots = 0.0, 0.0, 0, 0


@part
def _take(worlds: Worlds, world: int, cell: int, own: Cell) -> None:
    memory, channel = worlds.memory[world, cell], worlds.actions[world, cell] - 1
    size, count, max_rate = len(memory), worlds.pairs.shape[2], worlds.max_rates[world]
    met = memory[size + MET] = own.met / own.slots
    memory[size + RATE], memory[size + BUSY] = (
        own.earned / own.slots / max_rate,
        own.busy / own.slots,
    )
    memory[own.last] = 0
    if channel >= 0:
        pair, own.last = worlds.pairs[world, cell, channel], channel
        pair.uses += 1
        memory[channel], memory[2 * count + channel] = 1, met
        memory[3 * count + channel] = 1 / sqrt(1 + pair.uses)
        if pair.samples:
            memory[count + channel] = pair.total / pair.samples / max_rate
