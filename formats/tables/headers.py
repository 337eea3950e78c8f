"""Guesses at where a table's titles end, and whether a header follows them."""

import re
from collections.abc import Callable
from itertools import chain, pairwise
from typing import NamedTuple

from formats.graph import Graph
from formats.headings import heading
from formats.names import shape
from formats.options import GraphOptions, RateOptions
from formats.tables.first_column import is_clock_title
from formats.tables.table import Row, Table, counts_up, find_column, looks_numeric

_STARTS = "source|src|from|start|origin|u|i|tail|tx|transmitter|sender|heard|speaker|von|quelle"
_ENDS = (
    "target|dst|dest|destination|to|end|v|j|head|rx|receiver|listener|heardby|neighbou?r|peer"
    "|interferer|nach|ziel"
)
_UNIT = r"-|m?s|[\[(].*[\])]|\w+/s|\w?bps"
_THING = r"(cell|node|site|ap|vertex|id|name|station|mac|addr|address|bssid){0,3}"


def skip_title(table: Table) -> None:
    """Drop lines of text above a table of numbers, but keep its header."""
    rows = list(enumerate(table.rows))
    usual = (at for at, row in rows if _is_numeric(table, row))
    # The names or the times may stand in another column than the first.
    others = (at for at, row in rows if 2 * sum(map(looks_numeric, row.fields)) >= table.width > 1)
    if (body := next(chain(usual, others), None)) is None:
        table.findings.fail_at(table.label, "found no row of numbers")
    width = len(table.rows[body].fields)
    # A row with a time and no values is data with a mistake, not a title.
    while body and table.separator != " " and _is_stub(table.rows[body - 1], width):
        body -= 1
    if (
        body > 1
        and len(table.rows[body - 2].fields) == width > 1
        and are_units(table.rows[body - 1])
    ):
        body -= 1
        table.units = table.rows.pop(body)
    above = len(table.rows[body - 1].fields) if body else 0
    keeps = above in (width, max(2, width - 1)) or (above > width > 1 and table.separator != " ")
    for row in table.rows[: body - keeps]:
        # A row of the table's own shape with numbers in it is data with a mistake, not a title.
        if len(row.fields) == width and sum(map(looks_numeric, row.fields)) * 2 >= width:
            return
    table.skip(table.rows[: body - keeps])
    table.rows = table.rows[body - keeps :]


def _is_numeric(table: Table, row: Row) -> bool:
    values = row.fields[1:] or row.fields
    shaped = len(row.fields) >= table.width - 1 and (len(row.fields) > 1 or table.width == 1)
    numbers = sum(map(looks_numeric, values))
    return shaped and numbers * 2 + looks_numeric(values[-1]) > len(values)


def _is_stub(row: Row, width: int) -> bool:
    return len(row.fields) < width - (width > 2 and len(row.fields) > 1) and all(
        map(looks_numeric, row.fields)
    )


def are_units(row: Row) -> bool:
    return any(re.fullmatch(_UNIT, field) for field in row.fields)


def without_units(table: Table, rows: list[Row]) -> list[Row]:
    """`rows` stand below a header, and the first may only give the columns' units."""
    fields = rows[0].fields if len(rows) > 1 else []
    if not fields or not all(
        re.fullmatch(f"|{_UNIT}|[ckm]?m|ft|px|dBm?|deg|%", field) for field in fields
    ):
        return rows
    if all(fields) and "-" not in fields and not all(re.fullmatch(r"[(\[]\D*", f) for f in fields):
        return rows
    table.units = rows[0]
    return rows[1:]


def means_header(table: Table, graph: Graph) -> bool:
    first = table.rows[0].fields
    rest = first[1:] or first
    if not first[0] or 2 * sum(map(looks_numeric, rest)) < len(rest):
        return True
    if len(table.rows) != len(graph.cells) + 1 or first[0] in graph.indexes.keys() - {"0", "1"}:
        return False
    return (
        _are_bands(first)
        or counts_up(first)
        or not looks_numeric(first[0])
        or len(first) == table.width - 1
    )


