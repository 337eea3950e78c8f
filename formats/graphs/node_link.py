"""Files that list their nodes, and then links between them: JSON, GraphML and GML."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from formats.findings import Findings
from formats.graph import Graph, Levels, Link, Node, Position, link_nodes
from formats.graphs import links as weighing
from formats.graphs import sites
from formats.graphs.edge_layout import edge_columns
from formats.graphs.points import read_point
from formats.headings import heading
from formats.names import composed
from formats.numbers import to_number
from formats.options import GraphOptions
from formats.tables.objects import ObjectTable, Record
from formats.tables.records import Records
from formats.tables.table import Row
from wire.names import listing

_ENDS = (("source", "target"), ("source.id", "target.id"), ("from", "to"))
_AXES = (("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"), ("x", "y"))


def read(
    listed: tuple[Sequence[Record], Sequence[Record]],
    directed: bool,
    form: str,
    label: str,
    options: GraphOptions,
    findings: Findings,
) -> Graph:
    """With a range, or for a radio, nodes that have positions are a site list."""
    tables = [ObjectTable(records, label, "topology", findings) for records in listed]
    nodes, links = (Records(one, one.rows[0].fields, one.rows[1:]) for one in tables)
    is_placed = options.for_radio and sites.find_header(nodes.table, options)
    if options.range_m is not None or is_placed:
        if links.rows:
            findings.warn_at(label, "its links are left out, since the positions decide")
        return sites.read(nodes.table, options, form)
    given = options.columns or {}
    for role in given.keys() - {"name", "from", "to", "weight"}:
        findings.fail(("topology", "columns"), f"`{role}` needs `range_m` or `physical` beside it")

    def owner(title: str) -> Records:
        return links if heading(title) in map(heading, links.titles) or not nodes.titles else nodes

    for title in options.ignore or ():
        owner(title).settle([owner(title).find(title, "ignore")])
    ends = _find_ends(links, options)
    ids = _find_ids(nodes, {name for at in ends for name in links.column(at)})
    names = ids
    if "name" in given:
        nodes.take("name", at := nodes.find(given["name"]))
        names = nodes.column(at)
    found = {
        row.line: Node(nodes.table.place(row), name, _position(nodes.titles, row))
        for row, name in zip(nodes.rows, names, strict=True)
    }
    lines = dict(zip(map(composed, ids), found, strict=True))
    used = {composed(name) for at in ends for name in links.column(at)}
    # D3 and networkx 1 refer to a node by its place in the list.
    if used <= (by_place := {str(at): line for at, line in enumerate(found)}).keys() - lines.keys():
        lines = by_place
    for title, wanted in (options.where or {}).items():
        owner(title).keep({title: wanted})
    gone = found.keys() - {row.line for row in nodes.rows}
    links.rows = [
        row
        for row in links.rows
        if gone.isdisjoint(lines.get(composed(row.fields[at])) for at in ends)
    ]

    def name_of(end: str) -> str:
        return found[lines[composed(end)]].name if composed(end) in lines else end

    named = [(name_of(row.fields[ends[0]]), name_of(row.fields[ends[1]])) for row in links.rows]
    cells = _merged([found[row.line] for row in nodes.rows], "name" in given, label, findings)
    every = [
        Link(links.table.place(row), *pair) for row, pair in zip(links.rows, named, strict=True)
    ]
    graph = link_nodes(cells, every, directed and not options.weighs, label, findings)
    nodes.account(f"the nodes of {form}", {})
    has_levels = "weight" in given or weighing.has_levels(links)
    options = replace(options, keeps_levels=options.for_radio and has_levels)
    if not links.rows:
        return graph
    passing, kind = weighing.weigh(links, named, options, form)
    pairs = {(graph.indexes[one], graph.indexes[other]): w for (one, other), w in passing.items()}
    edges = tuple(edge for edge in graph.edges if edge in pairs or edge[::-1] in pairs)
    return replace(graph, edges=edges, levels=Levels(pairs, kind) if options.keeps_levels else None)


def _find_ends(links: Records, options: GraphOptions) -> list[int]:
    if not links.rows:
        return []
    given, titles = options.columns or {}, links.titles
    usual = ([*map(titles.index, pair)] for pair in _ENDS if set(pair) <= set(titles))
    ends = next(usual, None) or [*(edge_columns(Row(0, titles)) or ())]
    if not ends and not {"from", "to"} <= given.keys():
        cause = f"found no two ends of its links among {listing(titles)}"
        links.findings.fail_at(links.label, f"{cause}; name `from` and `to` in topology.columns")
    ends = [links.find(given[r]) if r in given else ends[at] for at, r in enumerate(("from", "to"))]
    links.take("from", ends[0])
    links.take("to", ends[1])
    return ends


def _find_ids(nodes: Records, used: set[str]) -> list[str]:
    """From `id` or `name`, or else from the field that has what the links call their ends."""
    usual = [nodes.titles.index(title) for title in ("id", "name") if title in nodes.titles]
    by_place = [str(at) for at in range(len(nodes.rows))]
    fitting = [at for at in (*usual, *nodes.free()) if used and used <= set(nodes.column(at))]
    if used <= set(by_place) and not set(fitting) & set(usual):
        # A field of small numbers, such as a group, may fit by chance.
        fitting = [
            at for at in fitting if len(set(nodes.column(at))) == len(by_place) and not usual
        ]
    if not (found := fitting or usual):
        return by_place
    nodes.take("id", found[0])
    return nodes.column(found[0])


def _merged(nodes: list[Node], is_strict: bool, label: str, findings: Findings) -> list[Node]:
    firsts: dict[str, Node] = {}
    repeated = [n.name for n in nodes if firsts.setdefault(composed(n.name), n) is not n]
    if is_strict or not repeated:
        return nodes
    findings.warn_at(label, f"merged nodes that are listed more than once: {listing(repeated)}")
    return [*firsts.values()]


def _position(titles: list[str], row: Row) -> Position | None:
    """It serves only for drawing."""
    fields = {t.rpartition(".")[2].lower(): f for t, f in zip(titles, row.fields, strict=True) if f}
    for x, y in _AXES:
        with suppress(KeyError, ValueError):
            return to_number(fields[x]), to_number(fields[y])
    with suppress(KeyError, ValueError):
        across, up = read_point(fields["pos"])
        return across, up
    return None
