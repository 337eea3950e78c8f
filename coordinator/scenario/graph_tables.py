"""Graphs saved as tables: edge lists and adjacency matrices."""

import re

from coordinator.scenario.graph import Graph, make_graph
from coordinator.scenario.spec import Topology
from coordinator.scenario.tables import Row, Table, heading, looks_numeric

_STARTS = ("source", "src", "from", "start", "origin", "u", "i", "tail", "tx")
_ENDS = ("target", "dst", "dest", "destination", "to", "end", "v", "j", "head", "rx", "neighbor")
# Whole numbers as pandas and numpy write them.
_WHOLE = r"\d+|\d{1,15}\.0|\d\.\d{18}e\+0\d"
_NO_FIRST = "the edge's first cell is missing; if this is a matrix, set topology.format: matrix"
_THING = r"(cell|node|site|ap|vertex|id|name|station)*"


def read_edge_list(table: Table, spec: Topology) -> Graph:
    """Two cells a row, with any further columns ignored. A row with one names a lone cell.

    Neighbor lists, with a row for every cell, are read too.
    """
    if _is_neighbor_lists(table.rows) and not spec.header:
        named = [(row.fields[0], name) for row in table.rows for name in row.fields]
    else:
        named = _read_pairs(table, spec.header)
    if all(re.fullmatch(_WHOLE, name) for name in {name for pair in named for name in pair}):
        named = [(_as_whole(one), _as_whole(other)) for one, other in named]
    cells = list(dict.fromkeys(name for pair in named for name in pair))
    if not spec.format and any(re.fullmatch(r"-?0[.,]\d+", name) for name in cells):
        cause = "fractions stand where an edge list has its cells; if it is a matrix or a site list"
        table.problems.fail_at(table.label, f"{cause}, or these are names, set topology.format")
    if all(name.isascii() and name.isdigit() and len(name) < 100 for name in cells):
        cells.sort(key=int)
    indexes = {name: index for index, name in enumerate(cells)}
    pairs = [(indexes[one], indexes[other]) for one, other in named]
    return make_graph(cells, pairs, None, table.label, table.problems)


def edge_columns(row: Row) -> tuple[int, int] | None:
    """Where the two ends are, if this row is an edge list's header."""
    names = [heading(field) for field in row.fields]
    start = [at for at, n in enumerate(names) if re.fullmatch(_role(_STARTS, "1a"), n)]
    end = [at for at, n in enumerate(names) if re.fullmatch(_role(_ENDS, "2b"), n)]
    if start and end:
        return min(start[0], end[0]), max(start[0], end[0])
    return (0, 1) if names[:2] in (["cell", "neighbor"], ["node", "neighbor"]) else None


def _role(words: tuple[str, ...], marks: str) -> str:
    return rf"{_THING}({'|'.join(words)}){_THING}|(cell|node|site|ap|vertex|id|station)[{marks}]"


def _edge_rows(table: Table, header: bool | None) -> tuple[list[Row], tuple[int, int]]:
    rows = table.rows
    if header is False:
        return rows, (0, 1)
    for at, row in enumerate(rows[:10]):
        columns = edge_columns(row)
        # An edge between cells named ap1 and ap2 is no header: its names recur, or have siblings.
        if columns and (header or (rows[1:] and not _fits_in(row, rows[at + 1 :], columns))):
            return rows[at + 1 :], columns
    skipped = 0
    while skipped < min(10, len(rows) - 1) and _is_title(rows[skipped], rows[skipped + 1 :], table):
        text = table.separator.join(rows[skipped].fields)[:60]
        if not header:
            table.problems.warn_at(
                table.place(rows[skipped]),
                f"skipped {text!r} as a heading; if it is an edge, set topology.header: false",
            )
        skipped += 1
    if not header and not skipped and len(rows) > 1 and not _fits_in(rows[0], rows[1:], (0, 1)):
        table.problems.warn_at(
            table.place(rows[0]),
            "read this row as an edge; if it is a header, set topology.header: true "
            "(false ends this warning)",
        )
    return rows[max(skipped, bool(header)) :], (0, 1)


def _fits_in(row: Row, rest: list[Row], columns: tuple[int, int]) -> bool:
    """Whether the row's names recur below it, give or take their digits."""
    others = {_shape(r.fields[at]) for r in rest[:5000] for at in columns if at < len(r.fields)}
    return any(_shape(row.fields[at]) in others for at in columns if at < len(row.fields))


def _shape(name: str) -> str:
    return re.sub(r"\d+", "0", name)


def _is_title(row: Row, rest: list[Row], table: Table) -> bool:
    if (
        _fits_in(row, rest[-5000:][2 * (len(rest) > 4) :], (0, 1))
        and len(row.fields) <= table.width
    ):
        return False
    last = rest[-1].fields
    words_over_numbers = any(
        looks_numeric(below) and not looks_numeric(field)
        for field, below in zip(row.fields, last, strict=False)
    )
    misshapen = len(row.fields) > table.width or (len(row.fields) == 1 and " " in row.fields[0])
    return (
        words_over_numbers
        or row.fields[0].startswith("#")
        or (misshapen and not _fits_in(row, rest, (0, 0)))
    )


def _read_pairs(table: Table, header: bool | None) -> list[tuple[str, str]]:
    rows, (first, second) = _edge_rows(table, header)
    named = []
    with table.problems.all_or_nothing():
        for row in rows:
            fields = [*row.fields, *[""] * second]
            if fields[1] in ("--", "->", "<->"):
                del fields[1]
            if not fields[first]:
                table.problems.add_at(table.place(row), _NO_FIRST)
            elif not fields[second] and any(fields[second:]) and first == 0:
                table.problems.add_at(table.place(row), "the edge's second cell is missing")
            named.append((fields[first], fields[second] or fields[first]))
    _check_extra_columns(table, rows, second)
    return named


def _is_neighbor_lists(rows: list[Row]) -> bool:
    """Each cell begins one row. Rows of equal length that hold only numbers are weighted edges."""
    firsts, widths = {row.fields[0] for row in rows}, {len(row.fields) for row in rows}
    if len(firsts) < len(rows) or max(widths) < 3:
        return False
    known = all(field in firsts for row in rows for field in row.fields)
    return known and (len(widths) > 1 or not all(map(looks_numeric, firsts)))


def _as_whole(name: str) -> str:
    return str(int(float(name))) if "." in name else name


def _check_extra_columns(table: Table, rows: list[Row], second: int) -> None:
    """Ragged rows are neighbor lists, of which an edge list would silently keep only the first."""
    widths = {len(row.fields) for row in rows if len(row.fields) > 1}
    if len(widths) > 1 and second == 1:
        names = {field for row in rows for field in row.fields[:2]}
        wide = [row for row in rows if len(row.fields) > 2]
        if all(field in names for row in wide for field in row.fields[2:]):
            table.problems.warn_at(
                table.place(wide[0]),
                "only the first two columns are read; if these rows list several neighbors, "
                "write one pair a row",
            )
