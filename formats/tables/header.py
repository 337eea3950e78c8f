"""Where a table's data begins. Every reader of a table goes by this one theory.

A table is some titles, perhaps a header, perhaps a row of units, and then its data.

1. A row near the top whose headings the reader knows is the header.
2. Otherwise the data begins at the first row that looks like the reader's data. The row above it is
   the header, if it is about as wide as the table.
3. Otherwise the first row of data may be a header that looks like data, such as `1,6,11`. The key
   `header` settles that. Without it, the reader decides, or stops with that key's name.

A reader supplies only what it knows of its own kind of file.
"""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from formats.tables.table import Row, Table, field_of, looks_numeric

# A known header is looked for in this many rows.
_TOP = 20
_MOST_TITLES = 10
_UNIT = r"-|m?s|[\[(].*[\])]|\w+/s|\w?bps|[ckm]?m|ft|px|dBm?|m?W|[MG]Hz|deg|%"

# Each is asked about a row by its place among the table's.
RowTest = Callable[[int], object]


class Parts(NamedTuple):
    titles: list[Row]
    header: Row | None
    units: Row | None
    rows: list[Row]
    # Whether the reader knew the header's headings.
    is_known: bool = False

    @property
    def headings(self) -> list[str]:
        return self.header.fields if self.header else []


def split(
    table: Table,
    has_header: bool | None,
    *,
    knows: Sequence[RowTest] = (),
    is_data: RowTest = lambda at: True,
    is_header: RowTest = lambda at: False,
) -> Parts:
    """These are the three steps. Each of `knows` is tried on all rows before the next one is."""
    rows = table.rows
    if has_header is not False:
        for is_known in knows:
            for at in filter(is_known, range(min(_TOP, len(rows)))):
                return _around(rows, at)._replace(is_known=True)
    begin = next(filter(is_data, range(len(rows))), len(rows))
    above = begin - 1
    if above > 0 and _is_as_wide(table, rows[above - 1]) and _has_units(rows, above):
        above -= 1
    if above >= 0 and _is_as_wide(table, rows[above]):
        if has_header is False:
            return Parts(rows[:above], None, None, rows[above:])
        return _around(rows, above)
    if begin < len(rows) and (is_header(begin) if has_header is None else has_header):
        return _around(rows, begin)
    return Parts(rows[:begin], None, None, rows[begin:])


def accept(table: Table, parts: Parts) -> None:
    """Once a reader goes by these parts: say what is left out, and stop if nothing is left."""
    if not parts.rows:
        cause = "it has a header and no rows" if parts.is_known else "found no row of numbers"
        table.findings.fail_at(table.label, cause)
    table.skip(parts.titles)
    table.units = parts.units or table.units


def is_past_titles(table: Table, at: int) -> bool:
    """For tables whose data may look like titles: from here on, a row is data all the same."""
    return at in (_MOST_TITLES, len(table.rows) - 1)


def are_units(row: Row) -> bool:
    return all(re.fullmatch(_UNIT, field) for field in row.fields if field)


def _around(rows: list[Row], header: int) -> Parts:
    if _has_units(rows, header + 1):
        return Parts(rows[:header], rows[header], rows[header + 1], rows[header + 2 :])
    return Parts(rows[:header], rows[header], None, rows[header + 1 :])


def _has_units(rows: list[Row], at: int) -> bool:
    """Two cells may be named `m` and `s`, so bare words are units only above numbers."""
    if at + 1 >= len(rows):
        return False
    fields, below = rows[at].fields, rows[at + 1]
    words = [column for column, field in enumerate(fields) if field]
    if all(looks_numeric(field_of(below, column)) for column in words[1:] or words):
        # There a known unit vouches for the others. pandas numbers this row like any other.
        is_worded = not any(map(looks_numeric, fields[1:] or fields))
        return is_worded and any(re.fullmatch(_UNIT, field) for field in fields)
    is_marked = any(field in ("", "-") or field[0] in "([" for field in fields)
    return is_marked and are_units(rows[at])


def _is_as_wide(table: Table, row: Row) -> bool:
    """R heads no row names, and a last column may be empty. But any sentence has spaces."""
    width = len(row.fields)
    is_wider = width > table.width > 1 and table.separator != " "
    return is_wider or width in (table.width, max(2, table.width - 1))
