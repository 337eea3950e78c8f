"""Steps queues through the slots of one block. It is compiled.

In a slot a cell first sends, the oldest packet first, and then the slot's packets arrive. A packet
that is half sent keeps its progress, and still counts as waiting.

A cell that has *rivals* is slowed by each of them for as long as that one has something to send.
It goes by what they did in the slot before. docs/internals/frames.md has the model.
"""

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from physics.compiled import part

# Work is counted in whole parts of a packet, so that no rounding adds up.
BITS = 30


class Queue:
    # The slots of the block that it has been through.
    done: int
    is_on: int
    work: int
    dropped: int
    # The shares of the last slot in which it had something to send, and in which it was on the air.
    backlogged: float
    on_air: float
    # Its share of the air while it has something to send, and no rival has.
    full_airtime: float
    rivals: int
    # At this sum of slowdowns, its rate is `correction` times what the pairs alone would give.
    usual_slowdown: float
    correction: float
    # Since the run began: the rates that it sent at, and its own and its rivals' time on the air.
    sent: float
    aired: float
    sensed: float


class Rival:
    """As in `physics.frames.pairs`."""

    cell: int
    slowdown: float
    turns: float
    sensed: float


class Task:
    """The cells from `first` up to `end` are to be taken through so many `slots` of the block."""

    first: int
    end: int
    slots: int
    buffer: int
    # The parts of a packet that a rate of 1 sends in a slot.
    parts: float


class Block(NamedTuple):
    """The tables have a row for each cell. Those of slots have a column for each of the block's."""

    task: Sequence[Task]
    queues: Sequence[Queue]
    rivals: Sequence[Sequence[Rival]]
    rates: NDArray[np.float64]
    # What is dropped is taken off these.
    arrivals: NDArray[np.int64]
    lengths: NDArray[np.int64]


@part
def serve(block: Block) -> None:
    task = block.task[0]
    earliest = task.slots
    for cell in range(task.first, task.end):
        earliest = min(earliest, block.queues[cell].done)
    for slot in range(earliest, task.slots):
        for cell in range(task.first, task.end):
            if block.queues[cell].done == slot:
                _send(block, cell, slot)
                _admit(block, cell, slot)


@part
def lasting(slowdown: float, share: float) -> float:
    """The slowdown over a whole slot, by a rival that sends for this share of it."""
    return share * slowdown / (1 + slowdown - share * slowdown)


@part
def _send(block: Block, cell: int, slot: int) -> None:
    queue, parts = block.queues[cell], block.task[0].parts
    slowdown = turns = sensed = 0.0
    for at in range(queue.rivals):
        rival = block.rivals[cell][at]
        other = block.queues[rival.cell]
        if other.backlogged:
            slowdown += lasting(rival.slowdown, other.backlogged)
            turns += lasting(rival.turns, other.backlogged)
            sensed += rival.sensed * other.on_air
    rate = block.rates[cell, slot]
    queue.backlogged = 0.0
    if queue.work and rate > 0:
        if slowdown:
            nearness = min(1.0, slowdown / queue.usual_slowdown) ** 2
            rate *= min(1.0, queue.correction**nearness / (1 + slowdown))
        # Rounded up, so that three thirds of a packet are a whole one.
        sent = queue.work if rate * parts >= queue.work else ceil(rate * parts)
        queue.backlogged = min(1.0, sent / (rate * parts))
        queue.work -= sent
        queue.sent += sent / parts
    queue.on_air = min(1.0, queue.backlogged * queue.full_airtime / (1 + turns))
    queue.aired += queue.on_air
    queue.sensed += min(sensed, 1 - queue.on_air)


@part
def _admit(block: Block, cell: int, slot: int) -> None:
    queue = block.queues[cell]
    come = block.arrivals[cell, slot] if queue.is_on else 0
    length = -(-queue.work >> BITS)
    admitted = min(come, block.task[0].buffer - length)
    queue.dropped += come - admitted
    queue.work += admitted << BITS
    block.arrivals[cell, slot], block.lengths[cell, slot] = admitted, length + admitted
    queue.done += 1
