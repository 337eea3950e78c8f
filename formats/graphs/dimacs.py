"""DIMACS, the format of the graph coloring benchmarks."""

import re

from formats.findings import FileReading, Findings
from formats.graph import Graph, Link, Node, check_size, link_nodes
from formats.options import GraphOptions


def recognizes(text: str) -> bool:
    return re.search(r"(?mi)^[ \t]*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+[ \t]*$", text) is not None


def read(text: str, label: str, options: GraphOptions, findings: Findings) -> Graph:
    cells, promised, links = None, 0, []
    for line, content in enumerate(text.split("\n"), 1):
        place, (kind, *fields) = f"{label}:{line}", content.lower().split() or ["c"]
        numbers = [str(int(field)) for field in fields if re.fullmatch(r"[0-9]{1,18}", field)]
        if kind == "p" and len(numbers) == 2 and cells is None:
            cells, promised = map(int, numbers)
            check_size(cells, 0, place, findings)
        elif kind in ("e", "a") and len(numbers) >= 2 and all(map(str.isdigit, fields[:2])):
            links.append(Link(place, *numbers[:2]))
        elif kind[0] not in "c#%" and kind not in ("n", "f", "d", "v", "x"):
            findings.add_at(place, f"expected `e CELL CELL` or one `p` line, got {content[:40]!r}")
    if cells is None:
        findings.fail_at(label, "the line `p edge CELLS EDGES` is missing")
    if len(links) < promised != 2 * len(links):
        findings.warn_at(label, f"it promises {promised:,} edges but lists {len(links):,}")
    nodes = [Node(label, str(number)) for number in range(1, cells + 1)]
    findings.note(FileReading(label, "dimacs"))
    return link_nodes(nodes, links, False, label, findings)
