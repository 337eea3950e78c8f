"""A table in text, with any usual separator."""

import csv
import io
import re
from collections.abc import Iterator

from formats.findings import Findings
from formats.tables.separator import find_separator
from formats.tables.table import Row, Table, trimmed

# A field with more lines than this has a quote that was never closed.
_MOST_LINES = 20


class DelimitedTable(Table):
    separator: str

    def __init__(
        self,
        text: str,
        label: str,
        section: str,
        decimal: str | None,
        findings: Findings,
        separator: str | None = None,
        minds_strays: bool = True,
    ) -> None:
        super().__init__(label, section, decimal, findings)
        self.quotes_numbers = '\n"1"' in text[:10_000]
        if separator:
            self.separator = separator
        elif declared := re.match(r'"?sep=(.)"?[^\w\n]*\n', text):
            self.separator, text = declared[1], text[declared.end() - 1 :]
        elif re.search(r'(?m)^"\(.*\)" "\(', text[:1000]):
            self.separator = " "
        else:
            self.separator = find_separator(text, decimal, minds_strays)
        self.text = text
        try:
            self._take(list(_split(text, self.separator)))
        except csv.Error as error:
            findings.fail_at(label, f"not a readable table: {error}; look for an unclosed quote")

    def grid(self) -> list[Row]:
        # A text that is too short for a square of separators is not worth splitting again.
        if self.separator == " " or len(self.rows) ** 2 > 2 * len(self.text):
            return []
        text = re.sub(r"(?m)^(#|% ).*$", "", self.text)
        reader = csv.reader(io.StringIO(text), delimiter=self.separator, skipinitialspace=True)
        try:
            return [Row(reader.line_num, [f.strip() for f in raw]) for raw in reader if raw[1:]]
        except csv.Error:
            return []

    def text_above(self, line: int) -> str:
        return " ".join(self.text.split("\n", line - 1)[:-1])


def _split(text: str, separator: str) -> Iterator[Row]:
    if separator == " ":
        for line, content in enumerate(text.split("\n"), 1):
            fields = [f.strip('"') for f in re.findall(r'"[^"]*"|\S+', content)]
            if "#" in fields[1:]:
                fields = fields[: fields.index("#", 1)]
            if any(fields):
                yield Row(line, fields)
        return
    # A quote in a comment must not swallow the lines after it.
    text = re.sub(r"(?m)^# .*$", "", text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    for raw in reader:
        if fields := trimmed([field.strip() for field in raw]):
            if fields[-1].count("\n") > _MOST_LINES or (
                raw[-1].endswith("\n") and separator in raw[-1]
            ):
                raise csv.Error(f"a field on line {line} runs on")
            yield Row(line, fields)
        line = reader.line_num + 1
