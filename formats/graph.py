"""The interference graph, and the checks that every way of giving one goes through."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from formats import limits
from formats.findings import Findings, suggest
from formats.names import Indexes, composed, in_natural_order, shape, warn_of_lookalikes
from wire.messages.physical import Wall
from wire.names import listing

Position = tuple[float, float]
Item = TypeVar("Item")


def components(neighbors: Sequence[Iterable[int]]) -> list[list[int]]:
    """The connected parts, each in ascending order."""
    parts, seen = [], set[int]()
    for first in range(len(neighbors)):
        if first not in seen:
            seen.add(first)
            parts.append(part := [first])
            for member in part:
                part += (fresh := [other for other in neighbors[member] if other not in seen])
                seen.update(fresh)
            part.sort()
    return parts


class Levels(NamedTuple):
    """Measured decibels by (sender, receiver). `kind` is what a heading calls them."""

    values: dict[tuple[int, int], float]
    kind: str | None


class Column(NamedTuple):
    """Of a site list: a value for each cell, or None, and where it stands."""

    title: str
    values: tuple[Any, ...]
    places: tuple[str, ...]


class FloorPlan(NamedTuple):
    """Lengths are in meters. `corner` is the picture's lower left one, and y points up."""

    name: str
    floor: float
    corner: Position
    size: Position
    picture: bytes = b""
    walls: tuple[Wall, ...] = ()
    # What the floor itself costs.
    slab_db: float | None = None


@dataclass(frozen=True)
class Graph:
    """Edges are pairs of indexes into `cells`, the smaller first, sorted and distinct."""

    cells: tuple[str, ...]
    edges: tuple[tuple[int, int], ...]
    positions: tuple[Position, ...] | None = None
    # False if the cells come as an edge file happens to mention them.
    is_ordered: bool = True
    # Given only where the positions are in meters, and not merely a drawing. One may be NaN.
    heights: tuple[float, ...] | None = None
    floors: tuple[float, ...] | None = None
    levels: Levels | None = None
    # By kind: power, clients and load; and each `Tuning` under channel, or else under band. Scans
    # also have uplink, stations (the dBm of each), knows stations, busy (the share of time) and
    # surveyed (MHz).
    radios: dict[str, Column] = field(default_factory=dict)
    # Other people's networks, each with the keys of `physical.outside`.
    outside: tuple[dict[str, Any], ...] = ()
    # Those that the access points are set to.
    countries: tuple[str, ...] = ()
    # The cells that `topology.locked` names.
    locked: frozenset[str] = frozenset()
    floor_plans: tuple[FloorPlan, ...] = ()

    @property
    def walls(self) -> tuple[Wall, ...]:
        return tuple(wall for plan in self.floor_plans for wall in plan.walls)

    @property
    def is_scanned(self) -> bool:
        """Whether it comes from what the access points themselves measured."""
        return "stations" in self.radios

    @property
    def tunings(self) -> tuple[Any, ...]:
        """What a site list says that each radio is set to. It is empty if it says nothing."""
        column = self.radios.get("channel") or self.radios.get("band")
        return column.values if column else ()

    @cached_property
    def indexes(self) -> dict[str, int]:
        return Indexes(self.cells)

    @cached_property
    def neighbors(self) -> list[list[int]]:
        neighbors: list[list[int]] = [[] for _ in self.cells]
        for one, other in self.edges:
            neighbors[one].append(other)
            neighbors[other].append(one)
        return neighbors


class Node(NamedTuple):
    """A cell as a file declares it. `place` is for messages."""

    place: str
    name: str
    position: Position | None = None


class Link(NamedTuple):
    place: str
    one: str
    other: str


def link_nodes(
    nodes: Sequence[Node], links: Sequence[Link], directed: bool, label: str, findings: Findings
) -> Graph:
    """For files that declare their cells, and then name them in edges."""
    check_size(len(nodes), 0, label, findings)
    indexes, firsts = Indexes(node.name for node in nodes), dict[str, int]()
    with findings.all_or_nothing():
        for at, node in enumerate(nodes):
            if firsts.setdefault(composed(node.name), at) != at:
                findings.add_at(node.place, f"duplicate cell {node.name!r}")
        for link in links:
            for name in link[1:]:
                if name not in indexes:
                    findings.add_at(link.place, f"unknown cell {name!r}{suggest(name, indexes)}")
    cells, pairs = list(indexes), [(indexes[one], indexes[other]) for _, one, other in links]
    if directed:
        warn_of_one_way(cells, pairs, label, findings)
    positions = [node.position for node in nodes if node.position]
    return make_graph(
        cells, pairs, positions if len(positions) == len(cells) else None, label, findings
    )


def make_graph(
    cells: Sequence[str],
    pairs: Iterable[tuple[int, int]],
    positions: Sequence[Position] | None,
    place: str,
    findings: Findings,
) -> Graph:
    """Loops and repeated edges mean nothing for interference, and are dropped."""
    check_size(len(cells), 0, place, findings)
    with findings.all_or_nothing():
        for name in cells:
            if complaint := name_complaint(name):
                findings.add_at(place, complaint)
    warn_of_lookalikes(cells, place, findings)
    edges = sorted({(a, b) if a < b else (b, a) for a, b in pairs if a != b})
    check_size(len(cells), len(edges), place, findings)
    return Graph(tuple(cells), tuple(edges), tuple(positions) if positions else None)


def in_cell_order(rows: list[Item], graph: Graph, place: str, findings: Findings) -> list[Item]:
    """For rows without names, one a cell. They never follow an order that nobody chose."""
    if graph.is_ordered or all(row == rows[0] for row in rows):
        return rows
    order = in_natural_order(graph.cells)
    if order == list(graph.cells):
        return rows
    remedy = "name the rows, or give the order in topology.cells"
    if len({shape(name) for name in order}) > 1:
        findings.fail_at(place, f"its rows have no names, and an edge file has no order; {remedy}")
    findings.warn_at(place, f"its rows were taken in the order {listing(order, 4)}; {remedy}")
    by_name = dict(zip(order, rows, strict=True))
    return [by_name[name] for name in graph.cells]


def check_size(cells: int, edges: float, place: str, findings: Findings) -> None:
    if cells < 1:
        findings.fail_at(place, "there must be at least one cell")
    if cells > limits.CELLS:
        findings.fail_at(place, f"{cells:,} cells are over the limit of {limits.CELLS:,}")
    if edges > limits.EDGES:
        findings.fail_at(place, f"about {edges:,.0f} edges are over the limit of {limits.EDGES:,}")


def name_complaint(name: str) -> str | None:
    if not name.strip():
        return "a cell's name is empty"
    if len(name) > limits.NAME_LENGTH:
        return f"the name {name[:30]!r}... is over the limit of {limits.NAME_LENGTH} characters"
    if not name.isprintable() and any(c == "\0" or "\ud800" <= c <= "\udfff" for c in name):
        return f"the name {name!r} holds a NUL or is not valid Unicode"
    return None


def warn_of_one_way(
    cells: Sequence[str], pairs: Sequence[tuple[int, int]], place: str, findings: Findings
) -> None:
    listed = set(pairs)
    if one_way := [f"{cells[a]} lists {cells[b]}" for a, b in pairs if (b, a) not in listed]:
        findings.warn_at(place, f"one-way neighbors were made mutual: {listing(one_way)}")
