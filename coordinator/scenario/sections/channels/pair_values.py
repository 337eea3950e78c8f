"""Settings that have a value for each (cell, channel) pair, in any of the forms that users give."""

import random
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from coordinator.scenario.parsing import limits
from coordinator.scenario.parsing.files import Files
from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.parsing.spec import ChannelsKeys
from coordinator.scenario.sections.channels.wifi import Wifi
from coordinator.scenario.sections.topology import read_names
from formats.channels import ChannelList
from formats.findings import Key, shown
from formats.graph import Graph, in_cell_order
from formats.numbers import to_number
from formats.options import RateOptions
from formats.rates import means
from formats.tables.opening import open_table
from formats.tables.table import counts_up, looks_numeric
from wire.names import stream_seed

Array = NDArray[np.float64]
# Raises ValueError, with the cause, for a value that the setting cannot take.
Check = Callable[[float], float]


def rate(value: float) -> float:
    if value < 0:
        raise ValueError(f"cannot be negative, but is {value:g}")
    if value > limits.RATE:
        raise ValueError(f"{value:g} is over the limit of {limits.RATE:g}")
    return value


def chance(value: float) -> float:
    if not 0 <= value <= 1:
        raise ValueError(f"must be from 0 to 1, but is {value:g}")
    return value


def check_pairs(pairs: int, problems: Problems) -> None:
    if pairs > limits.PAIRS:
        cause = f"{pairs:,} (cell, channel) pairs are over the limit of {limits.PAIRS:,}"
        problems.fail(("channels",), cause)


def rate_options(spec: ChannelsKeys, problems: Problems) -> RateOptions:
    keys = ("encoding", "decimal", "header", "format", "row_names", "count", "slot_ms")
    columns = None
    if spec.columns is not None:
        listed = spec.columns if isinstance(spec.columns, list) else [spec.columns]
        columns = read_names(listed, ("channels", "columns"), "column", problems)
    given = {key: getattr(spec, key) for key in keys}
    return RateOptions(**given, columns=columns, read_headings=spec.read_headings is not False)


class PairValues:
    """Reads such settings, and holds them to one channel count."""

    def __init__(
        self,
        spec: ChannelsKeys,
        graph: Graph,
        seed: int,
        files: Files,
        redraw: Collection[str] = (),
    ) -> None:
        self.spec, self.graph, self.files, self.problems = spec, graph, files, files.problems
        self.count = spec.count
        self.names: list[str] | None = None
        self.wifi: Wifi | None = None
        self._seed, self._redraw = seed, redraw
        self._count_from = "channels.count"

    @property
    def shape(self) -> tuple[int, int]:
        if self.count is None:
            self.problems.fail(("channels",), "give `count`: no other key says how many channels")
        check_pairs(len(self.graph.cells) * self.count, self.problems)
        return len(self.graph.cells), self.count

    def agree(self, count: int, place: str, origin: str) -> None:
        """Note that `place` has an entry for each of `count` channels."""
        if not 1 <= count <= limits.CHANNELS:
            self.problems.fail_at(place, f"has {count:,} channels; 1 to {limits.CHANNELS:,} can be")
        if self.count is None:
            self.count, self._count_from = count, origin
        elif count != self.count:
            cause = f"has {count} values, but {self._count_from} gives {self.count} channels"
            self.problems.add_at(place, cause)

    def read(self, **checks: Check) -> list[Array | None]:
        """The named settings, each with a row a cell and a column a channel, or None if absent."""
        makers: list[Callable[[], Any] | None] = []
        with self.problems.all_or_nothing():
            for name, check in checks.items():
                with self.problems.section():
                    makers.append(self._read(name, check))
        return [make and np.broadcast_to(np.array(make(), float), self.shape) for make in makers]

    def numbers(self, value: Any, key: Key, check: Check) -> list[float]:
        if not isinstance(value, list):
            self.problems.fail(key, f"expected a list of numbers, got {shown(value)}")
        return [self._number(entry, (*key, at), check) for at, entry in enumerate(value)]

    def per_cell(self, rows: list[Any], key: Key) -> list[Any]:
        """Rows without names, in the order of the cells."""
        if len(rows) != len(self.graph.cells):
            cells = len(self.graph.cells)
            self.problems.add(key, f"has {len(rows)} rows, but there are {cells} cells")
            return rows
        return in_cell_order(rows, self.graph, self.problems.place(key), self.problems)

    def _read(self, name: str, check: Check) -> Callable[[], Any] | None:
        """Values are made later, since a distribution may have to wait for the channel count."""
        value, key = getattr(self.spec, name), ("channels", name)
        if value is None:
            return None
        if isinstance(value, dict):
            return self._uniform(value, key, check)
        found: Any
        if isinstance(value, str) and not all(map(looks_numeric, value.split("/"))):
            found = self._table(value, key, check)
        elif not isinstance(value, list):
            found = self._number(value, key, check)
        elif value and isinstance(value[0], list):
            rows = [self._row(row, (*key, at), check) for at, row in enumerate(value)]
            found = self.per_cell(rows, key)
        else:
            found = self._row(value, key, check)
        return lambda: found

    @property
    def channels(self) -> ChannelList:
        return ChannelList(self.count, self.names, *self.wifi or ())

    def name_channels(self, titles: Sequence[str | None]) -> None:
        """Take a file's headings as the channels' names, unless they have some."""
        names = [title for title in dict.fromkeys(titles) if title]
        if len(names) == len(titles) and self.names is None and not counts_up(names):
            self.names = names

    def _table(self, name: str, key: Key, check: Check) -> Array:
        options = replace(
            rate_options(self.spec, self.problems),
            count=self.count,
            channels=self.channels,
            are_rates=check is rate and key[1] != "variance",
        )
        content = self.files.content(name, key, options)
        table = open_table(content, "channels", options, self.problems)
        titles, rows = means.read(
            table, self.graph, replace(options, header=content.has_header(options)), check
        )
        self.agree(len(rows[0]), content.label, content.label)
        self.name_channels(titles)
        return np.array(rows)

    def _row(self, row: Any, key: Key, check: Check) -> list[float]:
        numbers = self.numbers(row, key, check)
        origin = f"channels.{key[1]}" if len(key) == 2 else f"row 1 of channels.{key[1]}"
        self.agree(len(numbers), self.problems.place(key), origin)
        return numbers

    def _number(self, value: Any, key: Key, check: Check) -> float:
        try:
            return check(to_number(value))
        except ValueError as error:
            self.problems.add(key, str(error))
            return 0.0

    def _uniform(self, value: dict[str, Any], key: Key, check: Check) -> Callable[[], Any]:
        if list(value) != ["uniform"]:
            self.problems.fail(key, "the one distribution is written {uniform: [low, high]}")
        bounds = self.numbers(value["uniform"], (*key, "uniform"), check)
        if len(bounds) != 2 or bounds[0] > bounds[1]:
            self.problems.fail((*key, "uniform"), "expected [low, high], with low at most high")

        def draw() -> Any:
            channels, rows = range(self.shape[1]), []
            salt = self.problems.within if key[1] in self._redraw else ()
            for cell in self.graph.cells:
                rng = random.Random(stream_seed(self._seed, key[1], cell, *salt))
                rows.append([rng.random() for _ in channels])
            return bounds[0] + (bounds[1] - bounds[0]) * np.array(rows)

        return draw
