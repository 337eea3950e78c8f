"""What a run of the kernel says of each cell and of each station."""

from typing import NamedTuple

import numpy as np

from physics import timing
from physics.frames.site import Played, Site
from physics.frames.state import NOISE
from physics.timing import PAYLOAD_BITS, SECOND
from physics.units import Array, Indexes

# What a sender's power counts for where the two hear each other, and meet only by ill luck.
_BY_CHANCE = 0.02
_LONGEST_WAIT = timing.LIFETIME // 2


class Answer(NamedTuple):
    """For each member. `capacity` is the Mbit/s that it delivers, and any that it has to spare.

    `retries` is the share of the packets that it sends which do not arrive.
    """

    capacity: Array
    airtime: Array
    busy: Array
    retries: Array


class Link(NamedTuple):
    """One direction between a cell and a station, which counts from 0 within its cell."""

    station: int
    is_uplink: bool
    mbps: float
    # The share of its frames that are lost, and the member that is loudest while it receives.
    lost: float
    loudest: int | None


def read(site: Site, played: Played) -> Answer:
    nodes, flows, seconds = played.air.nodes, played.air.flows, played.seconds
    count, owners = played.owners[-1] + 1, played.owners[flows["sender"]]
    mbps, keeps_up = _delivered(site, played)
    capacity = np.bincount(owners, mbps, count).astype(float)
    busy = nodes["waited"][played.owners.searchsorted(np.arange(count))] / SECOND / seconds
    airtime = np.bincount(played.owners, nodes["sent_for"]) / SECOND / seconds
    stations = nodes["sent_for"] * (np.diff(played.owners, prepend=-1) == 0)
    # An access point also waits for its own stations.
    busy = (busy - np.bincount(played.owners, stations) / SECOND / seconds).clip(0, 1)
    if site.coverage.physical.loads:
        members = site.owner[played.nodes[played.owners.searchsorted(np.arange(count))]]
        is_served = np.bincount(owners, keeps_up, count) == site.flow_counts[members]
        most = np.zeros(count)
        np.maximum.at(most, owners, _top_mbps(played))
        could = np.minimum(most, np.bincount(owners, _if_full(played, seconds), count))
        capacity = np.where(is_served, np.maximum(capacity, could), capacity)
    sent, arrived = (np.bincount(owners, flows[name], count) for name in ("sent", "delivered"))
    retries = ((sent - arrived) / np.maximum(sent, 1)).clip(0, 1)
    return Answer(capacity, airtime.clip(0, 1), busy, retries)


def _delivered(site: Site, played: Played) -> tuple[Array, Array]:
    """A flow that keeps up delivers just what it is offered, whatever waited as the run ended."""
    flows, loads = played.air.flows, site.loads[played.flows]
    backlog = flows["tail"] - flows["head"] - flows["holes"]
    mbps = flows["delivered"] * (PAYLOAD_BITS / 1e6 / played.seconds)
    slack = 2 * site.effort.runs * timing.MOST_PACKETS * PAYLOAD_BITS / 1e6 / played.seconds
    # A run may be too short for a thin flow that is starved to lose any packet.
    is_prompt = backlog * flows["gap"] < np.maximum(_LONGEST_WAIT, 2 * flows["gap"])
    keeps_up = (flows["dropped"] == 0) & (backlog < timing.QUEUE / 2) & (mbps > loads - slack)
    keeps_up &= is_prompt
    return np.where(keeps_up, loads, np.minimum(mbps, loads)), keeps_up


def _if_full(played: Played, seconds: float) -> Array:
    """What each flow would deliver if its transmissions were full, and its sender never idle."""
    nodes, flows = played.air.nodes, played.air.flows
    added = flows["room_time"] + flows["tries"] * timing.ACCESS
    time = nodes["sent_for"] + nodes["waited"] + np.bincount(flows["sender"], added, len(nodes))
    packets = flows["room"] * flows["delivered"] / np.maximum(flows["sent"], 1)
    mbps: Array = packets * PAYLOAD_BITS * timing.US / np.maximum(time[flows["sender"]], 1)
    # One that was offered too little to send at all is taken to be as free as the air.
    free = 1 - nodes["waited"][flows["sender"]] / SECOND / seconds
    return np.where(flows["tries"] > 0, mbps, _top_mbps(played) * free)


def _top_mbps(played: Played) -> Array:
    flows = played.air.flows
    top: Array = timing.TOP_MBPS[flows["widest"], flows["mcs"]]
    return top


def links(site: Site, played: Played, member: int) -> list[Link]:
    """Those of one member, by its place among the played."""
    flows, first = played.air.flows, played.owners.searchsorted(member)
    found, mbps = [], _delivered(site, played)[0]
    for at in np.flatnonzero(played.owners[flows["sender"]] == member):
        flow = flows[at]
        sender, receiver = int(flow["sender"]), int(flow["receiver"])
        harm = _harm(played, sender, receiver, _BY_CHANCE)
        unanswered = flow["misses"] / max(1, flow["misses"] + flow["tries"])
        lost = max(unanswered, 1 - flow["delivered"] / flow["sent"] if flow["sent"] else 0, 0)
        node = played.nodes[played.owners.searchsorted(harm.argmax())]
        loudest = int(site.owner[node]) if harm.max() > _BY_CHANCE * NOISE else None
        station = max(sender, receiver) - int(first) - 1
        found.append(Link(station, sender > receiver, float(mbps[at]), float(lost), loudest))
    return found


def sinr(played: Played, member: int) -> float:
    """At its first station, with the mean power of the senders that the member does not hear."""
    first = int(played.owners.searchsorted(member))
    noise = NOISE << played.air.nodes["widest"][first]
    unwanted = noise + _harm(played, first, first + 1, 0).sum()
    return float(played.air.gain[first, first + 1] / unwanted)


def _harm(played: Played, sender: int, receiver: int, if_heard: float) -> Array:
    """Each other member's mean power at the receiver."""
    air, owners = played.air, played.owners
    spans, own = air.nodes["widest"], air.channel[sender]
    sensed = air.gain[:, sender] * air.noticed[air.channel, spans, own]
    is_heard: Indexes = sensed >= air.settings["sense"][0]
    powers = air.gain[:, receiver] * air.shares[air.channel, spans, own, spans[receiver]]
    shares = air.nodes["sent_for"] / SECOND / played.seconds * (owners != owners[sender])
    weights = powers * shares * np.where(is_heard, if_heard, 1)
    return np.bincount(owners, weights).astype(float)
