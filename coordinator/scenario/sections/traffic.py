"""The `traffic` section: the load in packets that its keys come to."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from coordinator.scenario.parsing import limits
from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.parsing.traffic_spec import MOST_PACKETS, TrafficKeys
from coordinator.scenario.sections.places import (
    by_name,
    for_each_cell,
    numbers_by_cell,
    read_number,
)
from formats.findings import Key
from formats.graph import Graph
from wire.messages.physical import Physical
from wire.messages.traffic import Traffic
from wire.names import counted, figure

_KEY = ("traffic",)
_PACKET_BYTES = 1500
WAYS = ("load", "uplink")


class Demand(NamedTuple):
    """`loads` has for each cell what is offered to each of its stations, and then by each."""

    traffic: Traffic
    loads: tuple[tuple[float, ...], ...]
    has_uplink: bool
    slot_ms: float | None

    def changed(
        self, way: str, value: Any, key: Key, graph: Graph, seed: int, problems: Problems
    ) -> "Demand":
        """A mapping may name only some cells, except at the start."""
        if way == "uplink" and not self.has_uplink:
            problems.fail(key, "stations send only on a physical radio with `access: frames`")
        bounds, loads = (0, limits.RATE), list(self.loads)
        entries: Iterable[tuple[int, Key, Any]]
        is_by_name = isinstance(value, dict) and not isinstance(value.get("uniform"), list)
        if is_by_name and key[0] == "events":
            entries = by_name(value, key, graph, problems)
        elif is_by_name or isinstance(value, list):
            entries = [(c, *e) for c, e in enumerate(for_each_cell(value, key, graph, problems))]
        else:
            numbers = numbers_by_cell(value, key, bounds, graph, seed, problems)
            entries = [(cell, key, number) for cell, number in enumerate(numbers)]
        for cell, at, entry in entries:
            count = len(loads[cell]) // 2
            if not isinstance(entry, list):
                new = (read_number(entry, at, *bounds, problems) / count,) * count
            elif len(entry) == count:
                new = tuple(
                    read_number(v, (*at, n), *bounds, problems) for n, v in enumerate(entry)
                )
            else:
                has = f"cell {graph.cells[cell]!r} has {counted(count, 'station')}"
                problems.fail(at, f"has {len(entry)} loads, but {has}")
            loads[cell] = new + loads[cell][count:] if way == "load" else loads[cell][:count] + new
        packets = tuple(math.fsum(own) / self.traffic.packet_rate for own in loads)
        _check_peak(traffic := self.traffic._replace(loads=packets), key, problems)
        return self._replace(traffic=traffic, loads=tuple(loads))


def read_traffic(
    keys: TrafficKeys, graph: Graph, radio: Physical | None, seed: int, problems: Problems
) -> Demand:
    radio_slot_ms, has_frames = radio and radio.slot_ms, bool(radio and radio.access == "frames")
    duty, burst = keys.duty or 0.5, keys.burst or 100
    if keys.load is None:
        problems.fail((*_KEY, "load"), "this key is required")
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
    if has_frames and not 1400 <= (keys.packet or _PACKET_BYTES) <= 1600:
        cause = "sizes only the queue's packets; on the air, every packet has 1,472 bytes"
        problems.warn((*_KEY, "packet"), cause)
    counts = (len(radio.stations_of(cell)) if radio else 1 for cell in range(len(graph.cells)))
    traffic = Traffic(keys.arrivals, (), packet_rate, keys.buffer, duty, burst)
    demand = Demand(traffic, tuple((0.0,) * 2 * count for count in counts), has_frames, slot_ms)
    for way in WAYS[: 1 + (keys.uplink is not None)]:
        demand = demand.changed(way, getattr(keys, way), (*_KEY, way), graph, seed, problems)
    return demand


def refuse_idle_senders(radio: Physical, problems: Problems) -> None:
    if radio.access in ("share", "interfere"):
        cause = (
            f"under `access: {radio.access}` an idle cell would hold the air, and delays be wrong"
        )
        problems.fail(_KEY, f"{cause}; traffic on a shared radio needs `access: frames`")


def _check_peak(traffic: Traffic, key: Key, problems: Problems) -> None:
    peak = max(traffic.loads) / (traffic.duty if traffic.arrivals == "on-off" else 1)
    cause = f"{figure(peak)} packets arrive in one slot"
    if peak > MOST_PACKETS:
        problems.fail(key, f"{cause}, which is over the limit; give a larger `packet`")
    if peak > traffic.buffer:
        problems.warn(
            (*_KEY, "buffer"),
            f"{cause}, and the buffer holds {traffic.buffer:,}, so packets are dropped however "
            "fast the channel is; give a larger `buffer` or `packet`",
        )
