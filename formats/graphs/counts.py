"""A first line that counts the cells and the edges below it."""

import re

from formats.tables.table import Row, Table

_EITHER = "set topology.header: true if it counts, or false if it is data"


def take_counts(table: Table, header: bool | None) -> list[str] | None:
    """Remove such a line, if there is one, and give the cells that it promises."""
    first, rows = table.rows[0], table.rows[1:]
    if header is False or not rows or len(first.fields) > 3 or not _are_whole(first.fields):
        return None
    cells, *more = map(int, first.fields)
    if not more and len(rows[0].fields) == 1 < len(rows) and _are_whole(rows[0].fields):
        more, rows = [int(rows[0].fields[0])], rows[1:]
    if more == [len(rows)] and not any(field.isdigit() for r in rows for field in r.fields[:2]):
        table.skip([first])
        table.rows = rows
        return []
    if not all(len(row.fields) > 1 and _are_whole(row.fields[:2]) for row in rows):
        return None
    if more[:-1] not in ([], [cells]):
        return None
    named = {int(field) for row in rows for field in row.fields[:2]}
    start = 0 if 0 in named else 1
    if max(named) >= cells + start or not (header or _is_counts(table, rows, cells, more, named)):
        return None
    if more and more[-1] not in (len(rows), len(rows) / 2):
        cause = f"it promises {more[-1]:,} edges but lists {len(rows):,}"
        table.findings.warn_at(table.place(first), cause)
    if not header:
        taken = f"skipped this line, as the number of cells{' and of edges' if more else ''}"
        table.findings.warn_at(table.place(first), f"{taken}; {_EITHER}")
    table.rows = rows
    return [str(cell) for cell in range(start, start + min(cells, 10**6))]


def _is_counts(table: Table, rows: list[Row], cells: int, more: list[int], named: set[int]) -> bool:
    first, findings = table.rows[0], table.findings
    odd_shape = all(len(row.fields) != len(first.fields) for row in rows)
    if not more:
        # As a lone cell it would be the same network, or one with gaps in its numbers.
        doubtful = len(named) < cells - 1
    elif more[-1] in (len(rows), len(rows) / 2 if _has_both_ways(rows) else -1):
        doubtful = not odd_shape and more[0] in named - {cells} and not _is_listed(first, rows)
    else:
        if not odd_shape and more[0] > cells:
            findings.doubt(table.place(first), f"this line may be a count or an edge; {_EITHER}")
        return odd_shape
    if doubtful:
        cause = "this line may be a count of the cells and edges, or may name cells"
        findings.fail_at(table.place(first), f"{cause}; {_EITHER}")
    return True


def _is_listed(edge: Row, rows: list[Row]) -> bool:
    return any({*row.fields[:2]} == {*edge.fields} for row in rows)


def _has_both_ways(rows: list[Row]) -> bool:
    pairs = {tuple(row.fields[:2]) for row in rows}
    return all(pair[::-1] in pairs for pair in pairs)


def _are_whole(fields: list[str]) -> bool:
    return all(re.fullmatch(r"[0-9]{1,9}", field) for field in fields)
