"""Generated topologies. They draw with `random()` alone, whose stream Python keeps stable."""

import math
import random

import numpy as np

from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.parsing.spec import TopologyKeys
from coordinator.scenario.sections.places import MOST_METERS, read_number
from formats.graph import Position
from formats.proximity import close_pairs
from wire.names import stream_seed

DEFAULT_DEGREE = 4.0
_DEFAULT_SPACING_M = 30.0


def expected_edges(spec: TopologyKeys, count: int) -> float:
    if spec.generate == "complete":
        return count * (count - 1) / 2
    return count * min(count - 1, _degree(spec)) / 2


def generate(
    spec: TopologyKeys, count: int, seed: int
) -> tuple[list[tuple[int, int]], list[Position] | None]:
    cells, rng = range(count), random.Random(stream_seed(seed, "topology"))
    if spec.generate == "line":
        return [(cell - 1, cell) for cell in cells[1:]], None
    if spec.generate == "ring":
        return [(cell, (cell + 1) % count) for cell in cells], None
    if spec.generate == "complete":
        return [(one, other) for other in cells for one in range(other)], None
    if spec.generate == "random":
        return _random_pairs(count, _degree(spec) / max(1, count - 1), rng), None
    if spec.generate == "geometric":
        positions = [(rng.random(), rng.random()) for _ in cells]
        reach = _reach_for(_degree(spec) / max(1, count - 1))
    else:
        positions, reach = _lattice(spec, count), 1.01
    return close_pairs(np.array(positions), reach), positions


def lay_out(spec: TopologyKeys, count: int, seed: int, problems: Problems) -> list[Position]:
    """Positions in meters, for a physical radio."""
    if spec.generate in ("complete", "random"):
        cause = f"a {spec.generate} graph has no positions; use line, ring, grid, hex or geometric"
        problems.fail(("topology", "generate"), cause)
    if spec.generate == "geometric":
        rng = random.Random(stream_seed(seed, "topology"))
        extent = np.full(2, math.sqrt(count))
        points = extent * [(rng.random(), rng.random()) for _ in range(count)]
    else:
        if spec.generate == "ring" and count > 1:
            turns, radius = np.arange(count) * math.tau / count, 0.5 / math.sin(math.pi / count)
            points = radius * np.column_stack([1 + np.cos(turns), 1 + np.sin(turns)])
        else:
            points = np.abs(_lattice(spec, count))
        extent = np.ptp(points, axis=0).round(9)
    scale = np.full(2, spec.spacing_m or _DEFAULT_SPACING_M)
    if spec.area_m is not None:
        scale = _sides(spec, problems) / np.maximum(extent, 1e-9)
        if spec.generate in ("ring", "hex"):
            # Stretching would spoil their shape.
            scale[:] = scale.min()
    return [(x, y) for x, y in (points * scale * (extent > 0)).round(6).tolist()]


def _sides(spec: TopologyKeys, problems: Problems) -> np.ndarray:
    key = ("topology", "area_m")
    sides = spec.area_m if isinstance(spec.area_m, list) else [spec.area_m] * 2
    if spec.spacing_m is not None:
        problems.fail(key, "give only one of spacing_m and area_m")
    if len(sides) != 2:
        problems.fail(key, "expected a square's side, or [width, depth], in meters")
    return np.array([read_number(side, key, 1e-3, MOST_METERS, problems) for side in sides])


def _lattice(spec: TopologyKeys, count: int) -> list[Position]:
    width = count if spec.generate == "line" else spec.width or math.isqrt(count - 1) + 1
    places = [divmod(cell, width) for cell in range(count)]
    shift, rise = (0.5, math.sqrt(0.75)) if spec.generate == "hex" else (0.0, 1.0)
    return [(column + row % 2 * shift, -row * rise) for row, column in places]


def _degree(spec: TopologyKeys) -> float:
    return DEFAULT_DEGREE if spec.degree is None else spec.degree


def _reach_for(chance: float) -> float:
    """The distance within which two points of the unit square lie with this chance."""
    if chance >= math.pi - 8 / 3 + 1 / 2:
        return 1.5
    low, high = 0.0, 1.0
    for _ in range(50):
        reach = (low + high) / 2
        within = math.pi * reach**2 - 8 / 3 * reach**3 + reach**4 / 2
        low, high = (reach, high) if within < chance else (low, reach)
    return low


def _random_pairs(count: int, chance: float, rng: random.Random) -> list[tuple[int, int]]:
    import networkx  # Slow to import, and most scenarios have no use for it.

    return list(networkx.fast_gnp_random_graph(count, min(1.0, chance), seed=rng).edges)
