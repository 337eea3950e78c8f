"""Where to draw cells."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from formats.graph import Graph
from smilenet.reading.folder import Run

if TYPE_CHECKING:
    import networkx

# Larger components take too long to lay out by forces, and go by their distances from a few pivots.
_MOST_BY_FORCES, _PIVOTS = 300, 40
_MOST_FLOORS = 30


class Places(NamedTuple):
    points: list[tuple[float, float]]
    in_meters: bool
    # Whether floors were laid side by side.
    has_floors: bool = False


def first_places(run: Run) -> Places:
    if points := _points(run):
        drawn = [*map(_floor_plan(points), points)]
        return Places(
            drawn, True, any(x != at[0] for (x, _), at in zip(drawn, points, strict=True))
        )
    if positions := run.network.get("positions"):
        return Places(positions, False)
    later = [
        (change.cells[0], change.cells[1]) for change in run.changes if change.action == "add_edge"
    ]
    return Places(lay_out(replace(run.graph, edges=(*run.graph.edges, *later))), False)


def changed_places(run: Run) -> list[tuple[int, int, float, float]]:
    """The slot, the cell, x and y of each move."""
    if not (moves := [change for change in run.changes if change.action == "move"]):
        return []
    drawn = _floor_plan(_points(run))
    return [(move.slot, move.cells[0], *drawn(move.values)) for move in moves]


def _points(run: Run) -> list[Sequence[float]]:
    points = [link["position"] for link in run.network.get("physical", {}).get("links", ())]
    return points if points and points[0] else []


def _floor_plan(points: list[Sequence[float]]) -> Callable[[Sequence[float]], tuple[float, float]]:
    """Floors lie side by side."""
    levels, shift = sorted({z for _, _, z in points}), 0.0
    # Masts of different heights stand on one map.
    if len(levels) <= _MOST_FLOORS and 2 * len({(x, y) for x, y, _ in points}) <= len(points) + 1:
        width, depth = (max(p[at] for p in points) - min(p[at] for p in points) for at in (0, 1))
        shift = width + max(0.8 * width, depth / 4, 1)
    return lambda at: (at[0] + shift * sum(z < at[2] for z in levels[:_MOST_FLOORS]), at[1])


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
