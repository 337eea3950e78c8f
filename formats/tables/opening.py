"""From a file's content to its table."""

import re

from formats.content import Content
from formats.findings import Findings
from formats.options import FileOptions
from formats.packed.parts import Sparse, Values
from formats.tables.delimited import DelimitedTable
from formats.tables.literal import unwrap, without_row_ends
from formats.tables.objects import parse_json, table_in
from formats.tables.separator import find_separator
from formats.tables.sheet import SheetTable
from formats.tables.table import Table


def open_table(content: Content, section: str, options: FileOptions, findings: Findings) -> Table:
    body, label, decimal = content.body, content.label, options.decimal
    if isinstance(body, Sparse):
        findings.fail_at(label, "so large a sparse matrix can only be a topology")
    if isinstance(body, Values):
        return SheetTable(body, label, section, decimal, findings)
    if re.match(r'\s*\[?\s*\{\s*"', body) and (
        table := table_in(parse_json(body, label, findings), label, section, findings)
    ):
        return table
    if options.format == "plain":
        return DelimitedTable(body, label, section, decimal, findings, minds_strays=False)
    # The semicolon of an extended WKT point is no separator.
    text = re.sub(r"SRID=\d+;(?=POINT)", "", body)
    if (literal := unwrap(text)) is not None:
        return DelimitedTable(literal, label, section, ".", findings, separator=" ")
    if (bare := without_row_ends(text)) != text and _has_other_separator(bare, decimal):
        text = bare
    return DelimitedTable(text, label, section, decimal, findings)


def _has_other_separator(text: str, decimal: str | None) -> bool:
    """In `1,5;` the comma may still be a decimal mark, as it is beside semicolons."""
    lines = text[:10_000].split("\n")
    wide = any(line.count(",") > 1 or " " in line.strip() for line in lines)
    return wide and find_separator(text, decimal, minds_strays=True) in ", "
