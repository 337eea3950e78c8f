"""Positions and other values that a scenario gives for each cell."""

import random
from typing import Any

from coordinator.scenario.parsing.problems import Problems
from formats.findings import Key, shown, suggest
from formats.graph import Graph, in_cell_order
from formats.numbers import to_number
from wire.messages.physical import Point
from wire.names import listing, stream_seed

MOST_METERS = 1e8


def read_number(value: Any, key: Key, least: float, most: float, problems: Problems) -> float:
    try:
        number = to_number(value)
    except ValueError as error:
        problems.fail(key, str(error))
    if not least <= number <= most:
        problems.fail(key, f"must be from {least:g} to {most:g}, but is {number:g}")
    return number


def read_point(value: Any, key: Key, height: float, problems: Problems) -> Point:
    """`height` stands in where there is no z."""
    if not isinstance(value, list) or len(value) not in (2, 3):
        got = f"{len(value)} values" if isinstance(value, list) else shown(value)
        problems.fail(key, f"expected [x, y] or [x, y, z] in meters, got {got}")
    return (*(read_number(v, key, -MOST_METERS, MOST_METERS, problems) for v in value), height)[:3]


def by_name(value: Any, key: Key, graph: Graph, problems: Problems) -> list[tuple[int, Key, Any]]:
    if not isinstance(value, dict) or not value:
        problems.fail(key, f"expected a mapping from cells' names, got {shown(value)}")
    with problems.all_or_nothing():
        for name in value:
            if name not in graph.indexes:
                problems.add((*key, name), f"unknown cell {name!r}{suggest(name, graph.cells)}")
    return [(graph.indexes[name], (*key, name), entry) for name, entry in value.items()]


def for_each_cell(value: Any, key: Key, graph: Graph, problems: Problems) -> list[tuple[Key, Any]]:
    """From a list in the cells' order, or a mapping by name."""
    if isinstance(value, dict):
        found = {cell: (at, entry) for cell, at, entry in by_name(value, key, graph, problems)}
        if missing := [name for cell, name in enumerate(graph.cells) if cell not in found]:
            problems.fail(key, f"has nothing for cell {listing(missing)}")
        return [found[cell] for cell in range(len(graph.cells))]
    if not isinstance(value, list):
        problems.fail(key, f"expected a list with an entry for each cell, got {shown(value)}")
    if len(value) != len(graph.cells):
        problems.fail(key, f"has {len(value):,} entries, but there are {len(graph.cells):,} cells")
    entries = [((*key, at), entry) for at, entry in enumerate(value)]
    if all(entry == value[0] for entry in value):
        return entries
    return in_cell_order(entries, graph, problems.place(key), problems)


def numbers_by_cell(
    value: Any, key: Key, bounds: tuple[float, float], graph: Graph, seed: int, problems: Problems
) -> list[float]:
    """One number for all, one for each, or {uniform: [low, high]}."""
    if isinstance(value, dict) and isinstance(ends := value.get("uniform"), list):
        ends = [read_number(end, (*key, "uniform"), *bounds, problems) for end in ends]
        if len(value) > 1 or len(ends) != 2 or ends[0] > ends[1]:
            problems.fail(key, "expected {uniform: [low, high]}, with low at most high")
        draws = (random.Random(stream_seed(seed, *key, name)).random() for name in graph.cells)
        return [ends[0] + (ends[1] - ends[0]) * draw for draw in draws]
    if not isinstance(value, dict | list):
        return [read_number(value, key, *bounds, problems)] * len(graph.cells)
    entries = for_each_cell(value, key, graph, problems)
    return [read_number(entry, at, *bounds, problems) for at, entry in entries]
