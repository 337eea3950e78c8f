"""Graphs in GraphML and GML."""

import re
from typing import Any
from xml.parsers import expat

from coordinator.scenario.graph import Graph, Link, Node, link_nodes
from coordinator.scenario.problems import Problems
from coordinator.scenario.sites import position_in
from coordinator.scenario.spec import Topology


class _GraphML:
    """networkx's reader gives no line numbers, and silently adds a cell that an edge misnames."""

    def __init__(self, label: str, problems: Problems) -> None:
        self.nodes: list[tuple[str, str, dict[str, str]]] = []
        self.links: list[Link] = []
        self.directed = False
        self._label, self._problems = label, problems
        self._keys: dict[str, str] = {}
        self._open: list[str] = []
        self._field = ""
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = lambda _: self._open.pop()
        self.parser.CharacterDataHandler = self._text
        self.parser.EntityDeclHandler = lambda *_: self._refuse("XML entities are not read")

    def _start(self, tag: str, given: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if not self._open and tag != "graphml":
            self._refuse(f"this XML is <{tag}>, and only GraphML is read")
        self._open.append(tag)
        if tag == "key":
            self._keys[given.get("id", "")] = given.get("attr.name", given.get("id", ""))
        elif tag == "graph":
            self.directed |= given.get("edgedefault") == "directed"
        elif tag == "node":
            self.nodes.append((self._place(), given.get("id", ""), {}))
        elif tag == "edge":
            self.links.append(Link(self._place(), given.get("source", ""), given.get("target", "")))
        elif tag == "data":
            self._field = self._keys.get(given.get("key", ""), "")
        elif tag == "Geometry" and "node" in self._open:
            self.nodes[-1][2].update(given)
        elif tag == "hyperedge":
            self._refuse("hyperedges are not read; write an edge for each pair")

    def _text(self, text: str) -> None:
        if self._open[-2:] == ["node", "data"]:
            fields = self.nodes[-1][2]
            fields[self._field] = fields.get(self._field, "") + text

    def _place(self) -> str:
        return f"{self._label}:{self.parser.CurrentLineNumber}"

    def _refuse(self, cause: str) -> None:
        self._problems.fail_at(self._place(), cause)


def read_graphml(text: str, label: str, spec: Topology, problems: Problems) -> Graph:
    reader = _GraphML(label, problems)
    try:
        # The text is decoded already, so its declared encoding no longer applies.
        reader.parser.Parse(re.sub(r"\A(\s*)<\?xml[^>]*>", r"\1", text), True)
    except expat.ExpatError as error:
        cause = f"not valid XML: {expat.ErrorString(error.code)}"
        problems.fail_at(f"{label}:{error.lineno}", cause)
    nodes = [Node(place, name, position_in(fields)) for place, name, fields in reader.nodes]
    return link_nodes(nodes, reader.links, reader.directed, label, problems)


def read_gml(text: str, label: str, spec: Topology, problems: Problems) -> Graph:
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
        problems.fail_at(f"{label}:{line[1]}" if line else label, f"not valid GML: {error}"[:200])
    except RecursionError:
        problems.fail_at(label, "not valid GML: it is nested too deeply")
    names = {node: str(fields.get("label", "")).strip() for node, fields in graph.nodes.items()}
    if len(set(names.values()) - {""}) < len(names):
        names = {node: str(node) for node in names}
    nodes = [Node(label, names[node], position_in(fields)) for node, fields in graph.nodes.items()]
    links = [Link(label, names[one], names[other]) for one, other in graph.edges()]
    return link_nodes(nodes, links, graph.is_directed(), label, problems)
