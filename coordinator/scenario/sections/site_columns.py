"""Turns a site list's columns into the keys that they stand for, unless those keys are given.

So a run's stored scenario has them as keys, whatever later releases make of the file.
"""

from collections import defaultdict
from statistics import median
from typing import Any

from coordinator.scenario.parsing.document import as_typed
from coordinator.scenario.parsing.physical_spec import PhysicalKeys
from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.parsing.spec import ChannelsKeys
from coordinator.scenario.parsing.traffic_spec import TrafficKeys
from coordinator.scenario.sections.channels.wifi import widened
from coordinator.scenario.sections.policy.fixed_plan import is_silent
from coordinator.scenario.sections.scans import adopt_scans
from formats.graph import Column, Graph
from formats.wifi_names import centers_in, channel_in, label
from physics.wifi_channels import WIDTHS, band_of
from wire.messages.physical import Channel
from wire.names import listing

_KEY = ("topology", "file")
# For scans, and for a band whose radios have no channel yet: 1, 6 and 11; 36 to 48; and 5, 21, 37
# and 53.
_USUAL_MHZ = {
    2.4: (2412.0, 2437.0, 2462.0),
    5: (5180.0, 5200.0, 5220.0, 5240.0),
    6: (5975.0, 6055.0, 6135.0, 6215.0),
}


def adopt_columns(sections: dict[str, Any], graph: Graph, problems: Problems) -> None:
    physical: PhysicalKeys = sections["physical"]
    channels: ChannelsKeys = sections["channels"]
    if graph.tunings and channels.model_fields_set.isdisjoint(("count", "names", "wifi")):
        _adopt_channels(graph, channels, physical, problems)
    if graph.is_scanned:
        adopt_scans(sections, graph, problems)
    else:
        _adopt_numbers(sections, graph, problems)
        if tuned := graph.radios.get("channel"):
            _warn_of_doubts(tuned, problems)
    if graph.outside:
        _adopt_outside(graph, channels, physical, problems)


def _adopt_outside(
    graph: Graph, channels: ChannelsKeys, physical: PhysicalKeys, problems: Problems
) -> None:
    """They join those of `physical.outside`, where one of the same name takes their place."""
    given = physical.outside or []
    if not (physical.has_frames and channels.wifi):
        cause = "left out other people's networks, which need channels.wifi and `access: frames`"
        problems.warn(_KEY, cause)
    elif isinstance(given, list):
        names = [one.get("name") for one in given if isinstance(one, dict)]
        physical.outside = given + [
            as_typed(one) for one in graph.outside if one["name"] not in names
        ]


def _adopt_numbers(sections: dict[str, Any], graph: Graph, problems: Problems) -> None:
    physical: PhysicalKeys = sections["physical"]
    traffic: TrafficKeys = sections.get("traffic") or TrafficKeys()
    needing_frames = {"clients", "load"} if physical.shares else {"clients"}
    if physical.has_frames:
        needing_frames.clear()
    given = {
        "power": "tx_dbm" in physical.model_fields_set and "physical.tx_dbm",
        "clients": (physical.clients and "physical.clients")
        or (physical.stations and "physical.stations"),
        "load": traffic.load is not None and "traffic.load",
    }
    for kind, key in given.items():
        if not (column := graph.radios.get(kind)):
            continue
        left_out, remedy = (
            f"left out the column {column.title}",
            "topology.ignore ends this warning",
        )
        if key:
            problems.remark(problems.place(_KEY), f"{left_out}, since {key} is given; {remedy}")
        elif kind in needing_frames:
            problems.warn(_KEY, f"{left_out}, since it needs `access: frames`; {remedy}")
        elif kind == "power":
            physical.tx_dbm = _by_name(column, graph, problems)
        elif kind == "clients":
            # A cell with no client still has a station, to carry any load.
            counts = tuple(count if count is None else max(1, count) for count in column.values)
            physical.clients = _by_name(column._replace(values=counts), graph, problems)
        else:
            traffic.load, sections["traffic"] = _by_name(column, graph, problems), traffic


def _warn_of_doubts(column: Column, problems: Problems) -> None:
    places = defaultdict[str, list[str]](list)
    for place, tuning in zip(column.places, column.values, strict=True):
        if tuning.doubt:
            places[tuning.doubt].append(place)
    for doubt, (first, *others) in places.items():
        more = f", as in {len(others):,} more rows" if others else ""
        problems.warn_at(first, f"{doubt}{more}")


def _by_name(column: Column, graph: Graph, problems: Problems) -> dict[str, str]:
    usual = median(value for value in column.values if value is not None)
    usual = round(usual) if all(type(value) is not float for value in column.values) else usual
    cells = dict(zip(graph.cells, column.values, strict=True))
    if blank := [name for name, value in cells.items() if value is None]:
        problems.warn(
            _KEY, f"cell {listing(blank)} has no {column.title}, and got {usual:g}, the median"
        )
    return {name: repr(usual if value is None else value) for name, value in cells.items()}


def _adopt_channels(
    graph: Graph, keys: ChannelsKeys, physical: PhysicalKeys, problems: Problems
) -> None:
    """All the spectrum that the radios use, at each width up to the widest in its band."""
    column, used = graph.radios.get("channel") or graph.radios["band"], set[Channel]()
    centers = centers_in(keys.band_ghz)
    for place, tuning in zip(column.places, column.values, strict=True):
        try:
            if tuning.channel and not is_silent(tuning.channel):
                used.add(channel_in(tuning.channel, centers))
        except ValueError as error:
            problems.warn_at(place, f"left out this row's {column.title}: {error}")
    if not physical.has_frames and any(channel[1:] for channel in used):
        problems.warn(_KEY, "the channels are not taken from it: wide ones need `access: frames`")
        return
    channels = list[Channel]()
    for band, usual in _USUAL_MHZ.items():
        if own := [channel for channel in used if band_of(channel[0]) == band]:
            spectrum = {mhz for channel in own for mhz in channel}
            if graph.is_scanned:
                spectrum.update(usual)
            narrow = [(mhz,) for mhz in sorted(spectrum)]
            widths = WIDTHS[: max(map(len, own)).bit_length()]
            channels += widened([*narrow], widths) if keys.widths is None else narrow
        elif band in {keys.band_ghz or tuning.band for tuning in column.values}:
            channels += [(mhz,) for mhz in usual]
    if channels and physical.frequency_ghz is None and physical.bandwidth_mhz <= 20:
        if all(band_of(channel[0]) == 6 for channel in channels):
            keys.band_ghz = 6
        keys.wifi = [label(channel, centers_in(keys.band_ghz)) for channel in channels]
