"""Traces in long form, where a column says which channel or cell each row is about."""

import re
from collections import defaultdict
from contextlib import suppress
from itertools import groupby

from formats.headings import heading, kind_of_column
from formats.names import in_natural_order
from formats.options import RateOptions
from formats.rates.columns import ADVICE, Check, chosen, order_of, read_values, without_others
from formats.rates.times import find_clock, in_slots, read_times
from formats.rates.traces import Trace
from formats.tables.first_column import is_clock_title
from formats.tables.records import Records
from formats.tables.table import Table, field_of, looks_numeric
from wire.names import listing

_SUFFIX = r"(id|no|nr|num|number|name|index|idx|[mg]hz)?"
_CHANNEL = (
    r"(wifi|radio|center|sub)?(channel|chan|ch|kanal|canal|freq|frequency|band|carrier|p?rb|arm"
    rf"|variable){_SUFFIX}"
)
_CELL = (
    rf"(cell|ap|node|site|station|src|source|user|player|agent|device|zelle|sector|pci){_SUFFIX}"
)
_RATE = r".*(rate|throughput|tput|goodput|bps|bits?|capacity|reward|pdr).*|value"


def is_header(table: Table, at: int) -> bool:
    """Whether this row heads a column of cells or channels, above a row with numbers."""
    fields, below = table.rows[at].fields, table.rows[at + 1 : at + 2]
    if not below or len(fields) < max(2, table.width) or looks_numeric(fields[0]):
        return False
    is_keyed = any(re.fullmatch(f"{_CELL}|{_CHANNEL}", heading(field)) for field in fields)
    return is_keyed and any(map(looks_numeric, below[0].fields)) and fields[0] != below[0].fields[0]


def recognizes(records: Records, options: RateOptions) -> bool:
    """Stops the reading where it has that shape, but no heading says so."""
    keys = _keys(records, options)
    if keys != (None, None):
        return bool(_values(records, keys))
    if not options.columns and options.row_names is None and _takes_turns(records):
        cause = "its second column repeats for each time, as channels do in a trace in long form"
        remedy = "head it `channel`, or choose the columns of rates in channels.columns"
        records.findings.fail_at(records.label, f"{cause}; {remedy}")
    return False


def read(records: Records, options: RateOptions, check: Check, form: str) -> list[Trace]:
    table, titles, rows, findings = records.table, records.titles, records.rows, records.findings
    cell_at, channel_at = keys = _keys(records, options)
    columns = chosen(records, options) or without_others(records, _values(records, keys), options)
    if channel_at is not None and len(columns) > 1:
        columns = [_rate_column(records, columns)]
    elif channel_at is None:
        order = order_of([titles[at] for at in columns], options, table.label, findings)
        columns = [columns[at] for at in order]
    values = read_values(records, columns, options, check)
    others = [at for at in range(len(titles)) if at not in (*columns, *keys)]
    clock, groups = find_clock(titles, others), defaultdict(list)
    for at in range(len(rows)) if clock is None else _by_time(records, clock):
        key = ["" if column is None else field_of(rows[at], column) for column in keys]
        if sum(map(bool, key)) < (cell_at is not None) + (channel_at is not None):
            findings.fail_at(table.place(rows[at]), "its cell or its channel is missing")
        groups[key[0], key[1]].append(at)
    channels = list(dict.fromkeys(channel for _, channel in groups))
    if all(map(looks_numeric, channels)):
        channels = in_natural_order(channels)
    if channel_at is not None:
        kept = [channels[at] for at in order_of(channels, options, table.label, findings)]
        if skipped := [channel for channel in channels if channel not in kept]:
            cause = f"skipped the rows of channel {listing(skipped)}"
            findings.warn_at(table.label, f"{cause}, which the scenario does not have")
        channels = kept
    traces = []
    for cell in dict.fromkeys(cell for cell, _ in groups):
        for channel in channels:
            own = groups.get((cell, channel), [])
            found = list(zip(*(values[at] for at in own), strict=True))
            if not own:
                found = [_unheard(table, cell, channel, form)]
            elif options.slot_ms:
                part = [rows[at] for at in own]
                found = in_slots(table, titles, others, part, found, options.slot_ms)[0]
            names = [channel] if channel else [titles[at] for at in columns]
            traces += [Trace(n, rates, cell or None) for n, rates in zip(names, found, strict=True)]
    if clock is not None and form != "k7" and not options.slot_ms:
        _warn_of_repeats(records, clock, list(groups.values()))
    for role, column in {"time": clock, "cell": cell_at, "channel": channel_at}.items():
        if column is not None:
            records.take(role, column)
    records.take("rate", *columns)
    records.settle(at for at in others if options.columns and kind_of_column(titles[at]) != "unit")
    records.account(form, ADVICE)
    return traces


