"""Takes the radios that are not ours out of a site list, and makes outside networks of them."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

from formats.findings import Findings
from formats.graph import Column, Graph
from formats.wifi_names import channel_in, label
from physics.wifi_channels import CENTERS


def with_only_ours(graph: Graph, is_ours: Sequence[bool], place: str, findings: Findings) -> Graph:
    """For a graph that has positions, and no edges yet."""
    if all(is_ours):
        return graph
    if not any(is_ours):
        findings.fail_at(place, "none of its radios is ours")
    theirs = (cell for cell, flag in enumerate(is_ours) if not flag)
    networks = [_as_outside(graph, cell, place, findings) for cell in theirs]

    def kept(values: Sequence[Any] | None) -> Any:
        return values and tuple(compress(values, is_ours))

    columns = {
        kind: Column(c.title, kept(c.values), kept(c.places)) for kind, c in graph.radios.items()
    }
    return replace(
        graph,
        cells=kept(graph.cells),
        positions=kept(graph.positions),
        heights=kept(graph.heights),
        floors=kept(graph.floors),
        radios={kind: c for kind, c in columns.items() if any(v is not None for v in c.values)},
        outside=tuple(filter(None, networks)),
    )


def _as_outside(graph: Graph, cell: int, place: str, findings: Findings) -> dict[str, Any] | None:
    assert graph.positions and graph.heights
    name, values = graph.cells[cell], {kind: c.values[cell] for kind, c in graph.radios.items()}
    try:
        channel = channel_in((values["channel"].channel if "channel" in values else None) or "")
    except ValueError:
        findings.warn_at(place, f"left out {name}, which is not ours and has no channel")
        return None
    height = [graph.heights[cell]] if any(graph.heights) else []
    keys = {
        "name": name,
        "kind": "wifi",
        "position": [*graph.positions[cell], *height],
        "channel": label(channel, CENTERS),
        "tx_dbm": values.get("power"),
        "load": values.get("load"),
    }
    return {key: value for key, value in keys.items() if value is not None}
