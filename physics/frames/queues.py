"""A flow's queue, which is brought up to date only when its sender looks at it.

Packets come at even gaps and are numbered, so a queue is the numbers from `head` up to `tail`, and
a ring of their times of arrival. `catch_up` adds those that have come since the last look, and
drops those that found the queue full or have expired. A packet that arrived behind a lost one
leaves a *hole*: it has a bit in `got`, and is not sent again. A block ack moves the head past it.
"""

from math import exp

import numpy as np

from physics.compiled import part
from physics.frames.state import NEVER, NOBODY, Air, Flow, Node, draw
from physics.timing import ACK_SPAN, LIFETIME, QUEUE

# A power of two that holds a full queue and its holes.
RING = 512
# From this hazard on, a packet survives too seldom to be worth a draw.
_HOPELESS = 20
_BITS = 63
_ALL_BUT_SIGN = 2**_BITS - 1


@part
def _pop(flow: Flow) -> None:
    flow.holes -= flow.got & 1
    flow.got = flow.got >> 1 & _ALL_BUT_SIGN
    flow.head += 1


@part
def _expire(air: Air, at: int, now: int) -> None:
    flow = air.flows[at]
    while flow.head < flow.tail and air.arrivals[at, flow.head % RING] + LIFETIME <= now:
        flow.dropped += 1 - (flow.got & 1)
        _pop(flow)


@part
def catch_up(air: Air, at: int, now: int) -> None:
    flow = air.flows[at]
    while flow.next_packet <= now:
        _expire(air, at, flow.next_packet)
        if flow.tail - flow.head - flow.holes < QUEUE:
            gap, first, tail = flow.gap, flow.next_packet, flow.tail
            count = min(QUEUE - tail + flow.head + flow.holes, 1 + (now - first) // gap)
            for packet in range(count):
                air.arrivals[at, (tail + packet) & (RING - 1)] = first + packet * gap
            flow.tail, flow.next_packet = tail + count, first + count * gap
        else:
            full_until = min(now + 1, air.arrivals[at, flow.head % RING] + LIFETIME)
            refused = -((flow.next_packet - full_until) // flow.gap)
            flow.dropped += refused
            flow.next_packet += refused * flow.gap
    _expire(air, at, now)


@part
def ready_at(air: Air, node: Node) -> int:
    """From when it has something to send."""
    if node.ready == NOBODY:
        node.ready = NEVER
        for at in range(node.first_flow, node.first_flow + node.flows):
            flow = air.flows[at]
            missing = flow.batch - (flow.tail - flow.head)
            if missing <= 0 or at == node.owed:
                node.ready = 0
            else:
                node.ready = min(node.ready, max(0, flow.next_packet + (missing - 1) * flow.gap))
    return node.ready


@part
def aggregate(air: Air, at: int, most: int) -> int:
    """Take the packets for one transmission, and count them."""
    flow = air.flows[at]
    if flow.tail - flow.head < flow.batch:
        return 0
    packets = min(most, flow.tail - flow.head)
    last = packets - 1
    if flow.got:
        packets = 0
        for place in range(min(ACK_SPAN, flow.tail - flow.head)):
            if not flow.got >> place & 1 and packets < most:
                packets, last = packets + 1, place
    flow.packets = packets
    if packets:
        flow.expires = air.arrivals[at, (flow.head + last) % RING] + LIFETIME
    return packets


@part
def receive(air: Air, flow: Flow) -> bool:
    """Draw the fate of each packet of a transmission. True if any arrived."""
    hazards, before, place = air.hazards[flow.receiver], flow.holes, 0
    is_harmed = air.nodes[flow.receiver].is_harmed
    if not (flow.got or is_harmed):
        flow.got, flow.holes = (1 << flow.packets) - 1, flow.packets
    else:
        for packet in range(flow.packets):
            while flow.got >> place & 1:
                place += 1
            if not is_harmed or survives(air, hazards[packet]):
                flow.got |= np.int64(1) << place  # type: ignore[assignment]
                flow.holes += 1
            place += 1
    flow.delivered += flow.holes - before
    return flow.holes > before


@part
def survives(air: Air, hazard: float) -> bool:
    return hazard == 0 or (hazard < _HOPELESS and draw(air) < exp(-hazard))


@part
def acknowledge(flow: Flow) -> None:
    if flow.holes < _BITS and flow.got == (1 << flow.holes) - 1:
        flow.head, flow.got, flow.holes = flow.head + flow.holes, 0, 0
    while flow.got & 1:
        _pop(flow)
