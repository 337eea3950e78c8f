"""Measured rates: a row a slot, and a column a channel."""

from typing import NamedTuple

from formats.options import RateOptions
from formats.rates.columns import ADVICE, Check, chosen, order_of, read_values, without_others
from formats.rates.times import in_slots
from formats.tables.first_column import could_be_epochs, could_be_times, holds_dates, is_clock_title
from formats.tables.records import Records
from formats.tables.totals import columns_of_values


class Trace(NamedTuple):
    """`cell` is None for a trace that any cell may replay."""

    name: str | None
    rates: tuple[float, ...]
    cell: str | None = None


def read(records: Records, options: RateOptions, check: Check) -> list[Trace]:
    table, titles = records.table, records.titles
    if columns := chosen(records, options):
        records.settle(range(len(titles)))
    else:
        columns = _untimed_columns(records, options)
        if options.format != "plain":
            columns = without_others(records, columns_of_values(records, columns), options)
    others = [at for at in range(len(titles)) if at not in columns]
    order = order_of([titles[at] for at in columns], options, records.label, records.findings)
    records.take("channels", *(columns := [columns[at] for at in order]))
    values = read_values(records, columns, options, check)
    found = list(zip(*values, strict=True))
    if options.slot_ms:
        found, clock = in_slots(table, titles, others, records.rows, found, options.slot_ms)
        records.take("time", clock)
    records.settle(at for at in others if is_clock_title(titles[at]))
    records.account("a trace with a column a channel", ADVICE)
    return [Trace(titles[at] or None, rates) for at, rates in zip(columns, found, strict=True)]


def _untimed_columns(records: Records, options: RateOptions) -> list[int]:
    titles = records.titles
    everything, headed = list(range(len(titles))), any(titles)
    columns = [at for at in everything if not (headed and is_clock_title(titles[at]))]
    if options.row_names is False or not columns:
        return everything
    if options.row_names:
        return [at for at in columns if at] or columns
    if len(columns) > 1 and _first_is_times(records, columns, options):
        del columns[0]
    return columns


def _first_is_times(records: Records, columns: list[int], options: RateOptions) -> bool:
    """Where no heading says so. Numbers that rise only raise the question, and keys settle it."""
    first, title, findings = columns[0], records.titles[columns[0]], records.findings
    if holds_dates(records.rows, first):
        return True
    if first or not could_be_times(records.rows, first) or options.count == len(columns):
        return False
    if options.slot_ms or (not title and options.count == len(columns) - 1):
        return True
    remedy = "set channels.row_names to true for times, or to false for rates"
    if not title or could_be_epochs(records.rows, first):
        findings.fail_at(records.label, f"its first column may be times or rates; {remedy}")
    findings.warn_at(records.label, f"{title} never falls, and was taken as rates; {remedy}")
    return False
