"""The `traffic` section: its keys, and the load in packets that they come to."""

from typing import Annotated

from coordinator.scenario import limits
from coordinator.scenario.keys import Lower, Number, Section, Whole, field
from coordinator.scenario.physical_spec import PerCell
from coordinator.scenario.places import numbers_by_cell
from coordinator.scenario.problems import Problems
from formats.graph import Graph
from wire import traffic
from wire.names import figure

_KEY = ("traffic",)
_PACKET_BYTES, _MOST_PACKETS = 1500, 10**9


class Traffic(Section):
    """Gives each cell a queue of packets. Without it, a cell always has data to send."""

    load: PerCell = field(..., "Per cell: the mean rate offered, in the channels' unit.")
    arrivals: Annotated[traffic.Arrivals, Lower] = field("poisson", "How packets arrive.")
    buffer: Whole = field(5000, "The most packets that a queue holds.", ge=1, le=_MOST_PACKETS)
    packet: Number | None = field(
        None,
        "A packet's size. With `physical` or `slot_ms` it is in bytes, by default 1,500. Else it "
        "is the rate that sends one packet in a slot, by default 1.",
        ge=1 / limits.RATE,
        le=limits.RATE,
    )
    slot_ms: Number | None = field(
        None, "Without `physical`: a slot's length. Rates then count as Mbit/s.", ge=1e-3, le=1e12
    )
    duty: Number | None = field(
        None, "`on-off`: the share of the time that a source is on. Default: 0.5.", gt=0, lt=1
    )
    burst: Number | None = field(
        None, "`on-off`: the mean slots for which it stays on. Default: 100.", ge=1, le=1e15
    )


def read_traffic(
    keys: Traffic, graph: Graph, radio_slot_ms: float | None, seed: int, problems: Problems
) -> traffic.Traffic:
    duty, burst = keys.duty or 0.5, keys.burst or 100
    if radio_slot_ms and keys.slot_ms not in (None, radio_slot_ms):
        problems.add((*_KEY, "slot_ms"), f"physical.slot_ms is {radio_slot_ms:g}; leave this out")
    if keys.arrivals == "poisson":
        for name in (name for name in ("duty", "burst") if getattr(keys, name)):
            problems.add((*_KEY, name), "has no meaning without `arrivals: on-off`")
    elif burst * (1 - duty) < duty * (1 - 1e-9):
        cause = f"a pause lasts at least a slot, so give a burst of {duty / (1 - duty):g} or more"
        problems.add((*_KEY, "duty"), cause)
    packet_rate = keys.packet or 1.0
    if slot_ms := radio_slot_ms or keys.slot_ms:
        packet_rate = 8 * (keys.packet or _PACKET_BYTES) / (1000 * slot_ms)
    offered = numbers_by_cell(keys.load, (*_KEY, "load"), (0, limits.RATE), graph, seed, problems)
    loads = tuple(load / packet_rate for load in offered)
    peak = max(loads) / (duty if keys.arrivals == "on-off" else 1)
    cause = f"{figure(peak)} packets arrive in one slot"
    if peak > _MOST_PACKETS:
        problems.fail((*_KEY, "load"), f"{cause}, which is over the limit; give a larger `packet`")
    if peak > keys.buffer:
        problems.warn(
            (*_KEY, "buffer"),
            f"{cause}, and the buffer holds {keys.buffer:,}, so packets are dropped however fast "
            "the channel is; give a larger `buffer` or `packet`",
        )
    return traffic.Traffic(keys.arrivals, loads, packet_rate, keys.buffer, duty, burst)
