"""A networkx graph, given from Python, as the keys of `topology`."""

import sys
from typing import Any

from coordinator.scenario.parsing.document import as_typed
from coordinator.scenario.parsing.problems import Problems

_KEY = ("topology",)


def adopt_graph(data: dict[str, Any], problems: Problems) -> None:
    """The graph may be the whole section, or its `edges`."""
    section, networkx = data.get("topology"), sys.modules.get("networkx")
    keys = dict(section) if isinstance(section, dict) else {"edges": section}
    if not networkx or not isinstance(graph := keys.pop("edges", None), networkx.Graph):
        return
    found: dict[str, Any] = {"cells": [*map(str, graph)]}
    places = [as_typed(place) for _, place in graph.nodes(data="pos")]
    if places and all(isinstance(place, list) and len(place) in (2, 3) for place in places):
        found["positions"] = dict(zip(found["cells"], places, strict=True))
    if "physical" in data and "positions" in found | keys:
        if graph.number_of_edges():
            problems.warn(_KEY, "the graph's edges are not used: the radio decides who interferes")
    elif graph.is_directed():
        found["neighbors"] = {str(node): [*map(str, graph[node])] for node in graph}
    else:
        found["edges"] = [[str(one), str(other)] for one, other in dict.fromkeys(graph.edges())]
    numbers = [int(name) for name in found["cells"] if name.isdecimal()]
    if "cells" not in keys and len(numbers) == len(graph) and numbers != sorted(numbers):
        order = ", ".join(found["cells"][:6]) + ", ..." * (len(graph) > 6)
        problems.warn(
            _KEY, f"the cells have the graph's order, {order}, and so must rows of values"
        )
    data["topology"] = found | keys
