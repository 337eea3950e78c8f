"""Tables with a row a cell and a column a channel, such as the means."""

import re
from collections.abc import Callable
from typing import NamedTuple

from coordinator.scenario.graph import Graph
from coordinator.scenario.problems import suggest
from coordinator.scenario.spec import Channels
from coordinator.scenario.tables import Row, Table, heading, looks_numeric
from wire.names import listing

_CORNER = r"(cell|site|node|ap|station|user)?s?(id|name)?(channels?)?|index|unnamed0"


class ValueTable(NamedTuple):
    """`rows` are in the order of the cells."""

    titles: list[str] | None
    rows: list[list[float]]


def read_value_table(
    table: Table, graph: Graph, spec: Channels, count: int | None, check: Callable[[float], float]
) -> ValueTable:
    table.skip_title()
    first = table.rows[0].fields
    if (
        len(first) > 2
        and not first[0]
        and re.fullmatch(_CORNER, heading(first[1]))
        and not looks_numeric(first[1])
    ):
        table.drop_row_numbers()
    has_header = _has_header(table, graph) if spec.header is None else spec.header
    titles, rows = table.rows[0].fields if has_header else None, table.rows[has_header:]
    if not rows:
        table.problems.fail_at(table.label, "found no row of numbers")
    named = spec.row_names
    if named is None:
        named = _has_row_names(table, titles, rows, graph, count)
    width = max(table.width, len(titles or ())) - named
    if odd := [
        t for t in (titles or ())[-width:] if heading(t) in ("cell", "channel", "id", "name")
    ]:
        cause = f"{odd[0]!r} is no channel; give a cell's name first, then a column a channel"
        table.problems.fail_at(table.place(table.rows[0]), cause)
    if named:
        rows = [Row(row.line, row.fields[1:]) for row in _in_cell_order(table, rows, graph)]
    elif len(rows) != len(graph.cells):
        hint = "; if the first is a header, set channels.header: true"
        cause = f"has {len(rows):,} rows, but there are {len(graph.cells):,} cells"
        one_over = len(rows) == len(graph.cells) + 1 and not has_header
        table.problems.fail_at(table.label, cause + hint * one_over)
    return ValueTable(titles and titles[-width:], table.numbers(rows, range(width), width, check))


def counts_up(fields: list[str]) -> bool:
    """Whether the fields are 0, 1, 2 and so on, or 1, 2, 3."""
    return any(fields == [str(at + first) for at in range(len(fields))] for first in (0, 1))


def _has_header(table: Table, graph: Graph) -> bool:
    first = table.rows[0].fields
    rest = first[1:] or first
    if not first[0] or 2 * sum(map(looks_numeric, rest)) < len(rest):
        return True
    if len(table.rows) != len(graph.cells) + 1 or first[0] in graph.indexes.keys() - {"0", "1"}:
        return False
    return counts_up(first) or not looks_numeric(first[0]) or len(first) == table.width - 1


def _has_row_names(
    table: Table, titles: list[str] | None, rows: list[Row], graph: Graph, count: int | None
) -> bool:
    firsts = [row.fields[0] for row in rows]
    if table.width == 1 or 2 * sum(map(looks_numeric, firsts)) < len(firsts):
        return table.width > 1
    if titles:
        if len(titles) < table.width or re.fullmatch(_CORNER, heading(titles[0])):
            return True
        first, *rest = (re.sub(r"\d+", "", heading(title)) for title in titles)
        if len(set(rest)) == 1 and (first in rest or len(rest) > 1):
            return first not in rest
    if set(firsts) != graph.indexes.keys() and not counts_up(firsts):
        return False
    if titles and set(firsts) == graph.indexes.keys() and len(firsts) > 2 and count is None:
        return True
    if count is None:
        table.problems.fail_at(
            table.label,
            "its first column may hold the cells' names or channel 1's values; "
            "set channels.row_names to true or false",
        )
    return table.width > count


def _in_cell_order(table: Table, rows: list[Row], graph: Graph) -> list[Row]:
    problems, firsts = table.problems, [row.fields[0] for row in rows]
    if len(rows) == len(set(firsts)) == len(graph.cells) and set(firsts) != graph.indexes.keys():
        numbered = counts_up(list(graph.cells))
        strangers = graph.indexes.keys().isdisjoint(firsts)
        if (numbered and strangers) or (counts_up(firsts) and (numbered or strangers)):
            problems.warn_at(table.label, "its row names are not the cells', so rows go in order")
            return rows
    found: dict[str, Row] = {}
    with problems.all_or_nothing():
        for name, row in zip(firsts, rows, strict=True):
            if name not in graph.indexes:
                problems.add_at(
                    table.place(row), f"unknown cell {name!r}{suggest(name, graph.cells)}"
                )
            elif found.setdefault(name, row) is not row:
                cause = f"duplicate cell {name!r}, first on line {found[name].line}"
                problems.add_at(table.place(row), cause)
        if missing := [name for name in graph.cells if name not in found]:
            problems.add_at(table.label, f"has no row for cell {listing(missing)}")
    return [found[name] for name in graph.cells]
