"""Where to draw cells."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from formats.graph import Graph
from formats.graphs.heights import FLOOR_M
from smilenet.reading.folder import Run
from wire.messages.changes import (
    Move,
)

if TYPE_CHECKING:
    import networkx

# Larger components take too long to lay out by forces, and go by their distances from a few pivots.
_MOST_BY_FORCES, _PIVOTS = 300, 40
_MOST_FLOORS, _LOW_ROOM_M = 200, 2.4


class Places(NamedTuple):
    # x, y and the floor's index.
    points: list[tuple[float, float, int]]
    in_meters: bool
    # Their names, from the lowest up. Empty if there is but one.
    floors: list[str]


def first_places(run: Run) -> Places:
    in_meters = _points(run)
    points: Sequence[Sequence[float]] = in_meters or run.facts.get("positions") or ()
    if not points:
        later = [(c.cells[0], c.cells[1]) for c in run.changes if c.kind == "add_edge"]
        points = lay_out(replace(run.graph, edges=(*run.graph.edges, *later)))
    floors, names = _floors(run, in_meters)
    drawn = [(at[0], at[1], floor) for at, floor in zip(points, floors, strict=True)]
    return Places(drawn, bool(in_meters), names)


def changed_places(run: Run) -> list[tuple[int, int, float, float, int]]:
    """The slot, the cell, x, y and the floor of each move."""
    if not (moves := [change for change in run.changes if isinstance(change, Move)]):
        return []
    points, places = _points(run), []
    by_height = {at[2]: floor for at, floor in zip(points, _floors(run, points)[0], strict=True)}
    for move in moves:
        x, y, z = move.position
        nearest = min(by_height, key=lambda height: abs(height - z))
        places.append((move.slot, move.cell, x, y, by_height[nearest]))
    return places


def _points(run: Run) -> list[Sequence[float]]:
    points = [link["position"] for link in run.facts.get("physical", {}).get("links", ())]
    return points if points and points[0] else []


def _floors(run: Run, points: list[Sequence[float]]) -> tuple[list[int], list[str]]:
    """Each cell's floor, as an index into the floors' names."""
    radio = run.facts.get("physical", {})
    levels, name = run.facts.get("floors", []), "floor {:g}"
    if not levels and points and radio["path_loss"] == "tgax-residential":
        levels = [z // radio.get("floor_m", FLOOR_M) for _, _, z in points]
    elif not levels and _are_on_floors(points, radio.get("path_loss")):
        levels, name = [z for _, _, z in points], "{:g} m high"
    indexes = {level: at for at, level in enumerate(sorted(set(levels)))}
    if not 1 < len(indexes) <= _MOST_FLOORS:
        return [0] * len(run.cells), []
    return [indexes[level] for level in levels], [*map(name.format, indexes)]


def _are_on_floors(points: list[Sequence[float]], model: str | None) -> bool:
    """Masts of different heights stand on one map."""
    heights = sorted({z for _, _, z in points})
    is_layered = 2 * len(heights) <= len(points) and min(np.diff(heights), default=0) >= _LOW_ROOM_M
    is_stacked = 2 * len({(x, y) for x, y, _ in points}) <= len(points) + 1
    return is_stacked or (bool(is_layered) and model not in ("urban-microcell", "free-space"))


def lay_out(graph: Graph) -> list[tuple[float, float]]:
    """Each component on its own, in rows, from the largest down."""
    import networkx  # Slow to import, and cells with positions do without it.

    network: networkx.Graph[int] = networkx.Graph(graph.edges)
    network.add_nodes_from(range(len(graph.cells)))
    positions = [(0.0, 0.0)] * len(graph.cells)
    width, left, top, height = 2.2 * math.sqrt(len(graph.cells)), 0.0, 0.0, 0.0
    parts = sorted(networkx.connected_components(network), key=lambda m: (-len(m), min(m)))
    if len(parts[0]) > max(_MOST_BY_FORCES, len(graph.cells) / 2):
        width = math.sqrt(len(parts[0]))
    for members in parts:
        size = math.sqrt(len(members))
        if left and left + size > width:
            left, top, height = 0.0, top + height, 0.0
        for cell, (x, y) in _in_unit_square(network, sorted(members)).items():
            positions[cell] = left + x * size, -top - y * size
        left, height = left + size + 0.5, max(height, size + 0.5)
    return positions


def _in_unit_square(
    network: "networkx.Graph[int]", members: list[int]
) -> dict[int, tuple[float, float]]:
    import networkx

    # A copy, since a view is slow to walk.
    part = network.subgraph(members).copy()
    is_chain = part.number_of_edges() < len(members) and max(d for _, d in part.degree) <= 2
    if not is_chain:
        found = _by_forces(part) if len(members) <= _MOST_BY_FORCES else _by_distances(part)
        return {cell: (0.5 + x / 2, 0.5 + y / 2) for cell, (x, y) in found.items()}
    side, snake = math.isqrt(len(members) - 1) + 1, {}
    first = min(members, key=lambda cell: len(part[cell]))
    for at, cell in enumerate(networkx.dfs_preorder_nodes(part, first)):
        row, column = divmod(at, side)
        snake[cell] = ((side - 1 - column if row % 2 else column) + 0.5) / side, (row + 0.5) / side
    return snake


def _by_forces(part: "networkx.Graph[int]") -> Any:
    import networkx

    start = networkx.spring_layout(part, seed=1) if len(part) > 8 else None
    return networkx.kamada_kawai_layout(part, pos=start)


def _by_distances(part: "networkx.Graph[int]") -> Any:
    """Brandes and Pich's PivotMDS. Each pivot is the cell farthest from those before it."""
    import networkx

    cells, columns = list(part), list[list[int]]()
    while len(columns) < _PIVOTS:
        pivot = cells[int(np.min(columns, axis=0).argmax())] if columns else cells[0]
        hops = networkx.single_source_shortest_path_length(part, pivot)
        columns.append([hops[cell] for cell in cells])
    squares = np.array(columns, float).T ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    points = np.linalg.svd(squares, full_matrices=False)[0][:, :2]
    # Cells with the same neighbors would lie in one spot, and most others in the middle.
    points += np.random.default_rng(0).normal(0, 0.3 / len(cells), points.shape)
    points = networkx.rescale_layout(points.argsort(axis=0).argsort(axis=0).astype(float))
    return dict(zip(cells, points.tolist(), strict=True))
