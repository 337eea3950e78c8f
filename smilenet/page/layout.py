"""Where to draw cells."""

import math
from typing import TYPE_CHECKING

from formats.graph import Graph
from smilenet.reading.folder import Run

if TYPE_CHECKING:
    import networkx

# Larger components take too long to lay out by forces, and go on a grid.
_MOST_BY_FORCES = 300
_MOST_FLOORS = 30


def places(run: Run) -> tuple[list[tuple[float, float]], list[tuple[int, int, float, float]]]:
    """At the start, and as (slot, cell, x, y) after each move. Floors lie side by side."""
    flat = run.network.get("positions") or lay_out(run.graph)
    points = [link["position"] for link in run.network.get("physical", {}).get("links", ())]
    if not points or points[0] is None:
        return flat, []
    levels, shift = sorted({z for _, _, z in points}), 0.0
    # Masts of different heights stand on one map.
    if len(levels) <= _MOST_FLOORS and 2 * len({(x, y) for x, y, _ in points}) <= len(points) + 1:
        width, depth = (max(p[at] for p in points) - min(p[at] for p in points) for at in (0, 1))
        shift = width + max(0.8 * width, depth / 4, 1)

    def drawn(x: float, y: float, z: float) -> tuple[float, float]:
        return x + shift * sum(level < z for level in levels[:_MOST_FLOORS]), y

    moves = [(c.slot, c.cells[0], *drawn(*c.values)) for c in run.changes if c.action == "move"]
    return [drawn(*point) for point in points], moves


def lay_out(graph: Graph) -> list[tuple[float, float]]:
    """Each component on its own, in rows, from the largest down."""
    import networkx  # Slow to import, and cells with positions do without it.

    network: networkx.Graph[int] = networkx.Graph(graph.edges)
    network.add_nodes_from(range(len(graph.cells)))
    positions = [(0.0, 0.0)] * len(graph.cells)
    width, left, top, height = 2.2 * math.sqrt(len(graph.cells)), 0.0, 0.0, 0.0
    for members in sorted(networkx.connected_components(network), key=lambda m: (-len(m), min(m))):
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
    if not is_chain and len(members) <= _MOST_BY_FORCES:
        start = networkx.spring_layout(part, seed=1)
        found = networkx.kamada_kawai_layout(part, pos=start) if len(members) > 8 else start
        return {cell: (0.5 + x / 2, 0.5 + y / 2) for cell, (x, y) in found.items()}
    side, snake = math.isqrt(len(members) - 1) + 1, {}
    first = min(members, key=lambda cell: len(part[cell]))
    for at, cell in enumerate(networkx.dfs_preorder_nodes(part, first)):
        row, column = divmod(at, side)
        snake[cell] = ((side - 1 - column if row % 2 else column) + 0.5) / side, (row + 0.5) / side
    return snake
