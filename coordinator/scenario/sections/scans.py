"""Turns what the access points measured into the keys that it stands for, unless they are given."""

from statistics import median
from typing import Any

from coordinator.scenario.parsing.document import as_typed
from coordinator.scenario.parsing.physical_spec import PhysicalKeys
from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.parsing.spec import ChannelsKeys
from coordinator.scenario.parsing.traffic_spec import TrafficKeys
from formats.graph import Graph
from formats.iw.folder import ASSUMED_DBM
from wire.names import listing

_KEY = ("topology", "file")
# A station's level is what its access point hears of it. It is taken to send as loud as the access
# point, and at least so loud. That errs toward a weak downlink.
_LEAST_STATION_DBM = 15.0
# Of a station, where no radio has any.
_USUAL_LEVEL_DBM = -55.0


def adopt_scans(sections: dict[str, Any], graph: Graph, problems: Problems) -> None:
    physical: PhysicalKeys = sections["physical"]
    channels: ChannelsKeys = sections["channels"]
    powers = [dbm or ASSUMED_DBM for dbm in graph.radios["power"].values]
    if "tx_dbm" not in physical.model_fields_set:
        physical.tx_dbm = _by_name(powers, graph)
    if channels.wifi and not channels.country and graph.countries[1:]:
        cause = f"the access points are set to the countries {listing(graph.countries)}"
        problems.fail(_KEY, f"{cause}; name the right one in channels.country")
    if channels.wifi and not channels.country and graph.countries:
        channels.country = graph.countries[0]
    if physical.stations is None and physical.station_m is None:
        _adopt_stations(physical, powers, graph)
    traffic: TrafficKeys = sections.get("traffic") or TrafficKeys()
    if "load" in graph.radios and traffic.load is None and physical.has_frames:
        traffic.load = _by_name(_loads(graph, "load", problems), graph)
        traffic.uplink = traffic.uplink or _by_name(_loads(graph, "uplink", problems), graph)
        sections["traffic"] = traffic


def _adopt_stations(physical: PhysicalKeys, powers: list[float], graph: Graph) -> None:
    given = (
        {"model": physical.path_loss} if isinstance(physical.path_loss, str) else physical.path_loss
    )
    if not isinstance(given := given or {}, dict) or given.get("model", "measured") != "measured":
        return
    heard = graph.radios["stations"].values
    usual = median([dbm for own in heard for dbm in own] or [_USUAL_LEVEL_DBM])
    # A radio with no station still gets one, to carry any load.
    losses = [
        [max(dbm, _LEAST_STATION_DBM) - level for level in own or [usual]]
        for dbm, own in zip(powers, heard, strict=True)
    ]
    is_listed = physical.has_frames and physical.clients is None
    if is_listed:
        physical.clients = _by_name([*map(len, losses)], graph)
    each = losses if is_listed else [*map(median, losses)]
    physical.path_loss = {"station_loss_db": _by_name(each, graph)} | given


def _loads(graph: Graph, kind: str, problems: Problems) -> list[float]:
    values = graph.radios[kind].values
    if blank := [name for name, mbps in zip(graph.cells, values, strict=True) if mbps is None]:
        cause = f"the stations of cell {listing(blank)} have no counters"
        problems.warn(_KEY, f"{cause}, so it got the median load")
    usual = median(mbps for mbps in values if mbps is not None)
    return [usual if mbps is None else mbps for mbps in values]


def _by_name(values: list[Any], graph: Graph) -> Any:
    return as_typed(dict(zip(graph.cells, values, strict=True)))
