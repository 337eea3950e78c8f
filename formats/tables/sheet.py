"""A table whose file says which of its values are numbers: a workbook's sheet, or an array."""

from formats.findings import Findings
from formats.names import respell
from formats.packed.parts import Values
from formats.tables.table import Row, Table, trimmed

# From here on, a float no longer holds every whole number.
_EXACT = 1e15


class SheetTable(Table):
    """A number keeps its value, whatever `decimal` says. Its field serves only as a name."""

    def __init__(
        self, values: Values, label: str, section: str, decimal: str | None, findings: Findings
    ) -> None:
        super().__init__(label, section, decimal, findings)
        distinct = dict.fromkeys(value for row in values.rows for value in row)
        texts = {value: _text_of(value) for value in distinct if not isinstance(value, int | float)}
        respelled = respell("\0".join(texts.values()), label, findings).split("\0")
        fields = dict(zip(texts, respelled, strict=True)) if texts else {}
        for value in distinct:
            if isinstance(value, int | float):
                fields[value] = _spelling_of(value)
                self._typed[fields[value]] = float(value)
        self._grid = [
            Row(line, [fields[value] for value in row]) for line, row in enumerate(values.rows, 1)
        ]
        self._take([Row(line, kept) for line, row in self._grid if (kept := trimmed(row))])

    def grid(self) -> list[Row]:
        return [row for row in self._grid if row.fields[1:] and not row.fields[0].startswith("#")]

    def text_above(self, line: int) -> str:
        return " ".join(field for row in self._grid[: line - 1] for field in row.fields)


def _text_of(value: object) -> str:
    if value is None:
        return ""
    text = value.decode(errors="replace") if isinstance(value, bytes) else str(value)
    return text.replace("\0", "").strip()


def _spelling_of(number: float) -> str:
    """The cell 7.0 is the cell 7."""
    return str(int(number)) if abs(number) < _EXACT and number == int(number) else str(number)
