"""Tables with a row a cell and a column a channel, such as the means."""

import re
from functools import partial
from typing import NamedTuple

from formats.findings import suggest
from formats.graph import Graph, in_cell_order
from formats.headings import heading
from formats.options import RateOptions
from formats.rates.columns import ADVICE, Check, chosen, order_of, read_values, without_others
from formats.rates.layout import heads_cells, holds_rates
from formats.tables.delimited import DelimitedTable
from formats.tables.first_column import CORNER, drop_row_numbers, has_row_names
from formats.tables.header import accept, split
from formats.tables.records import Records
from formats.tables.table import Row, Table, counts_up, field_of
from formats.tables.totals import columns_of_values, without_summary_rows
from wire.names import listing


class ValueTable(NamedTuple):
    """`rows` are in the order of the cells."""

    titles: list[str]
    rows: list[list[float]]


def read(table: Table, graph: Graph, options: RateOptions, check: Check) -> ValueTable:
    titles, rows = _split_header(table, graph, options)
    if options.format != "plain":
        rows = [_respelled(row, graph) for row in without_summary_rows(table, rows, graph.indexes)]
        _check_not_decimal_commas(table, titles, rows, graph, options)
    records = _by_cell(table, titles, rows, graph, options)
    if columns := chosen(records, options):
        records.settle(records.free())
    elif options.format == "plain":
        columns = records.free()
    else:
        columns = without_others(records, columns_of_values(records, records.free()), options)
    order = order_of([records.titles[at] for at in columns], options, table.label, table.findings)
    records.take("channels", *(columns := [columns[at] for at in order]))
    values = read_values(records, columns, options, check)
    records.account("a table with a row a cell", ADVICE)
    return ValueTable([records.titles[at] for at in columns], values)


def _split_header(
    table: Table, graph: Graph, options: RateOptions
) -> tuple[list[str] | None, list[Row]]:
    parts = split(
        table,
        options.header,
        is_data=partial(holds_rates, table),
        is_header=lambda at: heads_cells(table, at, graph),
    )
    accept(table, parts)
    if not parts.header:
        table.rows = parts.rows
        return None, parts.rows
    table.rows = [parts.header, *parts.rows]
    _put_names_first(table, graph)
    first = table.rows[0].fields
    # pandas puts its row numbers before the names.
    if len(first) > 2 and not first[0] and re.fullmatch(CORNER, heading(first[1])):
        drop_row_numbers(table)
    return table.rows[0].fields, table.rows[1:]


def _by_cell(
    table: Table, titles: list[str] | None, rows: list[Row], graph: Graph, options: RateOptions
) -> Records:
    named = options.row_names
    if named is None:
        named = has_row_names(table, titles, rows, graph, options.count)
    width = max(table.width, len(titles or ())) - named
    if odd := [
        t for t in (titles or ())[-width:] if heading(t) in ("cell", "channel", "id", "name")
    ]:
        cause = (
            f"{odd[0]!r} is no channel; give a cell's name first, then a column for each channel"
        )
        table.findings.fail_at(table.place(table.rows[0]), cause)
    if named:
        rows = _in_cell_order(table, rows, graph)
    elif len(rows) != len(graph.cells):
        cause = f"has {len(rows):,} rows, but there are {len(graph.cells):,} cells"
        if len(rows) == len(graph.cells) + 1 and not titles:
            cause += "; if the first is a header, set channels.header: true"
        table.findings.fail_at(table.label, cause)
    else:
        rows = in_cell_order(rows, graph, table.label, table.findings)
    own = titles[-width:] if titles and len(titles) >= width else [""] * width
    corner = titles[0] if titles and len(titles) > width else ""
    records = Records(table, [corner, *own] if named else own, rows)
    if named:
        records.take("name", 0)
    return records


def _put_names_first(table: Table, graph: Graph) -> None:
    """Wherever the column stands whose heading and values say that it holds the cells' names."""
    header, *body = table.rows
    for at, title in enumerate(header.fields):
        if title and re.fullmatch(CORNER, heading(title)) and any(body):
            if at and header.fields[0] and all(field_of(r, at) in graph.indexes for r in body):
                fields = ((r.line, r.fields) for r in table.rows)
                table.rows = [Row(n, [f[at], *f[:at], *f[at + 1 :]]) for n, f in fields]
            return


def _respelled(row: Row, graph: Graph) -> Row:
    """With its name in the Unicode form that the cell's has."""
    name, *rest = row.fields
    return (
        Row(row.line, [graph.cells[graph.indexes[name]], *rest]) if name in graph.indexes else row
    )


def _check_not_decimal_commas(
    table: Table, titles: list[str] | None, rows: list[Row], graph: Graph, options: RateOptions
) -> None:
    """`20,5` on every line is two channels, or one with decimal commas."""
    settled = options.decimal or options.count == 2 or options.row_names or len(titles or ()) > 1
    fields = [row.fields for row in rows]
    if settled or not isinstance(table, DelimitedTable) or table.separator != ",":
        return
    if len(rows) != len(graph.cells):
        return
    if {row[0] for row in fields} == graph.indexes.keys():
        return
    fractions = [row[1] for row in fields if row[1:]]
    if (
        not all(len(row) <= 2 and all(map(str.isdigit, row)) for row in fields)
        or ", " in table.text
    ):
        return
    cause = f"{','.join(fields[0])} may be one number or two"
    remedy = 'set channels.decimal to "," for one or "." for two'
    # A fraction ends in 0 only where all have as many digits.
    padded = any(text.endswith("0") for text in fractions)
    if fractions and (titles or not padded or any(re.match(r"0\d", text) for text in fractions)):
        table.findings.fail_at(table.label, f"{cause}; {remedy}")
    if len({*map(len, fractions)}) == 1:
        table.findings.warn_at(table.label, f"{cause}, and was read as two; {remedy}")


def _in_cell_order(table: Table, rows: list[Row], graph: Graph) -> list[Row]:
    findings, firsts = table.findings, [row.fields[0] for row in rows]
    if len(rows) == len(set(firsts)) == len(graph.cells) and set(firsts) != graph.indexes.keys():
        numbered = counts_up(list(graph.cells))
        unrelated = graph.indexes.keys().isdisjoint(firsts)
        if (numbered and unrelated) or (counts_up(firsts) and (numbered or unrelated)):
            findings.warn_at(table.label, "its row names are not the cells', so rows go in order")
            return in_cell_order(rows, graph, table.label, table.findings)
    found: dict[str, Row] = {}
    with findings.all_or_nothing():
        for name, row in zip(firsts, rows, strict=True):
            if name not in graph.indexes:
                findings.add_at(
                    table.place(row), f"unknown cell {name!r}{suggest(name, graph.cells)}"
                )
            elif found.setdefault(name, row) is not row:
                cause = f"duplicate cell {name!r}, first on line {found[name].line}"
                findings.add_at(table.place(row), cause)
        if missing := [name for name in graph.cells if name not in found]:
            findings.add_at(table.label, f"has no row for cell {listing(missing)}")
    return [found[name] for name in graph.cells]
