"""From a file's text to its table."""

import re

from formats.content import Content
from formats.findings import Findings
from formats.options import FileOptions
from formats.tables.literal import unwrap, without_row_ends
from formats.tables.objects import parse_json, table_in
from formats.tables.separator import find_separator
from formats.tables.table import Table


def open_table(content: Content, section: str, options: FileOptions, findings: Findings) -> Table:
    text, separator, decimal = content.text, content.separator, options.decimal
    is_plain = options.format == "plain"
    if re.match(r'\s*\[?\s*\{\s*"', text):
        data = parse_json(text, content.label, findings)
        if table := table_in(data, content.label, section, findings):
            return table
    if content.is_array:
        decimal = "."
    elif not separator and not is_plain:
        # The semicolon of an extended WKT point is no separator.
        text = re.sub(r"SRID=\d+;(?=POINT)", "", text)
        if (literal := unwrap(text)) is not None:
            text, separator, decimal = literal, " ", "."
        elif (bare := without_row_ends(text)) != text and _has_other_separator(bare, decimal):
            text = bare
    return Table(text, content.label, section, decimal, findings, separator, not is_plain)


def _has_other_separator(text: str, decimal: str | None) -> bool:
    """In `1,5;` the comma may still be a decimal mark, as it is beside semicolons."""
    lines = text[:10_000].split("\n")
    wide = any(line.count(",") > 1 or " " in line.strip() for line in lines)
    return wide and find_separator(text, decimal, minds_strays=True) in ", "
