"""Which trace each cell replays on each channel."""

from collections.abc import Container
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from pathlib import PurePath
from typing import Any

from coordinator.scenario.parsing.files import Files
from coordinator.scenario.parsing.spec import ChannelsKeys
from coordinator.scenario.sections.channels.pair_values import PairValues, rate, rate_options
from coordinator.scenario.sections.topology import find_cell
from formats.channels import ChannelList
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
        self._known: dict[tuple[str, bool], dict[int | None, list[int]]] = {}

    def of_cell(self, files: Any, key: Key, cell: int) -> list[int]:
        values = self._values
        if isinstance(files, list):
            found = [self._of_channel(name, (*key, at), cell) for at, name in enumerate(files)]
            stems = [PurePath(name).stem for name in files]
            if key == _KEY:
                self._check_order(stems)
                values.name_channels(stems)
        else:
            found = self._of_file(files, key, cell, has_all=True)
            values.name_channels([self.traces[column].name for column in found])
        values.agree(len(found), self._problems.place(key), "channels.file")
        return found

    @property
    def tells_cells_apart(self) -> bool:
        return any(None not in by_cell for by_cell in self._known.values())

    def _check_order(self, stems: list[str]) -> None:
        """The list's order is the user's own, so it stands."""
        channels = self._values.channels
        with suppress(ValueError):
            order, doubt = channels.match(stems)
            if channels.numbers and not doubt and order != sorted(order):
                cause = f"{listing(stems)} were taken as {listing(channels.names or ())}, in order"
                self._problems.warn(_KEY, f"{cause}; list the files in the order of the channels")

    def _of_channel(self, name: Any, key: Key, cell: int) -> int:
        found = self._of_file(name, key, cell)
        if len(found) > 1:
            cause = f"has {len(found)} columns of rates; choose one in channels.columns"
            self._problems.fail(key, f"{name} stands for one channel but {cause}")
        return found[0]

    def _of_file(self, name: Any, key: Key, cell: int, has_all: bool = False) -> list[int]:
        if not isinstance(name, str):
            self._problems.fail(key, f"expected a trace's file, got {shown(name)}")
        if (name, has_all) not in self._known:
            self._known[name, has_all] = self._sort(name, key, has_all)
        by_cell, cells = self._known[name, has_all], self._values.graph.cells
        if not (found := by_cell.get(None) or by_cell.get(cell)):
            missing = [other for at, other in enumerate(cells) if at >= cell and at not in by_cell]
            self._problems.fail(key, f"{name} has no rows for cell {listing(missing)}")
        return found

    def _sort(self, name: str, key: Key, has_all: bool) -> dict[int | None, list[int]]:
        values, indexes = self._values, self._values.graph.indexes
        channels = values.channels if has_all else None
        spec = values.spec if has_all else values.spec.model_copy(update={"count": 1})
        found = read_trace_file(name, key, spec, values.files, indexes, channels)
        named = list(dict.fromkeys(trace.cell for trace in found if trace.cell))
        unknown = [cell for cell in named if cell not in indexes]
        if named and unknown == named:
            title = self._problems.readings[-1].columns.get("cell")
            cause = f"the cells in its column {title} ({listing(named)}) are not the topology's"
            if 1 < len(named) == len(indexes) and key == _KEY and values.spec.columns is None:
                remedy = "rename them, or name its rates in channels.columns to pool its rows"
                self._problems.fail(key, f"{name}: {cause}; {remedy}")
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
    name: str,
    key: Key,
    spec: ChannelsKeys,
    files: Files,
    cells: Container[str] = (),
    channels: ChannelList | None = None,
) -> list[Trace]:
    options = replace(rate_options(spec, files.problems), cells=cells, channels=channels)
    return reading.read_traces(files.content(name, key, options), options, rate, files.problems)


def _pooled(traces: list[Trace]) -> list[Trace]:
    names = dict.fromkeys(trace.name for trace in traces)
    return [Trace(n, tuple(chain(*(t.rates for t in traces if t.name == n)))) for n in names]
