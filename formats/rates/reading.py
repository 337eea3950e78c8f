"""Finds a trace's format, and hands it to that format's reader."""

import re
from dataclasses import replace

from formats import k7
from formats.content import Content
from formats.findings import Findings
from formats.options import RateOptions
from formats.rates import long_form, mahimahi, traces
from formats.rates.columns import Check
from formats.rates.traces import Trace
from formats.tables.headers import trace_header, without_units
from formats.tables.opening import open_table
from formats.tables.records import Records
from formats.tables.table import Row, Table
from formats.tables.totals import without_summary_rows


def read_traces(
    content: Content, options: RateOptions, check: Check, findings: Findings
) -> list[Trace]:
    is_k7 = options.format != "plain" and k7.recognizes(content.text[:200_000])
    table = open_table(k7.table_of(content) if is_k7 else content, "channels", options, findings)
    if options.format == "plain":
        return traces.read(traces.split_header(table, trace_header(table, options)), options, check)
    if is_k7:
        records = Records(table, table.rows[0].fields, table.rows[1:])
        if not records.rows:
            findings.fail_at(table.label, "it has a header and no rows")
        options = replace(options, columns=options.columns or ["pdr"])
        return long_form.read(records, options, check, "k7")
    widest = 2 if content.is_array and len(table.rows) == 1 else max(20, 4 * len(table.rows))
    if table.width > widest and table.width != options.count:
        _mind_the_shape(table, content.is_array)
    if not content.is_array and mahimahi.recognizes(table, options):
        return [mahimahi.read(table, options)]
    if content.is_array and options.header is None:
        options = replace(options, header=bool(re.match(r"(?!nan|inf)[^\W\d]", content.text)))
    if at := long_form.header_row(table, options):
        table.skip(table.rows[: at - 1])
        records = Records(table, table.rows[at - 1].fields, without_units(table, table.rows[at:]))
    else:
        records = traces.split_header(table, trace_header(table, options))
    records.rows = without_summary_rows(table, records.rows)
    if long_form.recognizes(records, options):
        return long_form.read(records, options, check, "a trace in long form")
    return traces.read(records, options, check)


def _mind_the_shape(table: Table, is_array: bool) -> None:
    """MATLAB's vectors are rows, so a wide array most likely has a row a channel."""
    cause, remedy = "it is far wider than long", f"channels.count: {table.width} means columns"
    if is_array:
        columns = zip(*(row.fields for row in table.rows), strict=False)
        table.rows = [Row(at, list(fields)) for at, fields in enumerate(columns, 1)]
        table.width = len(table.rows[0].fields)
    what = "row" if is_array else "column"
    table.findings.warn_at(table.label, f"{cause}, and each {what} is a channel; {remedy}")
