"""A table, wherever its rows came from, and the numbers in it, with either decimal mark."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from formats.findings import Findings, Key, suggest
from formats.headings import heading
from formats.numbers import is_number, to_number

_GROUPING = re.compile(r"(?<=\d)[ '\u00a0\u202f\u2019](?=\d{3}(\D|$))")
_NUMERIC = re.compile(r"[-+\u2212]?[\d.,' \u00a0\u202f\u2019]*\d[.,]?([eE][-+]?\d+)?%?")
_NOT_A_VALUE = ("nan", "inf", "-inf", "n/a", "na", "#n/a", "null", "none")


class Row(NamedTuple):
    line: int
    fields: list[str]


def field_of(row: Row, at: int) -> str:
    return row.fields[at] if at < len(row.fields) else ""


def looks_numeric(field: str) -> bool:
    """Whether a field is meant as a number, rather than as a heading or a name."""
    return bool(_NUMERIC.fullmatch(field)) or field.lower() in _NOT_A_VALUE


def counts_up(fields: list[str]) -> bool:
    """Whether the fields are 0, 1, 2 and so on, or 1, 2, 3."""
    return any(fields == [str(at + first) for at in range(len(fields))] for first in (0, 1))


def find_column(wanted: str, titles: Sequence[str], key: Key, findings: Findings) -> int:
    """By its heading, or by its number from 1."""
    headings = [heading(title) for title in titles]
    if heading(wanted) in headings:
        return headings.index(heading(wanted))
    if not re.fullmatch(r"[1-9][0-9]{0,5}", wanted) or int(wanted) > len(titles):
        findings.fail(
            key, f"the file has no column {wanted!r}{suggest(wanted, filter(None, titles))}"
        )
    return int(wanted) - 1


class Table:
    """The rows of a file, without comments and empty rows, and with every field trimmed."""

    # What parts the fields, in a text.
    separator: str | None = None
    # Whether its row numbers are in quotes, as R writes them.
    quotes_numbers = False

    def __init__(self, label: str, section: str, decimal: str | None, findings: Findings) -> None:
        self.label, self.section, self.findings = label, section, findings
        self.decimal = decimal
        self.rows: list[Row] = []
        # The number of fields that most rows have.
        self.width = 0
        # The row below the header that gives units, if there is one.
        self.units = Row(0, [])
        # The values that the file itself holds as numbers, by their fields. None is ever parsed.
        self._typed: dict[str, float] = {}

    def _take(self, rows: list[Row]) -> None:
        """None of them is empty, and none ends in a blank."""
        self.width = _usual_width(rows)
        self.rows = [row for row in rows if not self._is_comment(row)]
        if not self.rows:
            self.findings.fail_at(self.label, "the file has no rows")
        margin = min(next(at for at, f in enumerate(row.fields) if f) for row in self.rows)
        if margin:
            self.rows = [Row(row.line, row.fields[margin:]) for row in self.rows]
        self.width = _usual_width(self.rows)

    def _is_comment(self, row: Row) -> bool:
        first = row.fields[0]
        if not first.startswith(("#", "%", "//")):
            return False
        # A name such as #12 is data, if its row has the table's shape.
        return self.separator == " " or first[1:2] == " " or not 1 < len(row.fields) <= self.width

    def place(self, row: Row) -> str:
        return f"{self.label}:{row.line}"

    def shown(self, row: Row) -> str:
        return (self.separator or ",").join(row.fields)[:60]

    def skip(self, titles: Iterable[Row]) -> None:
        """Say that these rows are left out."""
        for row in titles:
            text = f"skipped {self.shown(row)!r}, which holds no data"
            self.findings.remark(self.place(row), text)

    def grid(self) -> list[Row]:
        """The rows with all their blanks, where the file shows those. Some are all blank."""
        return []

    def text_above(self, line: int) -> str:
        """With its comments."""
        return ""

    def settle_decimal(self, fields: Iterable[str], thousands: bool = True) -> None:
        """Find the decimal mark from the fields that hold numbers, or stop if it is ambiguous."""
        if self.decimal:
            return
        marks: dict[str, str] = {}
        doubtful = None
        for field in fields:
            mark = "," if field.rfind(",") > field.rfind(".") else "." if "." in field else None
            if (
                mark is None
                or field in self._typed
                or (mark in marks and field.count(mark) == 1)
                or not looks_numeric(field)
            ):
                continue
            if thousands and re.fullmatch(r"-?[1-9]\d{0,2}[.,]\d{3}", field):
                doubtful = doubtful or field
            elif field.count(mark) > 1:
                marks.setdefault("." if mark == "," else ",", field)
            else:
                marks.setdefault(mark, field)
        setting = f'set {self.section}.decimal to "." or ","'
        if len(marks) == 2:
            both = " and ".join(marks.values())
            self.findings.fail_at(self.label, f"it mixes decimal marks, in {both}; {setting}")
        usual = "," if self.separator == ";" else "."
        if not marks and doubtful and usual not in doubtful:
            cause = f"{doubtful} may be a decimal or a thousand; {setting}"
            self.findings.fail_at(self.label, cause)
        self.decimal = next(iter(marks), usual)

    def numbers(
        self, rows: list[Row], columns: Sequence[int], width: int, check: Callable[[float], float]
    ) -> list[list[float]]:
        """These columns of rows that should have `width` fields."""
        self.settle_decimal(r.fields[at] for r in rows for at in columns if at < len(r.fields))
        found = []
        # Measurements repeat a lot, and parsing is the slow part.
        known: dict[str, float] = {}
        with self.findings.all_or_nothing():
            for row in rows:
                fields, values = row.fields, []
                if not max(columns, default=0) < len(fields) <= width:
                    cause = f"has {len(fields)} values where the table has {width} columns"
                    self.findings.add_at(self.place(row), cause)
                    continue
                for at in columns:
                    try:
                        if fields[at] not in known:
                            known[fields[at]] = check(self.number(fields[at]))
                        values.append(known[fields[at]])
                    except ValueError as error:
                        self.findings.add_at(self.place(row), f"column {at + 1}: {error}")
                found.append(values)
        return found

    def number(self, field: str) -> float:
        """Raises ValueError with the cause."""
        if field in self._typed:
            return to_number(self._typed[field])
        if self.decimal != "," and is_number(field):
            return number if math.isfinite(number := float(field)) else to_number(field)
        group = "." if self.decimal == "," else ","
        text = _GROUPING.sub("", field)
        if re.fullmatch(rf"-?[1-9]\d{{0,2}}(\{group}\d{{3}})+(\{self.decimal}\d*)?", text):
            text = text.replace(group, "")
        if group in text or not text:
            raise ValueError(f"expected a number, got {field!r}" if field else "a value is missing")
        text = text.replace(",", ".")
        return to_number(text[:-1]) / 100 if text.endswith("%") else to_number(text)


def trimmed(fields: list[str]) -> list[str]:
    """Without the blanks at the end."""
    end = len(fields)
    while end and not fields[end - 1]:
        end -= 1
    return fields[:end]


def _usual_width(rows: list[Row]) -> int:
    widths = Counter(len(row.fields) for row in reversed(rows) if row.fields[0][:1] != "#")
    return widths.most_common(1)[0][0] if widths else 0
