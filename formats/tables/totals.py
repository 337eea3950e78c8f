"""The sums, averages and notes that spreadsheets have at a table's foot and side."""

import re
from collections.abc import Container

from formats.headings import heading, kind_of_column
from formats.tables.records import Records
from formats.tables.table import Row, Table, field_of

_SUMMARY = (
    r"(grand|sub|column|row|overall)?(totals?|sum|summe|gesamt(summe|ergebnis)?|somme|mean|average"
    r"|avg|mittelwert|durchschnitt|moyenne|median|min(imum)?|max(imum)?|std(d?ev)?|count|overall|all)"
    r"(rate|m?bps|mbits?)?"
)


def is_summary(title: str) -> bool:
    return re.fullmatch(_SUMMARY, heading(title)) is not None


def without_summary_rows(table: Table, rows: list[Row], names: Container[str] = ()) -> list[Row]:
    """`names` are those of cells, which are never taken for a label."""

    def skips(row: Row) -> bool:
        label = next((field for field in row.fields if field), "")
        if found := is_summary(label) and label not in names:
            table.findings.remark(table.place(row), f"skipped the row {label!r}, as a summary")
        return found

    end = len(rows)
    while end > 1 and skips(rows[end - 1]):
        end -= 1
    on_top = end > 2 and heading(rows[0].fields[0]) in ("total", "sum") and skips(rows[0])
    return rows[on_top:end]


def columns_of_values(records: Records, columns: list[int]) -> list[int]:
    """Without notes, and without a summary, which needs at least two other columns to sum up."""
    titles, rows = records.titles, records.rows

    def is_notes(at: int) -> bool:
        fields = [field_of(row, at) for row in rows[:1000]]
        return (
            bool(titles[at]) and any(fields) and not re.search(r"(?m)^[-+.(]?\d", "\n".join(fields))
        )

    numbers = [at for at in columns if not is_notes(at)] or columns
    kept = [at for at in numbers if not is_summary(titles[at])]
    kept = kept if len(kept) > 1 else numbers
    for at in sorted({*columns} - {*kept}):
        why = "as a summary" if at in numbers else "which has no numbers"
        if kind_of_column(titles[at]) != "unit":
            records.settle([at])
            records.findings.warn_at(records.label, f"skipped the column {titles[at]!r}, {why}")
    return kept
