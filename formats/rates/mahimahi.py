"""Mahimahi traces: a line for each packet that the link could carry, with its millisecond."""

import re
from itertools import pairwise

import numpy as np

from formats.findings import FileReading
from formats.options import RateOptions
from formats.rates.times import slot_count
from formats.rates.traces import Trace
from formats.tables.table import Table

_PACKET_BITS = 12_000
_DEFAULT_SLOT_MS = 1000
_SUFFIXES = (".up", ".down", ".mahi", ".trace")
# Rates hardly ever rise through this many values and never fall.
_DOUBTFUL, _SURE = 8, 16


def recognizes(table: Table, options: RateOptions) -> bool:
    """Stops the reading where the numbers could as well be rates."""
    if (
        options.columns
        or options.header
        or options.row_names is False
        or not (stamps := _stamps(table))
    ):
        return False
    falls = [at for at, (before, after) in enumerate(pairwise(stamps), 1) if after < before]
    values, remedy = len(set(stamps)), "set channels.columns: 1 if they are rates"
    if falls and values > 10 * _SURE and len(falls) < len(stamps) / 100:
        cause = "these look like a Mahimahi trace's time stamps, but this one goes back"
        table.findings.fail_at(
            table.place(table.rows[falls[0] - len(stamps)]), f"{cause}; {remedy}"
        )
    if falls or not stamps[-1]:
        return False
    if table.label.lower().endswith(_SUFFIXES):
        return True
    if not options.slot_ms and 3 < values < _DOUBTFUL:
        cause = "its numbers only rise, and were read as rates"
        table.findings.warn_at(table.label, f"{cause}; for Mahimahi stamps, set channels.slot_ms")
    if not options.slot_ms and _DOUBTFUL <= values < _SURE:
        cause = "its numbers only rise, so they may be a Mahimahi trace's time stamps"
        table.findings.fail_at(table.label, f"{cause}; set channels.slot_ms if so, or {remedy}")
    return bool(options.slot_ms) or values >= _SURE


def read(table: Table, options: RateOptions) -> Trace:
    """In Mbit/s. The trace ends at its last stamp, as it does in Mahimahi."""
    stamps, findings = np.array(_stamps(table)), table.findings
    table.skip(table.rows[: -len(stamps)])
    if not options.slot_ms:
        remedy = "set channels.slot_ms, or channels.columns: 1 if the numbers are rates"
        findings.warn_at(table.label, f"read as a Mahimahi trace, in slots of a second; {remedy}")
    length = int(stamps[-1])
    slots = slot_count(length, options.slot_ms or _DEFAULT_SLOT_MS, table.label, findings)
    # A stamp marks the end of its millisecond.
    which = (np.ceil(stamps * float(slots) / length).astype(int) - 1).clip(0, slots - 1)
    rates = np.bincount(which, minlength=slots) * (_PACKET_BITS / 1000 * slots / length)
    findings.note(FileReading(table.label, "mahimahi"))
    return Trace(None, tuple(rates.tolist()))


def _stamps(table: Table) -> list[int]:
    """All the rows but for a title of several words, if each is one whole number."""
    rows = table.rows[len(table.rows[0].fields) > 1 :]
    whole = all(len(r.fields) == 1 and re.fullmatch(r"[0-9]{1,15}", r.fields[0]) for r in rows)
    return [int(row.fields[0]) for row in rows] if whole else []
