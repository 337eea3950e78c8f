"""Turns a site list's columns into the keys that they stand for, unless those keys are given.

So a run's stored scenario has them as keys, whatever later releases make of the file.
"""

from statistics import median
from typing import Any

from coordinator.scenario.parsing.physical_spec import PhysicalKeys
from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.parsing.spec import ChannelsKeys
from coordinator.scenario.parsing.traffic_spec import TrafficKeys
from coordinator.scenario.sections.channels.wifi import centers_in, widened
from coordinator.scenario.sections.policy.fixed_plan import is_silent
from formats.graph import Column, Graph
from formats.wifi_names import channel_in, label
from physics.wifi_channels import WIDTHS, band_of
from wire.names import listing
from wire.physical import Channel

_KEY = ("topology", "file")
_BANDS = {2.4: "1-14", 5: "36-177"}
NOT_TAKEN = "the channels are not taken from"


def adopt_columns(sections: dict[str, Any], graph: Graph, problems: Problems) -> None:
    physical: PhysicalKeys = sections["physical"]
    traffic: TrafficKeys = sections.get("traffic") or TrafficKeys()
    needs_frames = None if physical.has_frames else "it needs `access: frames`"
    given = {
        "power": "tx_dbm" in physical.model_fields_set and "physical.tx_dbm",
        "clients": (physical.clients and "physical.clients")
        or (physical.stations and "physical.stations"),
        "load": traffic.load is not None and "traffic.load",
    }
    for kind, key in given.items():
        if not (column := graph.radios.get(kind)):
            continue
        why = f"{key} is given" if key else needs_frames if kind == "clients" else None
        if why:
            cause = f"left out the column {column.title}, since {why}"
            problems.warn(_KEY, f"{cause}; topology.ignore ends this warning")
        elif kind == "power":
            physical.tx_dbm = _by_name(column, graph, problems)
        elif kind == "clients":
            # A cell with no client still has a station, to carry any load.
            counts = tuple(count if count is None else max(1, count) for count in column.values)
            physical.clients = _by_name(column._replace(values=counts), graph, problems)
        else:
            traffic.load, sections["traffic"] = _by_name(column, graph, problems), traffic
    channels: ChannelsKeys = sections["channels"]
    if "channel" in graph.radios and channels.model_fields_set.isdisjoint(
        ("count", "names", "wifi")
    ):
        _adopt_channels(graph, channels, physical, problems)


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
    """All the plan's spectrum, at each width up to its widest. A cell keeps its band."""
    column, held = graph.radios["channel"], dict[str, Channel]()
    for name, place, text in zip(graph.cells, column.places, column.values, strict=True):
        try:
            if not is_silent(text):
                held[name] = channel_in(text, centers_in(keys.band_ghz))
        except ValueError as error:
            problems.warn_at(place, f"{NOT_TAKEN} {column.title}: {error}")
            return
    used = {*held.values()}
    if not used or physical.frequency_ghz is not None or physical.bandwidth_mhz > 20:
        return
    if not physical.has_frames and any(channel[1:] for channel in used):
        problems.warn(_KEY, f"{NOT_TAKEN} it: wide ones need `access: frames`")
        return
    channels: list[Channel] = [
        (mhz,) for mhz in sorted({mhz for channel in used for mhz in channel})
    ]
    if keys.widths is None:
        channels = widened(channels, WIDTHS[: max(map(len, used)).bit_length()])
    keys.wifi = [*map(label, channels)]
    if keys.allowed is None and len({band_of(channel[0]) for channel in used}) > 1:
        keys.allowed = {name: _BANDS[band_of(own[0])] for name, own in held.items()}
