"""Measured rates: a row a slot, and a column a channel."""

from collections.abc import Callable
from typing import NamedTuple

from formats.options import RateOptions
from formats.rates.times import in_slots
from formats.tables.first_column import is_clock, is_clock_title
from formats.tables.table import Row, Table, find_column
from formats.tables.totals import columns_of_values, without_bare_total
from wire.names import listing

Check = Callable[[float], float]


class Trace(NamedTuple):
    """`cell` is None for a trace that any cell may replay."""

    name: str | None
    rates: tuple[float, ...]
    cell: str | None = None


class Body(NamedTuple):
    """A table's rows below its header. Without a header, the titles are empty."""

    titles: list[str]
    rows: list[Row]

    def chosen(self, table: Table, options: RateOptions) -> list[int]:
        key = ("channels", "columns")
        return [find_column(c, self.titles, key, table.findings) for c in options.columns or ()]

    def title(self, at: int) -> str:
        return self.titles[at] or str(at + 1)


def split_header(table: Table, has_header: bool) -> Body:
    titles, rows = table.rows[0].fields if has_header else [], table.rows[has_header:]
    if not rows:
        table.findings.fail_at(table.label, "found no row of numbers")
    # R writes no heading above its row names.
    return Body([""] * (table.width - len(titles)) + titles, rows)


def read(table: Table, body: Body, options: RateOptions, check: Check) -> list[Trace]:
    titles, rows = body
    columns = body.chosen(table, options) or columns_of_values(
        table, titles, rows, untimed_columns(table, body, options)
    )
    values = table.numbers(rows, columns, len(titles), check)
    kept = without_bare_total(table, rows, values)
    return by_channel(table, Body(titles, rows[:kept]), columns, values[:kept], options)


def untimed_columns(table: Table, body: Body, options: RateOptions) -> list[int]:
    titles, rows = body
    everything, headed = list(range(len(titles))), any(titles)
    columns = [at for at in everything if not (headed and is_clock_title(titles[at]))]
    if options.row_names is False or not columns:
        return everything
    if options.row_names:
        return [at for at in columns if at] or columns
    if len(columns) > 1 and is_clock(table, rows, titles if headed else [], columns[0]):
        del columns[0]
    return columns


def by_channel(
    table: Table, body: Body, columns: list[int], values: list[list[float]], options: RateOptions
) -> list[Trace]:
    titles, rows = body
    found, used = list(zip(*values, strict=True)), {}
    if options.slot_ms:
        others = [at for at in range(len(titles)) if at not in columns]
        found, used["time"] = in_slots(table, titles, others, rows, found, options.slot_ms)
    used["channels"] = listing([*map(body.title, columns)], 12)
    table.findings.note(table.label, "a trace with a column a channel", used)
    return [Trace(titles[at] or None, rates) for at, rates in zip(columns, found, strict=True)]
