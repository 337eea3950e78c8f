"""All that the kernel reads and writes. Times are in nanoseconds, and powers in `NOISE`s."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from physics.compiled import part

# A receiver's noise. Powers are whole numbers, so that their sums are exact on any machine.
NOISE = 1024
NEVER, NOBODY = 2**62, -1
# What a node does.
CONTENDS, SENDS, REPLIES, AWAITS, PAUSES = range(5)
# What it sends. A burst is an outside network's, and yields to nobody.
DATA, REQUEST, ACK, BEACON, BURST = range(5)
_MODULUS = 2**31 - 1


class Node:
    """An access point or a station.

    Only a cell's first node, and one with something to send, does clear channel assessment (CCA).
    The others merely reply.
    """

    # Its place in `cca_nodes`, or NOBODY; and that of its timer.
    cca: int
    timer: int
    # Its flows lie side by side, and are served in turn.
    first_flow: int
    flows: int
    turn: int
    # From when it has something to send, or NOBODY if that is to be worked out anew.
    ready: int
    state: int
    window: int
    last_window: int
    backoff: int
    # Since when it has found the air idle, or NEVER; and when its NAV, or an EIFS, ends.
    idle_from: int
    nav_until: int
    # The flow whose block ack it missed.
    owed: int
    # Its own frame.
    frame: int
    flow: int
    to: int
    # A width, as the times that 20 MHz is doubled.
    span: int
    began: int
    ends: int
    # The span of its channel, and that for which its rows of `power` and `sensed` were worked out.
    widest: int
    cached_span: int
    is_recent: int
    # While it is locked on a frame that is for it: the frame's power, the noise and interference
    # beside it, how much of those does no harm, and how far the hazards have been added up. They
    # grow by `counted`, which follows `unwanted` in steps.
    signal: int
    unwanted: int
    counted: int
    harmless_up_to: int
    exposed_to: int
    is_harmed: int
    # For bursts: one lasts so long in each period. For beacons: when the next is due.
    burst: int
    period: int
    beacon_at: int
    # Results: its time on the air, and the time for which others held it.
    sent_for: int
    waited: int
    is_cca_busy: int
    since: int


class Flow:
    """Packets from one node to another, which are numbered as they come."""

    sender: int
    receiver: int
    gap: int
    next_packet: int
    # The packets that must be queued before any is sent.
    batch: int
    head: int
    tail: int
    # Of the packets from the head on, those that the receiver has: a bit each, and their count.
    got: int
    holes: int
    mcs: int
    adapts: int
    widest: int
    # As if all the power were in 20 MHz: at the last frame to arrive, and the last acknowledged.
    sinr: float
    known: float
    # Its last transmission: the packets, and when the newest of them expires.
    packets: int
    expires: int
    # Results. `room` is the packets that its transmissions could have held.
    delivered: int
    dropped: int
    tries: int
    sent: int
    room: int
    room_time: int
    misses: int


RESULTS = {
    "nodes": ("sent_for", "waited"),
    "flows": ("delivered", "dropped", "tries", "sent", "room", "room_time", "misses"),
}


class Settings:
    # From these powers a frame is locked on, and summed power makes the air busy.
    sense: int
    energy: int
    count_from: int
    end: int
    random: int
    # About the nanoseconds that it takes, in all and for each event. With too many, it ends early.
    work: int
    work_an_event: int
    most_work: int
    counted: int
    # How many nodes `recent` lists.
    recent: int


class Air(NamedTuple):
    """In the tables of powers, a row is a sender."""

    settings: Sequence[Settings]
    nodes: Sequence[Node]
    flows: Sequence[Flow]
    # All of a sender's power, and each node's channel.
    gain: NDArray[np.int64]
    channel: NDArray[np.int64]
    # By a sender's channel and span, and a receiver's: the share of the power that falls there, and
    # the share that counts as energy on the receiver's primary.
    shares: NDArray[np.float64]
    noticed: NDArray[np.float64]
    cca_nodes: NDArray[np.int64]
    # Of each sender's last frame: its power at each node's primary, which is negative if the node
    # cannot lock on it; and its energy at each node that does CCA.
    power: NDArray[np.int64]
    sensed: NDArray[np.int64]
    # For each timer: when it next acts, and for whom. A cell's other stations share one.
    due: NDArray[np.int64]
    acts: NDArray[np.int64]
    # The sums of those two tables over all who send.
    level: NDArray[np.int64]
    energy: NDArray[np.int64]
    # For each node: the sender that it is locked on, or itself; since when; and at what power.
    lock: NDArray[np.int64]
    locked_at: NDArray[np.int64]
    locked_power: NDArray[np.int64]
    # The nodes that send or have just stopped; and room for another list of nodes.
    recent: NDArray[np.int64]
    concerned: NDArray[np.int64]
    # For each node, that of each packet of the frame that it receives.
    hazards: NDArray[np.float64]
    # For each flow, when its packets came, in a ring.
    arrivals: NDArray[np.int64]


@part
def draw(air: Air) -> float:
    """From 0 to 1, by Park and Miller's generator, which needs no unsigned arithmetic."""
    settings = air.settings[0]
    settings.random = settings.random * 48271 % _MODULUS
    return settings.random / _MODULUS
