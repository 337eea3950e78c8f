"""The `traffic` section: the load in packets that its keys come to."""

from coordinator.scenario.parsing import limits
from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.parsing.traffic_spec import MOST_PACKETS, TrafficKeys
from coordinator.scenario.sections.places import numbers_by_cell
from formats.graph import Graph
from wire.names import figure
from wire.traffic import Traffic

_KEY = ("traffic",)
_PACKET_BYTES = 1500


def read_traffic(
    keys: TrafficKeys, graph: Graph, radio_slot_ms: float | None, seed: int, problems: Problems
) -> Traffic:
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
    if peak > MOST_PACKETS:
        problems.fail((*_KEY, "load"), f"{cause}, which is over the limit; give a larger `packet`")
    if peak > keys.buffer:
        problems.warn(
            (*_KEY, "buffer"),
            f"{cause}, and the buffer holds {keys.buffer:,}, so packets are dropped however fast "
            "the channel is; give a larger `buffer` or `packet`",
        )
    return Traffic(keys.arrivals, loads, packet_rate, keys.buffer, duty, burst)
