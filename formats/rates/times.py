"""The times in a trace, and its rates slot by slot."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np

from formats import limits
from formats.findings import Findings
from formats.headings import heading
from formats.numbers import to_number
from formats.tables.first_column import is_clock_title
from formats.tables.table import Row, Table

_NO_TIME = r"unnamed0|(index|idx|id|row|slot|timeslot|step|sample|seq)(no|number|index)?"
_UNITS = {
    "ms|msec|millis(econds)?": 1,
    "us|\u00b5s": 1e-3,
    "ns": 1e-6,
    "min(utes)?": 6e4,
    "h|hours": 36e5,
}
# Since 1970, a larger number is not seconds.
_LATEST_SECOND = 1e11


def slot_count(length_ms: float, slot_ms: float, label: str, findings: Findings) -> int:
    """Slots are stretched a little, so that a whole number of them fills the trace."""
    if not length_ms / slot_ms <= limits.TRACE_SLOTS:
        cause = (
            f"it lasts {length_ms:g} ms, which is over the limit of {limits.TRACE_SLOTS:,} slots"
        )
        findings.fail_at(label, f"{cause}; raise channels.slot_ms")
    slots = max(1, round(length_ms / slot_ms))
    if abs(length_ms / slots / slot_ms - 1) > 0.01:
        findings.warn_at(
            label, f"it lasts {length_ms:g} ms, so a slot holds {length_ms / slots:.4g} ms"
        )
    return slots


def read_times(table: Table, title: str, at: int, rows: list[Row]) -> list[float]:
    """In milliseconds. Raises ValueError, with the place and the cause."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title).lower())
    unit = next((ms for mark, ms in _UNITS.items() if any(re.fullmatch(mark, w) for w in words)), 0)
    known: dict[str, float] = {}
    for row in rows:
        field = row.fields[at] if at < len(row.fields) else ""
        if field not in known:
            try:
                known[field] = _milliseconds(field, unit)
            except ValueError:
                cause = f"{field!r} is not a number, an ISO date or a time of day"
                raise ValueError(table.place(row), cause) from None
    return [known[row.fields[at]] for row in rows]


def find_clock(titles: list[str], columns: list[int]) -> int | None:
    """Of these columns, the one with times. Row numbers are none."""
    clocks = [at for at in columns if not re.fullmatch(_NO_TIME, heading(titles[at]))]
    named = [at for at in clocks if titles[at] and is_clock_title(titles[at])]
    unnamed = [at for at in clocks if at == 0 and (titles[0] or not any(titles))]
    return next(iter(named + unnamed), None)


def in_slots(
    table: Table,
    titles: list[str],
    others: list[int],
    rows: list[Row],
    columns: Sequence[Sequence[float]],
    slot_ms: float,
) -> tuple[list[tuple[float, ...]], int]:
    """Each column's mean in each slot, and the column of times. A rate lasts until the next row."""
    findings, at = table.findings, find_clock(titles, others)
    if at is None:
        findings.fail(("channels", "slot_ms"), f"{table.label} has no column of times")
    try:
        times, which = np.unique(read_times(table, titles[at], at, rows), return_inverse=True)
    except ValueError as error:
        findings.fail_at(*error.args)
    if len(times) < len(rows):
        findings.warn_at(table.label, "averaged the rows that have the same time")
    last = np.median(np.diff(times)) if len(times) > 1 else slot_ms
    edges = np.append(times, times[-1] + last) - times[0]
    cuts = np.linspace(0, edges[-1], slot_count(edges[-1], slot_ms, table.label, findings) + 1)
    found = []
    for column in columns:
        rates = np.bincount(which, column) / np.bincount(which)
        sums = np.interp(cuts, edges, np.append(0, np.cumsum(rates * np.diff(edges))))
        means = np.diff(sums) / np.diff(cuts)
        # A slot within one row gets that row's very rate, so that equal rates stay equal.
        first, final = (np.searchsorted(edges, c) - 1 for c in (cuts[:-1] + 1e-6, cuts[1:] - 1e-6))
        exact = rates[first.clip(0, len(rates) - 1)]
        found.append(tuple(np.where(first == final, exact, means.clip(0)).tolist()))
    return found, at


def _milliseconds(field: str, unit: float) -> float:
    if clock := re.fullmatch(r"(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d{1,9})?))?", field):
        hours, minutes, seconds = (
            float((part or "0").replace(",", ".")) for part in clock.groups()
        )
        return 1000 * (3600 * hours + 60 * minutes + seconds)
    with suppress(ValueError):
        number = to_number(field.replace(",", "."))
        if abs(number) < 1e20:
            return number * (unit or (1000 if number < _LATEST_SECOND else 1))
    moment = datetime.fromisoformat(field)
    return 1000 * moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
