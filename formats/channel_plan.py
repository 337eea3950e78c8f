"""A table that gives each cell a channel, such as an export from a Wi-Fi controller."""

import re

from formats.graph import Graph, in_cell_order
from formats.headings import CHANNEL, WIDTH, heading
from formats.tables.header import accept, split
from formats.tables.records import Records
from formats.tables.table import Table, field_of
from formats.tables.totals import without_summary_rows
from formats.wifi_names import with_width
from wire.names import listing

_ADVICE = {
    "width": "a width needs channels.wifi, and `physical` with `access: frames`",
    "power": "physical.tx_dbm sets the powers, or a site list does",
}


def read(table: Table, graph: Graph, has_widths: bool) -> list[tuple[str, str, str]]:
    """For each row: its place, its cell's name and its channel, as they are written."""
    findings = table.findings
    parts = split(table, None, knows=[lambda at: _channel_columns(table.rows[at].fields)])
    titles = parts.headings or [str(at + 1) for at in range(table.width)]
    found = _channel_columns(parts.headings)
    if len(found) > 1 or (not found and table.width > 2):
        cause = "expected two columns, a cell and its channel, or one column headed `channel`"
        findings.fail_at(table.label, f"found no channels: {cause}" if not found else cause)
    if not found and (other := _heading_of_no_channel(table, graph)):
        remedy = "head the column of channels `channel`"
        findings.fail_at(
            table.label, f"found no channels: its last column begins {other!r}; {remedy}"
        )
    accept(table, parts)
    rows = without_summary_rows(table, parts.rows, graph.indexes)
    column = found[0] if found else table.width - 1
    records = Records(table, titles, rows)
    if not any(records.column(column)):
        findings.fail_at(table.label, f"found no channels: its column {titles[column]} is empty")
    records.take("channel", column)
    widths = [at for at, title in enumerate(titles) if re.fullmatch(WIDTH, heading(title))]
    if not has_widths or len(widths) > 1:
        widths = []
    if widths:
        records.take("width", *widths)
    if (named := _column_of_names(records, graph)) is not None:
        records.take("name", named)
    records.account("a channel plan", _ADVICE)
    if named is None:
        if len(rows) != len(graph.cells):
            cause = f"has {len(rows):,} rows, but there are {len(graph.cells):,} cells"
            findings.fail_at(table.label, cause)
        rows = in_cell_order(rows, graph, table.label, findings)
    names = graph.cells if named is None else [field_of(row, named) for row in rows]
    entries = []
    for row, name in zip(rows, names, strict=True):
        try:
            channel = with_width(field_of(row, column), field_of(row, *widths) if widths else "")
        except ValueError as error:
            findings.fail_at(table.place(row), str(error))
        entries.append((table.place(row), name, channel))
    return entries


def _channel_columns(headings: list[str]) -> list[int]:
    return [at for at, title in enumerate(headings) if re.fullmatch(CHANNEL, heading(title))]


def _heading_of_no_channel(table: Table, graph: Graph) -> str | None:
    first, last = table.rows[0].fields[0], field_of(table.rows[0], table.width - 1)
    is_header = first not in graph.indexes and len(table.rows) == len(graph.cells) + 1
    return (
        last
        if is_header or (table.width == 1 and first in graph.indexes and not first.isdigit())
        else None
    )


def _column_of_names(records: Records, graph: Graph) -> int | None:
    """The one that names the most cells."""
    fields = {at: records.column(at) for at in records.free()}
    known = {at: len({name for name in fields[at] if name in graph.indexes}) for at in fields}
    best = [at for at in fields if known[at] == max(known.values())]
    if len({tuple(fields[at]) for at in best}) > 1 and known[best[0]]:
        cause = f"the cells' names may be in column {listing([*map(records.title, best)])}"
        records.findings.fail_at(records.label, f"{cause}; keep one")
    return best[0] if best else None
