"""Measured rates: a row a slot, and a column a channel."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import PurePath
from typing import Any, NamedTuple

from coordinator.scenario.files import Files
from coordinator.scenario.pair_values import PairValues, rate
from coordinator.scenario.problems import Key, shown, suggest
from coordinator.scenario.spec import Channels
from coordinator.scenario.tables import Row, Table, heading, looks_numeric
from coordinator.scenario.topology import find_cell, read_names
from coordinator.scenario.value_tables import counts_up
from wire.names import listing

_KEY = ("channels", "file")
_CLOCK = (
    r"|unnamed0|(index|idx|id|row|slot|timeslot|step|sample|seq|t|ts|time|timestamp|date|datetime"
    r"|epoch|elapsed|seconds?|secs?|zeit|temps)(s|ms|us|ns|sec|seconds|utc|no|number|index)?"
)
_DATE = r"\d\d?\.\d\d?\.\d{4}"
_CLOCK_WORDS = {"time", "timestamp", "date", "datetime", "datum", "zeit", "uhrzeit", "unix"}
_RATE_WORDS = {"rate", "throughput", "per", "bps", "kbps", "mbps", "mbit"}
# Rates that rise through this many rows by chance are too rare to ask about.
_SURELY_A_CLOCK = 8


class Trace(NamedTuple):
    name: str | None
    rates: tuple[float, ...]


def read_traces(values: PairValues) -> tuple[list[Trace], list[list[int]]]:
    """The distinct traces, and for each cell which of them its channels replay."""
    given, problems, graph = values.spec.file, values.problems, values.graph
    traces: list[Trace] = []
    known: dict[str, range] = {}

    def from_file(name: Any, key: Key, alone: bool) -> range:
        if not isinstance(name, str):
            problems.fail(key, f"expected a trace's file, got {shown(name)}")
        if name not in known:
            found = read_trace_file(name, key, values.spec, values.files)
            known[name] = range(len(traces), len(traces) + len(found))
            traces.extend(found)
        if not alone and len(known[name]) > 1:
            cause = f"has {len(known[name])} columns of rates; choose one in channels.columns"
            problems.fail(key, f"{name} stands for one channel but {cause}")
        return known[name]

    def of_cell(files: Any, key: Key) -> list[int]:
        if isinstance(files, list):
            found = [from_file(name, (*key, at), False)[0] for at, name in enumerate(files)]
            if files is given and values.names is None:
                values.name_channels([PurePath(name).stem for name in files])
        else:
            columns = from_file(files, key, True)
            found = [columns[at] for at in values.name_channels([traces[c].name for c in columns])]
        values.agree(len(found), problems.place(key), "channels.file")
        return found

    if given is None:
        problems.fail(("channels",), "the trace model needs `file`")
    rows = {}
    with problems.all_or_nothing():
        if not isinstance(given, dict):
            rows = dict.fromkeys(graph.cells, of_cell(given, _KEY))
        else:
            for cell, files in given.items():
                with problems.section():
                    find_cell(cell, graph.indexes, (*_KEY, cell), problems)
                    rows[cell] = of_cell(files, (*_KEY, cell))
            if missing := [cell for cell in graph.cells if cell not in given]:
                problems.add(_KEY, f"has no trace for cell {listing(missing)}")
    return traces, [rows[cell] for cell in graph.cells]


def read_trace_file(name: str, key: Key, spec: Channels, files: Files) -> list[Trace]:
    text, label = files.text(name, key, spec.encoding)
    table, problems = Table(text, label, "channels", spec.decimal, files.problems), files.problems
    wanted = None
    if spec.columns is not None:
        listed = spec.columns if isinstance(spec.columns, list) else [spec.columns]
        wanted = read_names(listed, ("channels", "columns"), "column", problems)
    has_header = _find_header(table, spec, wanted)
    titles, rows = table.rows[0].fields if has_header else [], table.rows[has_header:]
    if not rows:
        problems.fail_at(label, "found no row of numbers")
    width = max(table.width, len(titles))
    # R writes no heading above its row names.
    titles = [""] * (width - len(titles)) + titles if titles else []
    if wanted:
        columns = [_find_column(column, titles, width, table) for column in wanted]
    else:
        columns = [at for at in range(width) if not (titles and _is_clock_title(titles[at]))]
        if spec.row_names is False or not columns:
            columns = list(range(width))
        elif spec.row_names:
            columns = [at for at in columns if at] or columns
        elif len(columns) > 1 and _is_clock(table, rows, titles, columns[0]):
            del columns[0]
    found = zip(*table.numbers(rows, columns, width, rate), strict=True)
    return [Trace(titles[at] if titles else None, c) for at, c in zip(columns, found, strict=True)]


def _find_header(table: Table, spec: Channels, wanted: Sequence[str] | None) -> bool:
    """Drop any title, and tell whether the first row left is a header."""
    if wanted and not all(map(str.isdigit, wanted)):
        for at, row in enumerate(table.rows[:20]):
            if {*map(heading, wanted)} & {*map(heading, row.fields)}:
                del table.rows[:at]
                return True
    table.skip_title()
    first, below = table.rows[0].fields, [row.fields for row in table.rows[1:1000]]
    if spec.header is not None:
        return spec.header
    rest = first[1:] or first
    if _is_clock_title(first[0]) or 2 * sum(map(looks_numeric, rest)) < len(rest):
        return True
    if not all(field.isascii() and field.isdigit() for field in first):
        return False
    fields = [field for row in below for field in row]
    whole = all(map(str.isdigit, fields))
    if table.separator == "," and len(first) == 2 and whole and not spec.decimal:
        _check_not_decimal_commas(table, spec, [first, *below])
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
            table.problems.fail_at(table.place(table.rows[0]), cause)
    return False


def _check_not_decimal_commas(table: Table, spec: Channels, rows: list[list[str]]) -> None:
    """`3,5` on every line is two channels, or one with decimal commas."""
    settled = spec.count == 2 or spec.row_names is not None or spec.columns is not None
    binary = all(field in ("0", "1") for row in rows for field in row)
    if not settled and not binary and not counts_up([row[0] for row in rows]):
        cause = f"{','.join(rows[0])} may be one number or two"
        remedy = 'set channels.decimal to "," for one or "." for two'
        table.problems.fail_at(table.place(table.rows[0]), f"{cause}; {remedy}")


def _find_column(column: str, titles: list[str], width: int, table: Table) -> int:
    headings = [heading(title) for title in titles]
    if heading(column) in headings:
        return headings.index(heading(column))
    if not re.fullmatch(r"[1-9][0-9]{0,5}", column) or int(column) > width:
        cause = f"{table.label} has no column {column!r}{suggest(column, titles)}"
        table.problems.fail(("channels", "columns"), cause)
    return int(column) - 1


def _is_clock_title(title: str) -> bool:
    words = set(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).lower()))
    timed = bool(words & _CLOCK_WORDS) and not words & _RATE_WORDS
    return timed or re.fullmatch(_CLOCK, heading(title)) is not None


def _is_clock(table: Table, rows: list[Row], titles: list[str], at: int) -> bool:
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
        table.problems.fail_at(table.label, f"{cause}; set channels.row_names to true for times")
    table.problems.warn_at(
        table.label,
        f"column {at + 1} was taken as times and left out, and each row is one slot; "
        "channels.columns chooses by hand",
    )
    return True
