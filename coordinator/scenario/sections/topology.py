"""The `topology` section."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from coordinator.scenario.parsing.files import Files
from coordinator.scenario.parsing.keys import FileKeys
from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.parsing.spec import TopologyKeys
from coordinator.scenario.sections import generators
from coordinator.scenario.sections.places import for_each_cell, read_point
from coordinator.scenario.sections.topology_file import read_file
from formats import limits
from formats.findings import Key, shown, suggest
from formats.graph import Column, Graph, check_size, make_graph, warn_of_one_way
from formats.names import Indexes, composed
from formats.numbers import to_whole
from formats.options import GraphOptions
from formats.proximity import TooDenseError, close_pairs

_KEY = ("topology",)
_FOR_FILES = (
    *FileKeys.model_fields,
    "format",
    "range_m",
    "floor_m",
    "meters_per_unit",
    "columns",
    "where",
    "ignore",
    "threshold",
    "below",
)


def read_topology(spec: TopologyKeys, seed: int, files: Files, for_radio: bool = False) -> Graph:
    """With `for_radio`, a physical radio will find the edges, from the positions or levels."""
    problems = files.problems
    ways = [
        way for way in ("edges", "neighbors", "generate", "file") if way in spec.model_fields_set
    ]
    if len(ways) > 1:
        problems.fail((*_KEY, ways[1]), f"give only one of {' and '.join(ways)}")
    _check_unused(spec, for_radio, problems)
    cells = None if spec.cells is None else _read_cells(spec.cells, problems)
    if cells is None and isinstance(spec.positions, dict):
        cells = list(spec.positions)
    elif cells is None and isinstance(spec.positions, list) and spec.neighbors is None:
        cells = _read_cells(len(spec.positions), problems)
    try:
        if spec.file is not None:
            given = {name: getattr(spec, name) for name in _FOR_FILES}
            if (ignored := spec.ignore) is not None:
                listed = ignored if isinstance(ignored, list) else [ignored]
                given["ignore"] = read_names(listed, (*_KEY, "ignore"), "column", problems)
            options = GraphOptions(**given, for_radio=for_radio)
            graph = read_file(spec.file, options, files)
            return graph if cells is None else _reorder(graph, cells, problems)
        if spec.generate:
            if cells is None:
                problems.fail((*_KEY, "generate"), "needs `cells` beside it, as in cells: 20")
            if for_radio:
                places = generators.lay_out(spec, len(cells), seed, problems)
                graph = make_graph(cells, [], places, problems.place(_KEY), problems)
                return replace(graph, heights=(0.0,) * len(cells))
            edges = generators.expected_edges(spec, len(cells))
            check_size(len(cells), edges, problems.place(_KEY), problems)
            pairs, positions = generators.generate(spec, len(cells), seed)
            return make_graph(cells, pairs, positions, problems.place(_KEY), problems)
        graph = _read_inline(spec, cells, problems)
        return graph if spec.positions is None else _place(graph, spec, for_radio, problems)
    except TooDenseError:
        problems.fail(
            _KEY, f"so many cells are in range that edges pass {limits.EDGES:,}, the limit"
        )


def with_locks(spec: TopologyKeys, graph: Graph, problems: Problems) -> Graph:
    """The name of a device stands for all of its radios, and `hall/5GHz` for those of one band."""
    if spec.locked is None:
        return graph
    key, cells = (*_KEY, "locked"), {name: [name] for name in graph.cells}
    for name, tuning in zip(graph.cells, graph.tunings, strict=False):
        if tuning.device not in ("", name):
            cells.setdefault(tuning.device, []).append(name)
        if tuning.device and tuning.band:
            cells.setdefault(f"{tuning.device}/{tuning.band:g}GHz", []).append(name)
    known, groups = Indexes(cells), [*cells.values()]
    names = read_names(
        [spec.locked] if isinstance(spec.locked, str) else spec.locked, key, "cell", problems
    )
    found = (find_cell(name, known, key, problems) for name in names)
    return replace(graph, locked=frozenset(c for at in found if at is not None for c in groups[at]))


def warn_of_no_edges(
    spec: TopologyKeys, graph: Graph, is_physical: bool, problems: Problems
) -> None:
    """That is rarely meant, unless the scenario lists its cells and leaves their edges out."""
    if len(graph.cells) > 1 and not graph.edges and (is_physical or spec.file or spec.positions):
        cause = "no cell hears another"
        if graph.heights and graph.positions and (span := np.ptp(graph.positions, axis=0).max()):
            cause += f"; the positions span {span:,.0f} m, if they are in the unit that was assumed"
        problems.warn(_KEY, cause)


def refuse_twin_names(spec: TopologyKeys, graph: Graph, problems: Problems) -> None:
    is_listed = spec.cells is not None or spec.positions is not None
    if is_listed and len({*map(composed, graph.cells)}) < len(graph.cells):
        problems.fail((*_KEY, "cells"), "a name is there twice, in two Unicode forms")


def _place(graph: Graph, spec: TopologyKeys, for_radio: bool, problems: Problems) -> Graph:
    key, joined = (*_KEY, "positions"), spec.edges is not None or spec.neighbors is not None
    if not for_radio and joined == (spec.range_m is not None):
        problems.fail(key, "give one of `physical`, `range_m` and `edges`, to say who interferes")
    entries = for_each_cell(spec.positions, key, graph, problems)
    points = [read_point(entry, at, math.nan, problems) for at, entry in entries]
    if spec.range_m is not None and not for_radio:
        pairs = close_pairs(np.nan_to_num(points), spec.range_m * (1 + 1e-12))
        graph = replace(graph, edges=tuple(pairs))
    flat, heights = tuple((x, y) for x, y, _ in points), tuple(z for _, _, z in points)
    return replace(graph, positions=flat, heights=heights)


def _check_unused(spec: TopologyKeys, for_radio: bool, problems: Problems) -> None:
    applies = dict.fromkeys(_FOR_FILES, (spec.file is not None, "beside `file`"))
    applies["width"] = spec.generate in ("grid", "hex"), "to grid and hex"
    applies["degree"] = spec.generate in ("geometric", "random"), "to geometric and random"
    if spec.positions is not None:
        if spec.file is not None or spec.generate:
            problems.fail((*_KEY, "positions"), "give only one of positions, generate and file")
        del applies["range_m"]
    spread = for_radio and bool(spec.generate), "beside `generate`, with `physical`"
    applies |= {"spacing_m": spread, "area_m": spread}
    if for_radio:
        applies.pop("floor_m")
        decides = "with `physical`, the radio decides who interferes, by physical.sense_dbm"
        for name in sorted(spec.model_fields_set & {"edges", "neighbors", "degree"}):
            problems.fail((*_KEY, name), f"{decides}; give positions in its place")
        for name in sorted(spec.model_fields_set & {"range_m", "threshold", "below"}):
            problems.warn((*_KEY, name), f"is not used: {decides}")
    for name, (used, where) in applies.items():
        if name in spec.model_fields_set and not used:
            problems.add((*_KEY, name), f"applies only {where}")
    for column, value in (spec.where or {}).items():
        if not all(
            isinstance(v, str) for v in (value if value and isinstance(value, list) else [value])
        ):
            problems.fail((*_KEY, "where", column), "expected a value, or a list of values")


def _read_cells(value: Any, problems: Problems) -> list[str]:
    key = (*_KEY, "cells")
    if isinstance(value, list):
        return read_names(value, key, "cell", problems)
    try:
        count = to_whole(value)
    except ValueError:
        problems.fail(key, f"expected a count or a list of names, got {shown(value)}")
    check_size(count, 0, problems.place(key), problems)
    return [str(number) for number in range(1, count + 1)]


def read_names(value: Any, key: Key, what: str, problems: Problems) -> list[str]:
    if not isinstance(value, list):
        problems.fail(key, f"expected a list of names, got {shown(value)}")
    names: dict[str, None] = {}
    for at, name in enumerate(value):
        if not isinstance(name, str):
            problems.add((*key, at), f"expected a {what}'s name, got {shown(name)}")
        elif name in names:
            problems.add((*key, at), f"duplicate {what} {name!r}")
        else:
            names[name] = None
    return list(names)


def find_cell(name: Any, indexes: dict[str, int], key: Key, problems: Problems) -> int | None:
    if isinstance(name, str) and name in indexes:
        return indexes[name]
    hint = suggest(name, indexes) if isinstance(name, str) else ""
    problems.add(key, f"unknown cell {shown(name)}{hint}")
    return None


def named_pairs(value: Any, key: Key, problems: Problems) -> list[tuple[Key, str, str]]:
    if not isinstance(value, list):
        problems.fail(key, f"expected a list of pairs such as [[1, 2]], got {shown(value)}")
    pairs = []
    for at, pair in enumerate(value):
        if isinstance(pair, list) and len(pair) == 2 and all(isinstance(n, str) for n in pair):
            pairs.append(((*key, at), pair[0], pair[1]))
        else:
            problems.add((*key, at), "expected a pair of cells, such as [1, 2]")
    return pairs


def _read_inline(spec: TopologyKeys, cells: list[str] | None, problems: Problems) -> Graph:
    named: list[tuple[Key, str, str]] = []
    key = (*_KEY, "neighbors")
    if spec.edges is not None:
        named = named_pairs(spec.edges, (*_KEY, "edges"), problems)
    elif isinstance(spec.neighbors, dict):
        cells = list(spec.neighbors) if cells is None else cells
        known = Indexes(cells)
        for name, others in spec.neighbors.items():
            if find_cell(name, known, (*key, name), problems) is not None:
                listed = [others] if isinstance(others, str) else others or []
                others = read_names(listed, (*key, name), "cell", problems)
                named += [((*key, name), name, other) for other in others]
    elif spec.neighbors is not None:
        problems.fail(key, f"expected a mapping such as {{1: [2]}}, got {shown(spec.neighbors)}")
    if cells is None:
        problems.fail(_KEY, "give `cells` (a count or a list of names), or a `file`")
    indexes = Indexes(cells)
    pairs = []
    for at, *names in named:
        one, other = (find_cell(name, indexes, at, problems) for name in names)
        if one is not None and other is not None:
            if one == other:
                problems.add(at, f"cell {cells[one]!r} cannot be its own neighbor")
            pairs.append((one, other))
    if spec.neighbors is not None:
        warn_of_one_way(cells, pairs, problems.place(key), problems)
    return make_graph(cells, pairs, None, problems.place((*_KEY, "cells")), problems)


def _reorder(graph: Graph, cells: list[str], problems: Problems) -> Graph:
    key = (*_KEY, "cells")
    indexes = Indexes(cells)
    with problems.all_or_nothing():
        for name in graph.cells:
            if name not in indexes:
                problems.add(key, f"the file has a cell {name!r} that is not among these")
    pairs = [(indexes[graph.cells[one]], indexes[graph.cells[other]]) for one, other in graph.edges]
    ordered = make_graph(cells, pairs, None, problems.place(key), problems)
    if graph.is_scanned and len(cells) > len(graph.cells):
        problems.fail(key, "names a cell that has no file among the scans")
    if len(cells) == len(graph.cells):
        order = [graph.indexes[name] for name in cells]
        heights = graph.heights and tuple(graph.heights[at] for at in order)
        floors = graph.floors and tuple(graph.floors[at] for at in order)
        positions = graph.positions and tuple(graph.positions[at] for at in order)
        radios = {
            kind: Column(title, *(tuple(part[at] for at in order) for part in parts))
            for kind, (title, *parts) in graph.radios.items()
        }
        ordered = replace(graph, cells=ordered.cells, edges=ordered.edges, is_ordered=True)
        ordered = replace(
            ordered, positions=positions, heights=heights, floors=floors, radios=radios
        )
    if graph.levels:
        places = [indexes[name] for name in graph.cells]
        values = {(places[a], places[b]): level for (a, b), level in graph.levels.values.items()}
        ordered = replace(ordered, levels=graph.levels._replace(values=values))
    return ordered
