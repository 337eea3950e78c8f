"""Where a matrix's names and entries stand in a table."""

from typing import NamedTuple

from formats.graphs.weights import is_unheard, without_unit
from formats.names import in_natural_order, loosely
from formats.options import GraphOptions
from formats.tables.header import are_units, is_past_titles, split
from formats.tables.table import Row, Table, counts_up, field_of, looks_numeric
from formats.tables.totals import is_summary

WORDS = dict.fromkeys(("false", "falsch", "faux"), "0") | dict.fromkeys(
    ("x", "true", "wahr", "vrai"), "1"
)


class MatrixLayout(NamedTuple):
    """It is plain where names on both sides, or a diagonal of blanks, leave no doubt."""

    names: list[str] | None
    rows: list[Row]
    is_plain: bool = False
    skipped: list[Row] | None = None


def find_layout(table: Table, options: GraphOptions) -> MatrixLayout:
    rows = table.rows
    for at, top in enumerate(rows[:10] if options.header is not False else ()):
        if len(top.fields) + at + 1 < len(rows):
            continue
        body = rows[at + 1 :]
        names = top.fields[-len(body) :]
        by_name = {row.fields[0]: row for row in body}
        fits = (
            len(top.fields) - len(body) in (0, 1) and len(by_name) == len(body) > 1 and all(names)
        )
        has_corner = len(top.fields) > len(body) and not looks_numeric(top.fields[0])
        wider = len(top.fields) == len(body) and any(len(row.fields) > len(body) for row in body)
        if fits and set(names) == by_name.keys() and (has_corner or wider):
            ordered = [Row(by_name[name].line, by_name[name].fields[1:]) for name in names]
            if has_corner and not options.header and _are_entries(table, top, ordered):
                break
            if all(are_values(row.fields) for row in ordered[:3]):
                return MatrixLayout(names, ordered, True, rows[:at])
    if found := (options.header is not False and _by_names(table)) or _with_blank_diagonal(table):
        return found
    if _is_size(rows[0].fields, rows[1:]) and options.header is not False:
        return MatrixLayout(None, rows[1:], False, rows[:1])
    parts = split(
        table,
        options.header or None,
        is_data=lambda at: is_past_titles(table, at) or _holds_entries(rows[at]),
        is_header=lambda at: options.header is None and _heads_a_square(rows[at:]),
    )
    body, above = parts.rows, rows[: len(rows) - len(parts.rows)]
    if body and all(len(r.fields) > len(body) and not are_values(r.fields[:1]) for r in body):
        bare = [Row(row.line, row.fields[1:]) for row in body]
        return MatrixLayout([row.fields[0] for row in body], bare, False, above)
    if body and len(parts.headings) == len(body):
        return MatrixLayout(parts.headings, body, False, parts.titles)
    return MatrixLayout(None, body or rows, False, above)


def _holds_entries(row: Row) -> bool:
    values = sum(are_values([field]) for field in row.fields if field)
    return are_values(row.fields[-2:]) or 2 * values > len(row.fields)


def _heads_a_square(rows: list[Row]) -> bool:
    """Numbers that all differ, above as many rows, are the cells' names."""
    names = rows[0].fields
    return len(set(names)) == len(names) == len(rows) - 1 > 2


def _are_entries(table: Table, top: Row, rows: list[Row]) -> bool:
    """A symmetric matrix without names has the same run along its top and down its side too."""
    corner, *names = top.fields
    diagonal = [corner, *(field_of(row, at) for at, row in enumerate(rows))]
    if not are_values(names) or not all(map(is_unheard, diagonal)):
        return False
    if corner or not all(map(str.isdigit, names)):
        return True
    entries = {field for row in rows[:200] for field in row.fields if not is_unheard(field)}
    if counts_up(names) or entries <= {"0", "1"} or any(field[0] == "-" for field in entries):
        return False
    if names == in_natural_order(names):
        cause = "this row may hold names or entries; set topology.header to true or false"
        table.findings.fail_at(table.place(top), cause)
    return True


def _by_names(table: Table) -> MatrixLayout | None:
    """Where most headings name a row, though not all, or not in the first column."""
    if len(table.rows) > 2 * table.width + 12:
        return None
    for at, top in enumerate(table.rows[:10]):
        body, titles = table.rows[at + 1 :], [*map(loosely, top.fields)]
        worded = {title for title in titles if title and not are_values([title])}
        for side in range(max(len(titles), table.width) if len(worded) > 2 else 0):
            if not any(loosely(field_of(row, side)) in worded for row in body[:3]):
                continue
            rows = {loosely(field_of(row, side)): row for row in body}
            columns = [c for c, title in enumerate(titles) if c != side and title in rows]
            entries = [field_of(rows[titles[columns[0]]], c) for c in columns] if columns else []
            fits = len(body) < 2 * len(columns) > 2 and len(rows) == len(body)
            if fits and are_values(entries):
                return _matched(table, at, side, columns, rows)
    return None


def _matched(
    table: Table, at: int, side: int, columns: list[int], rows: dict[str, Row]
) -> MatrixLayout:
    top, findings = table.rows[at], table.findings
    ordered = [rows.pop(loosely(top.fields[column]), None) for column in columns]
    with findings.all_or_nothing():
        if None in ordered:
            findings.add_at(table.place(top), "a name heads two columns of this matrix")
        for name, row in rows.items():
            if not (is_summary(name) or are_units(row)):
                cause = f"this matrix has a row for {field_of(row, side)!r}, but no such column"
                findings.add_at(table.place(row), cause)
        for column in sorted({*range(len(top.fields))} - {side, *columns}):
            title, fields = top.fields[column], [field_of(r, column) for r in table.rows[at + 1 :]]
            if are_values(fields) and title and not is_summary(title):
                cause = f"this matrix has a column for {title!r}, but no such row"
                findings.add_at(table.place(top), cause)
            elif any(fields):
                findings.warn_at(table.label, f"skipped the column {title!r}, which names no cell")
    kept = [row for row in ordered if row]
    entries = [Row(row.line, [field_of(row, column) for column in columns]) for row in kept]
    names = [field_of(row, side) for row in kept]
    return MatrixLayout(names, entries, True, [*table.rows[:at], *rows.values()])


def _with_blank_diagonal(table: Table) -> MatrixLayout | None:
    """With names on one side or none, only the separators tell where a blank stands."""
    if not (grid := table.grid()):
        return None
    for top, side in ((0, 0), (1, 0), (0, 1)):
        body = [Row(row.line, row.fields[side:]) for row in grid[top:]]
        size = len(body)
        square = all(
            len(row.fields) >= size and not row.fields[at] and not any(row.fields[size:])
            for at, row in enumerate(body)
        )
        if (
            1 + top + side < size <= len(grid[0].fields)
            and square
            and all(are_values(row.fields) for row in body[:3])
        ):
            names = grid[0].fields[:size] if top else [row.fields[0] for row in grid]
            rows = [Row(row.line, row.fields[:size]) for row in body]
            skipped = [row for row in table.rows if row.line < grid[0].line]
            return MatrixLayout(names if top or side else None, rows, True, skipped)
    return None


def _is_size(fields: list[str], body: list[Row]) -> bool:
    """Whether a first line only says how large the matrix below it is."""
    size = len(body)
    sizes = " ".join(fields).split()
    return sizes in ([str(size)], [str(size)] * 2) and size > 2 and len(body[0].fields) == size


def are_values(fields: list[str]) -> bool:
    return all(
        f.lower() in WORDS or looks_numeric(without_unit(f)) or is_unheard(f) for f in fields
    )
