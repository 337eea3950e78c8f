"""Guesses at what a table's first column holds: row numbers, names, times or values."""

import re

from formats.graph import Graph
from formats.headings import heading
from formats.tables.table import Row, Table, counts_up, field_of, looks_numeric

CORNER = r"(cell|site|node|ap|station|user)?s?(id|name)?(channels?)?|index|unnamed0"
_CLOCK = (
    r"|unnamed0|(index|idx|id|row|slot|timeslot|step|sample|seq|t|ts|time|timestamp|date|datetime"
    r"|epoch|when|elapsed|seconds?|secs?|zeit|temps)(s|ms|us|ns|sec|seconds|utc|no|number|index)?"
)
_DATE = r"\d\d?\.\d\d?\.\d{4}"
_CLOCK_WORDS = {"time", "timestamp", "date", "datetime", "datum", "zeit", "uhrzeit", "unix"}
_RATE_WORDS = {"rate", "throughput", "per", "bps", "kbps", "mbps", "mbit"}


def drop_row_numbers(table: Table, surely: bool = False) -> bool:
    """Remove the column that pandas and R put first. If True, the first row is a header.

    R writes no heading above it, which looks like a header that lacks its last. So it is
    dropped only if it is quoted, or `surely`.
    """
    header, *body = table.rows
    blank = not header.fields[0]
    short = all(len(row.fields) == len(header.fields) + 1 for row in body)
    worded = not any(map(looks_numeric, header.fields))
    if not (blank or (short and worded and (surely or table.quotes_numbers))):
        return False
    if (
        not body
        or table.width < 3
        or not all(row.fields[0].isdigit() and row.fields[1:] for row in body)
    ):
        return False
    table.rows = [
        Row(header.line, header.fields[blank:]),
        *(Row(r.line, r.fields[1:]) for r in body),
    ]
    table.width -= 1
    return True


def has_row_names(
    table: Table, titles: list[str] | None, rows: list[Row], graph: Graph, count: int | None
) -> bool:
    firsts = [row.fields[0] for row in rows]
    if table.width == 1 or 2 * sum(map(looks_numeric, firsts)) < len(firsts):
        return table.width > 1
    if titles:
        if len(titles) < table.width or re.fullmatch(CORNER, heading(titles[0])):
            return True
        first, *rest = (re.sub(r"\d+", "", heading(title)) for title in titles)
        if len(set(rest)) == 1 and (first in rest or len(rest) > 1):
            return first not in rest
    if set(firsts) != graph.indexes.keys() and not counts_up(firsts):
        return False
    if titles and set(firsts) == graph.indexes.keys() and len(firsts) > 2 and count is None:
        return True
    if count is None:
        table.findings.fail_at(
            table.label,
            "its first column may hold the cells' names or channel 1's values; "
            "set channels.row_names to true or false",
        )
    return table.width > count


def is_clock_title(title: str) -> bool:
    words = set(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).lower()))
    timed = bool(words & _CLOCK_WORDS) and not words & _RATE_WORDS
    return timed or re.fullmatch(_CLOCK, heading(title)) is not None


def holds_dates(rows: list[Row], at: int) -> bool:
    """Whether the column has something other than numbers, as dates and times of day are."""
    fields = [field_of(row, at) for row in rows[:1000]]
    return 2 * sum(looks_numeric(f) and not re.fullmatch(_DATE, f) for f in fields) < len(fields)


def could_be_times(rows: list[Row], at: int) -> bool:
    """Whether the column's numbers only rise. Rates may do that too."""
    values = _numbers(rows, at)
    rises = len(values) > 2 and values == sorted(values) and 2 * len(set(values)) > len(values)
    return rises or could_be_epochs(rows, at)


def could_be_epochs(rows: list[Row], at: int) -> bool:
    """Seconds since 1970 may repeat, and may run backward. Rates in bit/s are as large."""
    values = _numbers(rows, at)
    return len(set(values)) > 1 and min(values) > 1e9 and sorted(values) in (values, values[::-1])


def _numbers(rows: list[Row], at: int) -> list[float]:
    try:
        return [float(field_of(row, at).replace(",", ".")) for row in rows[:1000]]
    except ValueError:
        return []
