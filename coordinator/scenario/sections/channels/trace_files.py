"""Which trace each cell replays on each channel."""

from collections.abc import Container
from dataclasses import replace
from itertools import chain
from pathlib import PurePath
from typing import Any

from coordinator.scenario.parsing.files import Files
from coordinator.scenario.parsing.spec import ChannelsKeys
from coordinator.scenario.sections.channels.pair_values import PairValues, rate, rate_options
from coordinator.scenario.sections.topology import find_cell, read_names
from formats.findings import Key, shown
from formats.rates import reading
from formats.rates.traces import Trace
from wire.names import listing

_KEY = ("channels", "file")


class _Library:
    """Reads each file once. A file has the same traces for all cells, or some for each."""

    def __init__(self, values: PairValues) -> None:
        self.traces: list[Trace] = []
        self._values, self._problems = values, values.problems
        self._known: dict[str, dict[int | None, list[int]]] = {}

    def of_cell(self, files: Any, key: Key, cell: int) -> list[int]:
        values = self._values
        if isinstance(files, list):
            found = [self._of_channel(name, (*key, at), cell) for at, name in enumerate(files)]
            if key == _KEY and values.names is None:
                values.name_channels([PurePath(name).stem for name in files])
        else:
            columns = self._of_file(files, key, cell)
            order = values.name_channels([self.traces[column].name for column in columns])
            found = [columns[at] for at in order]
        values.agree(len(found), self._problems.place(key), "channels.file")
        return found

    @property
    def tells_cells_apart(self) -> bool:
        return any(None not in by_cell for by_cell in self._known.values())

    def _of_channel(self, name: Any, key: Key, cell: int) -> int:
        found = self._of_file(name, key, cell)
        if len(found) > 1:
            cause = f"has {len(found)} columns of rates; choose one in channels.columns"
            self._problems.fail(key, f"{name} stands for one channel but {cause}")
        return found[0]

    def _of_file(self, name: Any, key: Key, cell: int) -> list[int]:
        if not isinstance(name, str):
            self._problems.fail(key, f"expected a trace's file, got {shown(name)}")
        if name not in self._known:
            self._known[name] = self._sort(name, key)
        by_cell, cells = self._known[name], self._values.graph.cells
        if not (found := by_cell.get(None) or by_cell.get(cell)):
            missing = [other for at, other in enumerate(cells) if at >= cell and at not in by_cell]
            self._problems.fail(key, f"{name} has no rows for cell {listing(missing)}")
        return found

    def _sort(self, name: str, key: Key) -> dict[int | None, list[int]]:
        indexes = self._values.graph.indexes
        found = read_trace_file(name, key, self._values.spec, self._values.files, indexes)
        named = list(dict.fromkeys(trace.cell for trace in found if trace.cell))
        unknown = [cell for cell in named if cell not in indexes]
        if named and unknown == named:
            cause = f"its cells ({listing(named)}) are not the topology's"
            if len(named) > 1 and key == _KEY and len(named) == len(indexes):
                self._problems.fail(key, f"{name}: {cause}")
            self._problems.warn(key, f"{name}: {cause}, so every cell replays all its rows")
            found = _pooled(found)
        elif unknown:
            self._problems.warn(key, f"{name}: skipped the rows of cell {listing(unknown)}")
        by_cell: dict[int | None, list[int]] = {}
        for trace in found:
            if trace.cell is None or trace.cell in indexes:
                owner = None if trace.cell is None else indexes[trace.cell]
                by_cell.setdefault(owner, []).append(len(self.traces))
                self.traces.append(trace)
        return by_cell


def read_traces(values: PairValues) -> tuple[list[Trace], list[list[int]]]:
    """The distinct traces, and for each cell which of them its channels replay."""
    given, problems, graph = values.spec.file, values.problems, values.graph
    if given is None:
        problems.fail(("channels",), "the trace model needs `file`")
    library, cells = _Library(values), range(len(graph.cells))
    rows: dict[int, list[int]] = {}
    with problems.all_or_nothing():
        if not isinstance(given, dict):
            rows = dict.fromkeys(cells, library.of_cell(given, _KEY, 0))
            if library.tells_cells_apart:
                rows = {cell: library.of_cell(given, _KEY, cell) for cell in cells}
        else:
            for name, files in given.items():
                with problems.section():
                    if (
                        cell := find_cell(name, graph.indexes, (*_KEY, name), problems)
                    ) is not None:
                        rows[cell] = []
                        rows[cell] = library.of_cell(files, (*_KEY, name), cell)
            if missing := [graph.cells[cell] for cell in cells if cell not in rows]:
                problems.add(_KEY, f"has no trace for cell {listing(missing)}")
    return library.traces, [rows[cell] for cell in cells]


def read_trace_file(
    name: str, key: Key, spec: ChannelsKeys, files: Files, cells: Container[str] = ()
) -> list[Trace]:
    options = replace(rate_options(spec), cells=cells)
    if spec.columns is not None:
        listed = spec.columns if isinstance(spec.columns, list) else [spec.columns]
        wanted = read_names(listed, ("channels", "columns"), "column", files.problems)
        options = replace(options, columns=wanted)
    return reading.read_traces(files.content(name, key, options), options, rate, files.problems)


def _pooled(traces: list[Trace]) -> list[Trace]:
    names = dict.fromkeys(trace.name for trace in traces)
    return [Trace(n, tuple(chain(*(t.rates for t in traces if t.name == n)))) for n in names]