def trace_header(table: Table, options: RateOptions) -> bool:
    """Drop any title, and tell whether the first row left is a header."""
    wanted = options.columns
    if wanted and not all(map(str.isdigit, wanted)):
        for at, row in enumerate(table.rows[:20]):
            if {*map(heading, wanted)} & {*map(heading, row.fields)}:
                table.skip(table.rows[:at])
                del table.rows[:at]
                return True
    skip_title(table)
    first, below = table.rows[0].fields, [row.fields for row in table.rows[1:1000]]
    if options.header is not None:
        return options.header
    rest = first[1:] or first
    if is_clock_title(first[0]) or 2 * sum(map(looks_numeric, rest)) < len(rest):
        return True
    if options.format != "plain" and _has_numbers_as_headings(table, first, below):
        return True
    if not all(field.isascii() and field.isdigit() for field in first):
        return False
    fields = [field for row in below for field in row]
    whole = all(map(str.isdigit, fields))
    if table.separator == "," and len(first) == 2 and whole and not options.decimal:
        _check_not_decimal_commas(table, options, [first, *below])
    steps = {int(b) - int(a) for a, b in pairwise(first)}
    is_sample = first[0] == "0" and not counts_up(first)
    if steps and min(steps) > 0 and fields and not is_sample:
        even = len(steps) == 1 and (
            len(first) > 2
            or (counts_up(first) and len(below) > 8 and set(first).isdisjoint(fields))
        )
        fractions = 2 * sum(not field.isdigit() for field in fields) >= len(fields)
        apart = all(len(re.split(r"[.,]", field)[0]) < len(first[0]) for field in fields)
        if even or fractions or apart:
            cause = "this row may be channel numbers or rates; set channels.header to true or false"
            table.findings.fail_at(table.place(table.rows[0]), cause)
    return False


def _are_bands(fields: list[str]) -> bool:
    """Whether they are Wi-Fi bands or center frequencies, in GHz."""
    marks = [field.replace(",", ".") for field in fields]
    known = all(
        re.fullmatch(r"0?\.9|2\.4|[56](\.\d)?|60(\.0)?|2\.4[1-8][27]|[56]\.\d\d[05]?", m)
        for m in marks
    )
    return known and len(set(marks)) == len(marks) > 1 and any(m.startswith("2.4") for m in marks)


def _has_numbers_as_headings(table: Table, first: list[str], below: list[list[str]]) -> bool:
    """Whether a first row of numbers is a header, by how unlike the rows below it is."""
    at = int(not looks_numeric(first[0]))
    if len(first) - at < 2 or len(below) < 2:
        return False
    try:
        values = [[float(f.replace(",", ".")) for f in row[at:]] for row in (first, *below)]
        columns = list(zip(*values, strict=True))
    except ValueError:
        return False
    apart = [not min(rest) / 2 <= top <= 2 * max(rest) for top, *rest in columns]
    place, remedy = table.place(table.rows[0]), "set channels.header to true or false"
    if at and all(looks_numeric(row[0]) for row in below):
        return True
    if _are_bands(first[at:]):
        if not any(apart):
            table.findings.fail_at(place, f"this row may be bands or rates; {remedy}")
        table.findings.warn_at(place, f"took this row as a header of bands; {remedy} to settle it")
        return True
    if all(apart) and len(below) > 2 and values[0] == sorted(set(values[0]) - {0}):
        table.findings.fail_at(place, f"this row is unlike the rest, and may be a header; {remedy}")
    return False


def _check_not_decimal_commas(table: Table, options: RateOptions, rows: list[list[str]]) -> None:
    """`3,5` on every line is two channels, or one with decimal commas."""
    settled = options.count == 2 or options.row_names is not None or options.columns is not None
    binary = all(field in ("0", "1") for row in rows for field in row)
    if not settled and not binary and not counts_up([row[0] for row in rows]):
        cause = f"{','.join(rows[0])} may be one number or two"
        remedy = 'set channels.decimal to "," for one or "." for two'
        table.findings.fail_at(table.place(table.rows[0]), f"{cause}; {remedy}")


