"""GML."""

import re
from typing import Any

from formats.findings import Findings
from formats.graph import Graph
from formats.graphs import node_link
from formats.options import GraphOptions


def recognizes(text: str) -> bool:
    return re.search(r"(^|\s)graph\s*\[", text) is not None


def read(text: str, label: str, options: GraphOptions, findings: Findings) -> Graph:
    """Cells take their labels as names if those are distinct, and else their ids."""
    import networkx  # Slow to import, and most scenarios have no use for it.

    # Real files have unquoted creators and undeclared parallel edges, which networkx refuses.
    text = re.sub(r"(?m)^[ \t]*Creator[ \t]+[^\"\[\]\n]*$", "", text)
    text = re.sub(r"\bmultigraph[ \t]+[01]\b", "", text)
    text = re.sub(r"((?:^|\s)graph\s*\[)", r"\1 multigraph 1 ", text, count=1)
    try:
        graph: Any = networkx.parse_gml(text.split("\n"), label=None)  # type: ignore[call-overload]
    except (networkx.NetworkXError, TypeError, AttributeError, IndexError, ValueError) as error:
        line = re.search(r"at \((\d+), \d+\)", str(error))
        findings.fail_at(f"{label}:{line[1]}" if line else label, f"not valid GML: {error}"[:200])
    except RecursionError:
        findings.fail_at(label, "not valid GML: it is nested too deeply")
    names = {node: str(fields.get("label", "")).strip() for node, fields in graph.nodes.items()}
    if len(set(names.values()) - {""}) < len(names):
        names = {node: str(node) for node in names}
    nodes = [
        (label, {key: fields[key] for key in fields if key != "label"} | {"id": names[node]})
        for node, fields in graph.nodes.items()
    ]
    links = [
        (label, {"source": names[one], "target": names[other], **fields})
        for one, other, fields in graph.edges(data=True)
    ]
    return node_link.read((nodes, links), graph.is_directed(), "gml", label, options, findings)
