"""JSON: node-link, NetJSON, neighbor lists, GeoJSON, a run's own network, or a list of records."""

import re
from dataclasses import replace
from typing import Any

from formats.findings import FileReading, Findings
from formats.graph import Graph, make_graph
from formats.graphs import node_link, sites
from formats.graphs.neighbor_lists import from_lists
from formats.numbers import to_number
from formats.options import GraphOptions
from formats.tables.objects import ObjectTable, Record, as_text, parse_json, table_in
from formats.tables.table import Table


def recognizes(text: str) -> bool:
    return re.search(r'\A\s*(?://.*\n\s*)?(\{\s*["}]|\[\s*[\[{\]])', text) is not None


def read(text: str, label: str, options: GraphOptions, findings: Findings) -> Graph | Table:
    """A table is yet to be read, as any other."""
    whole = parse_json(text, label, findings)
    data = _mapping(whole)
    if data.get("type") == "Feature":
        data = {"features": [data]}
    if isinstance(data.get("features"), list):
        return _read_features(data, label, options, findings)
    graphs = _list(data.get("collection", [data.get("graph") if "nodes" not in data else data]))
    graphs = [g for g in map(_mapping, graphs) if isinstance(g.get("nodes"), list)]
    if len(graphs) == 1:
        return _read_node_link(graphs[0], label, options, findings)
    is_own = {"version", "cells", "edges", "means"} <= data.keys()
    lists = {n: [*map(as_text, others)] for n, others in data.items() if isinstance(others, list)}
    if is_own or (len(lists) == len(data) and any(n in lists for r in lists.values() for n in r)):
        for key in ("range_m", "columns", "where", "ignore", "threshold", "below"):
            if getattr(options, key) is not None:
                findings.add(
                    ("topology", key), "does not apply: this file has only cells and edges"
                )
        return _read_own(data, label, findings) if is_own else from_lists(lists, label, findings)
    if graphs or not (table := table_in(whole, label, "topology", findings)):
        forms = "one graph with `nodes` and `links`, a list of sites or links, or neighbor lists"
        findings.fail_at(label, f"this JSON is not a topology: expected {forms}")
    return table


def _read_own(data: dict[str, Any], label: str, findings: Findings) -> Graph:
    """The network.json of a run folder."""
    cells = [*map(as_text, _list(data["cells"]))]
    places = {str(at): at for at in range(len(cells))}
    try:
        pairs = [(places[one], places[other]) for one, other in data["edges"]]
        positions = [(to_number(x), to_number(y)) for x, y in data.get("positions") or ()]
        points = [link["position"] for link in data.get("physical", {}).get("links", ())]
        heights = tuple(to_number(point[2]) for point in points if point)
        floors = tuple(map(to_number, data.get("floors") or ()))
        if len(set(cells)) < len(cells) or {*map(len, (positions, heights, floors))} - {
            0,
            len(cells),
        }:
            raise ValueError
    except (LookupError, TypeError, ValueError, AttributeError):
        findings.fail_at(label, "this network.json is damaged")
    findings.note(FileReading(label, "a run's network"))
    graph = make_graph(cells, pairs, positions, label, findings)
    return replace(graph, heights=heights or None, floors=floors or None)


def _read_node_link(
    data: dict[str, Any], label: str, options: GraphOptions, findings: Findings
) -> Graph:
    def records(key: str, fields: tuple[str, ...]) -> list[Record]:
        """An entry may be a bare name, or a bare list of its ends."""
        found: list[Record] = []
        for at, one in enumerate(_list(data.get(key)), 1):
            bare = dict(zip(fields, [one] if key == "nodes" else _list(one), strict=False))
            found.append((f"{label}: {key}[{at}]", one if isinstance(one, dict) else bare))
        return found

    key = "links" if "links" in data else "edges"
    is_placed = options.range_m is not None or options.for_radio
    if not isinstance(data.get(key), list) and not is_placed:
        findings.fail_at(label, "expected a list named `links` or `edges` beside `nodes`")
    listed = records("nodes", ("id",)), records(key, ("source", "target", "weight"))
    return node_link.read(listed, data.get("directed") is True, "json", label, options, findings)


def _read_features(
    data: dict[str, Any], label: str, options: GraphOptions, findings: Findings
) -> Graph:
    system = str(_mapping(_mapping(data.get("crs")).get("properties")).get("name", "CRS84"))
    on_globe = system.endswith(("CRS84", "4326", "4269", "4258", "4283", "4617"))
    if not on_globe:
        findings.warn_at(label, f"its coordinates are in {system}, and were taken as meters")
    records: list[Record] = []
    for at, feature in enumerate(map(_mapping, data["features"])):
        place, geometry = f"{label}: features[{at + 1}]", _mapping(feature.get("geometry"))
        point = _list(geometry.get("coordinates"))
        if geometry.get("type") == "MultiPoint" and len(point) == 1:
            point = _list(point[0])
        elif geometry.get("type", "Point") != "Point":
            findings.add_at(place, f"a site is a Point, and this is a {geometry['type']}")
            continue
        own = {"id": feature["id"]} if "id" in feature else {}
        fields = own | _mapping(feature.get("properties"))
        records.append((place, {"geometry": None, **fields} | {"geometry": point[:3] or None}))
    table = ObjectTable(records, label, "topology", findings)
    return sites.read(table, options, "geojson", sites.first_column(table, on_globe))


def _mapping(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []
