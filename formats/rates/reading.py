"""Finds a trace's format, and hands it to that format's reader."""

from dataclasses import replace
from functools import partial

from formats import k7
from formats.content import Content
from formats.findings import Findings
from formats.headings import heading
from formats.options import RateOptions
from formats.rates import long_form, mahimahi, traces
from formats.rates.columns import Check
from formats.rates.layout import heads_slots, holds_rates
from formats.rates.traces import Trace
from formats.tables.header import Parts, accept, split
from formats.tables.opening import open_table
from formats.tables.records import Records
from formats.tables.table import Row, Table
from formats.tables.totals import without_summary_rows

# A table is oddly wide with more columns than this, and that many times as many as it has rows.
_MOST_CHANNELS, _WIDE = 20, 4


def read_traces(
    content: Content, options: RateOptions, check: Check, findings: Findings
) -> list[Trace]:
    is_plain = options.format == "plain"
    if k7.recognizes(content) and not is_plain:
        table = open_table(k7.table_of(content), "channels", options, findings)
        records = _records(table, split(table, True, knows=[lambda at: at == 0]))
        options = replace(options, columns=options.columns or ["pdr"])
        return long_form.read(records, options, check, "k7")
    table = open_table(content, "channels", options, findings)
    if not is_plain:
        _mind_the_shape(table, options, content.is_array)
        if not content.is_array and mahimahi.recognizes(table, options):
            return [mahimahi.read(table, options)]
    knows = [partial(_has_wanted_heading, table, options)]
    if not is_plain:
        knows.insert(0, partial(long_form.is_header, table))
    parts = split(
        table,
        content.has_header(options),
        knows=knows,
        is_data=partial(holds_rates, table),
        is_header=lambda at: heads_slots(table, at, options),
    )
    records = _records(table, parts)
    if not is_plain:
        records.rows = without_summary_rows(table, records.rows)
        if long_form.recognizes(records, options):
            return long_form.read(records, options, check, "a trace in long form")
    return traces.read(records, options, check)


def _has_wanted_heading(table: Table, options: RateOptions, at: int) -> bool:
    wanted = options.columns or ()
    if all(map(str.isdigit, wanted)):
        return False
    return not {*map(heading, wanted)}.isdisjoint(map(heading, table.rows[at].fields))


def _records(table: Table, parts: Parts) -> Records:
    accept(table, parts)
    # R writes no heading above its row names.
    return Records(table, [""] * (table.width - len(parts.headings)) + parts.headings, parts.rows)


def _mind_the_shape(table: Table, options: RateOptions, is_array: bool) -> None:
    """MATLAB's vectors are rows, so a wide array most likely has a row for each channel."""
    is_vector = is_array and len(table.rows) == 1
    widest = 2 if is_vector else max(_MOST_CHANNELS, _WIDE * len(table.rows))
    if table.width <= widest or table.width == options.count:
        return
    cause, remedy = "it is far wider than long", f"channels.count: {table.width} means columns"
    if is_array:
        columns = zip(*(row.fields for row in table.rows), strict=False)
        table.rows = [Row(at, list(fields)) for at, fields in enumerate(columns, 1)]
        table.width = len(table.rows[0].fields)
    what = "row" if is_array else "column"
    table.findings.warn_at(table.label, f"{cause}, and each {what} is a channel; {remedy}")
