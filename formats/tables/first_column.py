"""Guesses at what a table's first column holds: row numbers, names, times or values."""

import re

from formats.graph import Graph
from formats.headings import heading
from formats.tables.table import Row, Table, counts_up, looks_numeric

CORNER = r"(cell|site|node|ap|station|user)?s?(id|name)?(channels?)?|index|unnamed0"
_CLOCK = (
    r"|unnamed0|(index|idx|id|row|slot|timeslot|step|sample|seq|t|ts|time|timestamp|date|datetime"
    r"|epoch|elapsed|seconds?|secs?|zeit|temps)(s|ms|us|ns|sec|seconds|utc|no|number|index)?"
)
_DATE = r"\d\d?\.\d\d?\.\d{4}"
_CLOCK_WORDS = {"time", "timestamp", "date", "datetime", "datum", "zeit", "uhrzeit", "unix"}
_RATE_WORDS = {"rate", "throughput", "per", "bps", "kbps", "mbps", "mbit"}
# Rates that rise through this many rows by chance are too rare to ask about.
_SURELY_A_CLOCK = 8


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


def is_clock(table: Table, rows: list[Row], titles: list[str], at: int) -> bool:
    """Whether the first column that its heading does not give away holds times."""
    firsts = [row.fields[at] for row in rows[:1000] if at < len(row.fields)]
    if titles and re.sub(r"\d+", "", titles[at]) == re.sub(r"\d+", "", titles[at + 1]):
        return False
    if 2 * sum(looks_numeric(f) and not re.fullmatch(_DATE, f) for f in firsts) < len(firsts):
        return True
    try:
        times = [float(field.replace(",", ".")) for field in firsts]
    except ValueError:
        return False
    # Seconds since 1970 may repeat, and may run backward.
    dated = (
        min(times) > 1e9
        and sorted(times) in (times, times[::-1])
        and 0 < max(times) / min(times) - 1 < 0.01
    )
    if not dated and (
        len(times) < 3 or times != sorted(times) or 2 * len(set(times)) <= len(times)
    ):
        return False
    if len(times) < _SURELY_A_CLOCK and not (dated or counts_up(firsts)):
        if at:
            return False
        cause = "its first column rises, so it may be times or rates"
        table.findings.fail_at(table.label, f"{cause}; set channels.row_names to true for times")
    table.findings.warn_at(
        table.label,
        f"column {at + 1} was taken as times; channels.columns chooses by hand",
    )
    return True
