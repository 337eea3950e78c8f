"""Finds the format of a file of rates, and hands it to that format's reader."""

import re
from dataclasses import replace

from formats import k7
from formats.content import Content
from formats.findings import Findings
from formats.graph import Graph
from formats.options import RateOptions
from formats.rates import long_form, mahimahi, means, plain, traces
from formats.rates.traces import Body, Check, Trace
from formats.tables.headers import trace_header
from formats.tables.opening import open_table
from formats.tables.table import Row, Table
from formats.tables.totals import without_summary_rows


def read_means(
    content: Content, graph: Graph, options: RateOptions, check: Check, findings: Findings
) -> means.ValueTable:
    if options.format == "plain":
        return plain.read_means(content, graph, options, check, findings)
    return means.read(open_table(content, "channels", options, findings), graph, options, check)


def read_traces(
    content: Content, options: RateOptions, check: Check, findings: Findings
) -> list[Trace]:
    if options.format == "plain":
        return plain.read_traces(content, options, check, findings)
    is_k7 = k7.recognizes(content.text[:200_000])
    table = open_table(k7.table_of(content) if is_k7 else content, "channels", options, findings)
    if is_k7:
        body = Body(table.rows[0].fields, table.rows[1:])
        if not body.rows:
            findings.fail_at(table.label, "it has a header and no rows")
        options = replace(options, columns=options.columns or ["pdr"])
        return long_form.read(table, body, options, check, "k7")
    widest = 2 if content.is_array and len(table.rows) == 1 else max(20, 4 * len(table.rows))
    if table.width > widest and table.width != options.count:
        _mind_the_shape(table, content.is_array)
    if not content.is_array and mahimahi.recognizes(table, options):
        return [mahimahi.read(table, options)]
    if content.is_array and options.header is None:
        options = replace(options, header=bool(re.match(r"(?!nan|inf)[^\W\d]", content.text)))
    if at := long_form.header_row(table, options):
        table.skip(table.rows[: at - 1])
        body = Body(table.rows[at - 1].fields, table.rows[at:])
    else:
        body = traces.split_header(table, trace_header(table, options))
    body = body._replace(rows=without_summary_rows(table, body.rows))
    if long_form.recognizes(table, body, options):
        return long_form.read(table, body, options, check, "a trace in long form")
    return traces.read(table, body, options, check)


def _mind_the_shape(table: Table, is_array: bool) -> None:
    """MATLAB's vectors are rows, so a wide array most likely has a row a channel."""
    cause, remedy = "it is far wider than long", f"channels.count: {table.width} means columns"
    if is_array:
        columns = zip(*(row.fields for row in table.rows), strict=False)
        table.rows = [Row(at, list(fields)) for at, fields in enumerate(columns, 1)]
        table.width = len(table.rows[0].fields)
    what = "row" if is_array else "column"
    table.findings.warn_at(table.label, f"{cause}, and each {what} is a channel; {remedy}")