def edge_columns(row: Row) -> tuple[int, int] | None:
    """Where the two ends are, if this row is an edge list's header."""
    names = [heading(field) for field in row.fields]
    start = [at for at, n in enumerate(names) if re.fullmatch(_role(_STARTS, "1a"), n)]
    end = [at for at, n in enumerate(names) if re.fullmatch(_role(_ENDS, "2b"), n)]
    if start and end and start[0] != end[0]:
        return min(start[0], end[0]), max(start[0], end[0])
    owners = [at for at, name in enumerate(names) if name and re.fullmatch(_THING, name)]
    others = [at for at in start + end if re.search("neighbo|peer|heard|interf", names[at])]
    return (min(owners[0], others[0]), max(owners[0], others[0])) if owners and others else None


def _role(words: str, marks: str) -> str:
    return rf"{_THING}({words}){_THING}|(cell|node|site|ap|vertex|id|station)[{marks}]"


class EdgeLayout(NamedTuple):
    """`skipped` ends with the header, if there is one. A column without a title has its number."""

    rows: list[Row]
    skipped: list[Row]
    titles: list[str]
    ends: tuple[int, int]
    # Whether it is known, and not assumed, which columns hold the ends.
    is_headed: bool = False
    # Whether the first of the rows may be a header after all.
    is_doubtful: bool = False


def edge_layout(table: Table, options: GraphOptions) -> EdgeLayout:
    rows, header, given = table.rows, options.header, options.columns or {}

    def layout(skipped: int, ends: tuple[int, int] | None, doubtful: bool = False) -> EdgeLayout:
        titles = rows[skipped - 1].fields if skipped else []
        titles = [*titles, *map(str, range(len(titles) + 1, max(2, table.width) + 1))]
        one, other = (
            find_column(given[role], titles, ("topology", "columns"), table.findings)
            if role in given
            else at
            for role, at in zip(("from", "to"), ends or (0, 1), strict=True)
        )
        headed = ends is not None or {"from", "to"} <= given.keys()
        return EdgeLayout(rows[skipped:], rows[:skipped], titles, (one, other), headed, doubtful)

    if header is False:
        return layout(0, None)
    worded = {heading(title) for title in [*given.values(), *(options.where or ())]}
    worded = {title for title in worded if not title.isdigit()}
    for at, row in enumerate(rows[:10]):
        ends = edge_columns(row)
        if worded and worded <= {*map(heading, row.fields)}:
            return layout(at + 1, ends)
        # An edge between cells named ap1 and ap2 is no header: its names recur, or have siblings.
        if ends and (header or not _fits_in(row, [*rows[:at], *rows[at + 1 : at + 5001]], ends)):
            if (
                len(rows) == 1
                and not header
                and re.fullmatch(r"(?i)ap.?1\W*ap.?2", "".join(row.fields))
            ):
                return layout(0, None, True)
            return layout(at + 1, ends)
    skipped = 0
    while skipped < min(10, len(rows) - 1) and _is_title(rows[skipped], rows[skipped + 1 :], table):
        skipped += 1
    doubtful = not (
        header or skipped or rows[0].fields[0].isdigit() or _fits_in(rows[0], rows[1:], (0, 1))
    )
    return layout(max(skipped, bool(header)), None, doubtful)


def _fits_in(row: Row, rest: list[Row], columns: tuple[int, int]) -> bool:
    """Whether the row's names recur below it, give or take their digits."""
    others = {shape(r.fields[at]) for r in rest[:5000] for at in columns if at < len(r.fields)}
    return any(shape(row.fields[at]) in others for at in columns if at < len(row.fields))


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


def matrix_titles(rows: list[Row], header: bool | None, is_value: Callable[[str], bool]) -> int:
    """How many rows stand above a matrix's first."""

    def is_title(row: Row) -> bool:
        values = sum(is_value(field) for field in row.fields if field)
        return not all(map(is_value, row.fields[-2:])) and 2 * values <= len(row.fields)

    titles = 0
    while titles < min(10, len(rows) - 1) and is_title(rows[titles]):
        titles += 1
    titles = max(titles, bool(header))
    if not titles and header is None and len(rows) == len(rows[0].fields) + 1 > 3:
        titles = len(set(rows[0].fields)) == len(rows[0].fields)
    return titles