def _keys(records: Records, options: RateOptions) -> tuple[int | None, int | None]:
    """The columns of cells and of channels. One that the user chose holds rates."""
    titles, rates = records.titles, chosen(records, options)
    free = [at for at in range(len(titles)) if at not in rates]
    cell, channel = (
        next((at for at in free if re.fullmatch(mark, heading(titles[at]))), None)
        for mark in (_CELL, _CHANNEL)
    )
    if cell is None and any(titles):
        for at in range(len(titles)):
            names = {field_of(row, at) for row in records.rows[:1000]}
            is_id = kind_of_column(titles[at]) == "id" and not is_clock_title(titles[at])
            if all(name in options.cells and (is_id or not looks_numeric(name)) for name in names):
                return at, channel
    return cell, channel


def _values(records: Records, keys: tuple[int | None, int | None]) -> list[int]:
    def is_numeric(at: int) -> bool:
        fields = [row.fields[at] for row in records.rows[:200] if row.fields[at:]]
        return 2 * sum(map(looks_numeric, fields)) > len(fields)

    titles = enumerate(records.titles)
    return [at for at, t in titles if at not in keys and not is_clock_title(t) and is_numeric(at)]


def _rate_column(records: Records, columns: list[int]) -> int:
    findings, titles = records.findings, records.titles
    found = [at for at in columns if re.fullmatch(_RATE, heading(titles[at]))]
    if len(found) != 1:
        among = listing([titles[at] for at in found or columns])
        if not found and all(kind_of_column(titles[at]) == "busy time" for at in columns):
            findings.fail_at(records.label, f"{among} hold busy time, and no rates")
        cause = f"the rates may be in {among}"
        findings.fail_at(records.label, f"{cause}; name one in channels.columns")
    remedy = "channels.columns chooses by hand"
    findings.warn_at(records.label, f"took {titles[found[0]]} as the rate; {remedy}")
    return found[0]


def _by_time(records: Records, clock: int) -> list[int]:
    """The rows' places, as they stand unless their times can be read. A time of day may wrap."""
    rows, order = records.rows, list(range(len(records.rows)))
    with suppress(ValueError):
        if not re.match(r"\d\d?:", field_of(rows[0], clock)):
            order.sort(
                key=read_times(records.table, records.titles[clock], clock, rows).__getitem__
            )
    return order


def _unheard(table: Table, cell: str, channel: str, form: str) -> tuple[float, ...]:
    cause = f"cell {cell} has no row for channel {channel}"
    if form != "k7":
        table.findings.fail_at(table.label, cause)
    table.findings.warn_at(table.label, "a cell with no row for a channel delivers nothing there")
    return (0.0,)


def _warn_of_repeats(records: Records, clock: int, groups: list[list[int]]) -> None:
    for own in groups:
        if len({tuple(records.rows[at].fields[clock : clock + 1]) for at in own}) < len(own):
            records.findings.warn_at(records.label, "some rows share a time, and each is one slot")
            return


def _takes_turns(records: Records) -> bool:
    """Whether the same few values of column 2 come round for each value of column 1."""
    rows = [row.fields for row in records.rows[:300] if row.fields[2:]]
    turns = [tuple(row[1] for row in same) for _, same in groupby(rows, lambda row: row[0])]
    if len(turns) > 2 and len(set(turns[:-1])) == 1 and len(set(turns[0])) > 1:
        return True
    rated = [bool(re.fullmatch(_RATE, heading(title))) for title in records.titles[1:]]
    seconds = [row[1] for row in rows]
    period = len(set(seconds))
    cycles = 1 < period < len(rows) and seconds[period:] == seconds[:-period]
    return cycles and rated == [False, True]
