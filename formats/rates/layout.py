"""What a table of rates looks like: its rows of data, and a header that is made of numbers."""

import re
from itertools import pairwise

from formats.graph import Graph
from formats.options import RateOptions
from formats.tables.first_column import is_clock_title
from formats.tables.table import Row, Table, counts_up, looks_numeric

_EITHER = "set channels.header to true or false"
# A first row is compared with this many below it.
_SAMPLE = 1000
# Wi-Fi's bands and center frequencies, in GHz.
_BAND = r"0?\.9|2\.4|[56](\.\d)?|60(\.0)?|2\.4[1-8][27]|[56]\.\d\d[05]?"


def holds_rates(table: Table, at: int) -> bool:
    """A row with a mistake in it is still data, so that the mistake is reported."""
    row, below = table.rows[at], table.rows[at + 1 : at + 2]
    if _is_numeric(table, row):
        return True
    # A time with no values after it.
    is_stub = len(row.fields) < table.width and all(map(looks_numeric, row.fields))
    return is_stub and table.separator != " " and any(_is_numeric(table, one) for one in below)


def _is_numeric(table: Table, row: Row) -> bool:
    """The names or the times may stand in the first column, or in another."""
    fields = row.fields
    if len(fields) < table.width - 1 or len(fields) == 1 < table.width:
        return False
    values = fields[1:] or fields
    if 2 * sum(map(looks_numeric, values)) + looks_numeric(values[-1]) > len(values):
        return True
    return 2 * sum(map(looks_numeric, fields)) >= table.width > 1


def _is_worded(fields: list[str]) -> bool:
    values = fields[1:] or fields
    return 2 * sum(map(looks_numeric, values)) < len(values)


def heads_cells(table: Table, at: int, graph: Graph) -> bool:
    """Whether a row of numbers heads a row for each cell. Their count mostly settles that."""
    first = table.rows[at].fields
    if not first[0] or _is_worded(first):
        return True
    if len(table.rows) - at != len(graph.cells) + 1:
        return False
    if first[0] in graph.indexes.keys() - {"0", "1"}:
        return False
    has_no_corner = len(first) == table.width - 1
    return _are_bands(first) or counts_up(first) or not looks_numeric(first[0]) or has_no_corner


def heads_slots(table: Table, at: int, options: RateOptions) -> bool:
    """Whether a row of numbers heads a trace. It stops the reading where that is in doubt."""
    row, below = table.rows[at], [one.fields for one in table.rows[at + 1 : at + _SAMPLE]]
    first, findings, place = row.fields, table.findings, table.place(row)
    if is_clock_title(first[0]) or _is_worded(first):
        return True
    corner = int(not looks_numeric(first[0]))
    if options.format != "plain" and (apart := _stand_apart(first, below, corner)):
        if corner and all(looks_numeric(fields[0]) for fields in below):
            return True
        if _are_bands(first[corner:]):
            if not any(apart):
                findings.fail_at(place, f"this row may be bands or rates; {_EITHER}")
            findings.warn_at(place, f"took this row as a header of bands; {_EITHER} to settle it")
            return True
        if all(apart) and len(below) > 2 and _rises(first[corner:]):
            findings.fail_at(place, f"this row is unlike the rest, and may be a header; {_EITHER}")
    if all(field.isascii() and field.isdigit() for field in first):
        _check_not_decimal_commas(table, row, below, options)
        if _may_be_channels(first, below):
            findings.fail_at(place, f"this row may be channel numbers or rates; {_EITHER}")
    return False


def _number(field: str) -> float:
    return float(field.replace(",", "."))


def _stand_apart(first: list[str], below: list[list[str]], corner: int) -> list[bool]:
    """For each column: whether its first value is under half, or over twice, all the others."""
    if len(first) - corner < 2 or len(below) < 2:
        return []
    try:
        rows = [[*map(_number, fields[corner:])] for fields in (first, *below)]
        columns = list(zip(*rows, strict=True))
    except ValueError:
        return []
    return [not min(rest) / 2 <= top <= 2 * max(rest) for top, *rest in columns]


def _rises(fields: list[str]) -> bool:
    values = [*map(_number, fields)]
    return values == sorted(set(values) - {0})


def _are_bands(fields: list[str]) -> bool:
    marks = [field.replace(",", ".") for field in fields]
    is_each_known = all(re.fullmatch(_BAND, mark) for mark in marks)
    is_distinct = len(set(marks)) == len(marks) > 1
    return is_each_known and is_distinct and any(mark.startswith("2.4") for mark in marks)


def _may_be_channels(first: list[str], below: list[list[str]]) -> bool:
    """Whole numbers that rise, and are evenly spaced or unlike the values below them."""
    steps = {int(after) - int(before) for before, after in pairwise(first)}
    fields = [field for row in below for field in row]
    is_first_sample = first[0] == "0" and not counts_up(first)
    if not steps or min(steps) <= 0 or not fields or is_first_sample:
        return False
    # Any two numbers are evenly spaced, so those must count up, and be absent from a long trace.
    is_lone_pair = counts_up(first) and len(below) > 8 and set(first).isdisjoint(fields)
    is_even = len(steps) == 1 and (len(first) > 2 or is_lone_pair)
    is_above_fractions = 2 * sum(not field.isdigit() for field in fields) >= len(fields)
    has_more_digits = all(len(re.split(r"[.,]", field)[0]) < len(first[0]) for field in fields)
    return is_even or is_above_fractions or has_more_digits


def _check_not_decimal_commas(
    table: Table, first: Row, below: list[list[str]], options: RateOptions
) -> None:
    """`3,5` on every line is two channels, or one with decimal commas."""
    rows = [first.fields, *below]
    fields = {field for row in rows for field in row}
    if table.separator != "," or len(first.fields) != 2 or not all(map(str.isdigit, fields)):
        return
    if options.decimal or options.count == 2 or options.row_names is not None or options.columns:
        return
    if not fields <= {"0", "1"} and not counts_up([row[0] for row in rows]):
        cause = f"{','.join(first.fields)} may be one number or two"
        remedy = 'set channels.decimal to "," for one or "." for two'
        table.findings.fail_at(table.place(first), f"{cause}; {remedy}")
