"""What a list of edges looks like: the headings of its two ends, and its rows of data."""

import re
from typing import NamedTuple

from formats.headings import heading
from formats.names import shape
from formats.options import GraphOptions
from formats.tables.header import Parts, is_past_titles, split
from formats.tables.table import Row, Table, find_column, looks_numeric

_STARTS = "source|src|from|start|origin|u|i|tail|tx|transmitter|sender|heard|speaker|von|quelle"
_ENDS = (
    "target|dst|dest|destination|to|end|v|j|head|rx|receiver|listener|heardby|neighbou?r|peer"
    "|interferer|nach|ziel"
)
_THING = r"(cell|node|site|ap|vertex|id|name|station|mac|addr|address|bssid){0,3}"
# A row is compared with this many others.
SAMPLE = 5000


class EdgeLayout(NamedTuple):
    """In `titles`, a column without a heading has its number."""

    parts: Parts
    titles: list[str]
    ends: tuple[int, int]
    # Whether it is known, and not assumed, which columns hold the ends.
    is_headed: bool
    # Whether the first row of data may be a header after all.
    is_doubtful: bool


def edge_layout(table: Table, options: GraphOptions) -> EdgeLayout:
    rows, given = table.rows, options.columns or {}
    wanted = {heading(title) for title in [*given.values(), *(options.where or ())]}
    wanted = {title for title in wanted if not title.isdigit()}

    def knows(at: int) -> bool:
        if wanted and wanted <= {*map(heading, rows[at].fields)}:
            return True
        ends = edge_columns(rows[at])
        if not ends or options.header:
            return bool(ends)
        # An edge between cells named ap1 and ap2 is no header: its names recur, or have siblings.
        others = [*rows[:at], *rows[at + 1 : at + 1 + SAMPLE]]
        return not _fits_in(rows[at], others, ends) and (bool(others) or not _is_ap1_ap2(rows[at]))

    def is_data(at: int) -> bool:
        return options.header is False or is_past_titles(table, at) or not _is_title(table, at)

    parts = split(table, options.header, knows=[knows], is_data=is_data)
    ends = edge_columns(parts.header) if parts.header and parts.is_known else None
    numbers = range(len(parts.headings) + 1, max(2, table.width) + 1)
    titles = [*parts.headings, *map(str, numbers)]
    one, other = (
        find_column(given[role], titles, ("topology", "columns"), table.findings)
        if role in given
        else at
        for role, at in zip(("from", "to"), ends or (0, 1), strict=True)
    )
    is_headed = ends is not None or {"from", "to"} <= given.keys()
    is_doubtful = options.header is None and not parts.header and _stands_alone(parts.rows)
    return EdgeLayout(parts, titles, (one, other), is_headed, is_doubtful)


def edge_columns(row: Row) -> tuple[int, int] | None:
    """Where the two ends are, if this row has the headings of an edge list."""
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


def _is_ap1_ap2(row: Row) -> bool:
    return re.fullmatch(r"(?i)ap.?1\W*ap.?2", "".join(row.fields)) is not None


def _fits_in(row: Row, others: list[Row], columns: tuple[int, ...]) -> bool:
    """Whether any of the row's names recurs in the others, give or take its digits."""
    shapes = {shape(r.fields[at]) for r in others[:SAMPLE] for at in columns if at < len(r.fields)}
    return any(shape(row.fields[at]) in shapes for at in columns if at < len(row.fields))


def _stands_alone(rows: list[Row]) -> bool:
    """Whether the first row has two words that no other row has, as a header would."""
    if len(rows) < 2 or len(rows[0].fields) < 2 or looks_numeric(rows[0].fields[0]):
        return False
    return not _fits_in(rows[0], rows[1:], (0, 1))


def _is_title(table: Table, at: int) -> bool:
    """Or a header whose words are unknown."""
    row, below = table.rows[at], table.rows[at + 1 :]
    # The next rows may be titles too, with some of the same words.
    surely_data = below[-SAMPLE:][2:] if len(below) > 4 else below
    if len(row.fields) <= table.width and _fits_in(row, surely_data, (0, 1)):
        return False
    pairs = zip(row.fields, below[-1].fields, strict=False)
    if any(looks_numeric(last) and not looks_numeric(own) for own, last in pairs):
        return True
    is_misshapen = len(row.fields) > table.width or (len(row.fields) == 1 and " " in row.fields[0])
    return row.fields[0].startswith("#") or (is_misshapen and not _fits_in(row, below, (0,)))
