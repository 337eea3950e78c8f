"""`format: plain`: a table in which all is data but its header, and its rows' names or times."""

from formats.content import Content
from formats.findings import Findings
from formats.graph import Graph
from formats.options import RateOptions
from formats.rates import means, traces
from formats.tables.headers import trace_header
from formats.tables.table import Table


def read_means(
    content: Content, graph: Graph, options: RateOptions, check: traces.Check, findings: Findings
) -> means.ValueTable:
    table = _open(content, options, findings)
    grid = means.by_cell(table, *means.split_header(table, graph, options), graph, options)
    return means.values(table, grid, list(range(grid.width)), check)


def read_traces(
    content: Content, options: RateOptions, check: traces.Check, findings: Findings
) -> list[traces.Trace]:
    table = _open(content, options, findings)
    body = traces.split_header(table, trace_header(table, options, may_be_numbers=False))
    columns = body.chosen(table, options) or traces.untimed_columns(table, body, options)
    values = table.numbers(body.rows, columns, len(body.titles), check)
    return traces.by_channel(table, body, columns, values, options)


def _open(content: Content, options: RateOptions, findings: Findings) -> Table:
    decimal = "." if content.is_array else options.decimal
    return Table(
        content.text,
        content.label,
        "channels",
        decimal,
        findings,
        content.separator,
        minds_strays=False,
    )
