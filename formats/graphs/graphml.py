"""GraphML."""

from formats.findings import Findings
from formats.graph import Graph
from formats.graphs import node_link
from formats.graphs.xml import Walker, root_of
from formats.options import GraphOptions


class _GraphML(Walker):
    """networkx's reader gives no line numbers, and silently adds a cell that an edge misnames."""

    def __init__(self, label: str, findings: Findings) -> None:
        super().__init__(label, findings)
        self.nodes: list[tuple[str, dict[str, str]]] = []
        self.links: list[tuple[str, dict[str, str]]] = []
        self.directed = False
        self._keys: dict[str, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._field = self._for = ""

    def start(self, tag: str, given: dict[str, str]) -> None:
        if tag == "key":
            name = given.get("attr.name", given.get("id", ""))
            # These three are the element's own.
            self._field = f"data.{name}" if name in ("id", "source", "target") else name
            self._keys[given.get("id", "")], self._for = self._field, given.get("for", "all")
        elif tag == "graph":
            self.directed |= given.get("edgedefault") == "directed"
        elif tag == "node":
            self.nodes.append((self.place(), self._defaults["node"] | {"id": given.get("id", "")}))
        elif tag == "edge":
            ends = {end: given.get(end, "") for end in ("source", "target")}
            self.links.append((self.place(), ends | self._defaults["edge"]))
        elif tag == "data":
            self._field = self._keys.get(given.get("key", ""), "")
            self._fields(self.path[-2:-1]).pop(self._field, None)
        elif tag == "Geometry" and "node" in self.path:
            self.nodes[-1][1].update(given)
        elif tag == "hyperedge":
            self.refuse("hyperedges are not read; write an edge for each pair")

    def text(self, text: str) -> None:
        if self.path[-1:] == ["data"]:
            fields = self._fields(self.path[-2:-1])
            fields[self._field] = fields.get(self._field, "") + text
        elif self.path[-2:] == ["key", "default"]:
            for owner in self._defaults.keys() & {self._for} or self._defaults:
                self._defaults[owner][self._field] = text.strip()

    def _fields(self, owner: list[str]) -> dict[str, str]:
        records = self.nodes if owner == ["node"] else self.links if owner == ["edge"] else []
        return records[-1][1] if records else {}


def recognizes(text: str) -> bool:
    return root_of(text) == "graphml"


def read(text: str, label: str, options: GraphOptions, findings: Findings) -> Graph:
    reader = _GraphML(label, findings)
    reader.walk(text)
    listed = reader.nodes, reader.links
    return node_link.read(listed, reader.directed, "graphml", label, options, findings)
