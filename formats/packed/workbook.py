"""Excel workbooks."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from formats.packed.parts import MOST_ENTRIES, TooLargeError, Values, choose

# A formula that no spreadsheet has worked out yet. Its value would read as a blank.
_UNCOMPUTED = rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'


def read(raw: bytes, archive: zipfile.ZipFile, part: str | None) -> Values:
    import openpyxl  # Slow to import, and most scenarios have no use for it.

    if any(b"<!ENTITY" in archive.read(name) for name in archive.namelist()):
        raise ValueError("it declares XML entities, which are not read")
    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        sheets = {
            sheet.title: sheet
            for sheet in book.worksheets
            if part or (sheet.sheet_state == "visible" and any(map(_is_filled, _rows(sheet))))
        }
        sheet = sheets[choose(list(sheets), part, "sheet")]
        if found := re.search(_UNCOMPUTED, archive.read(sheet._worksheet_path)):
            cause = f"it has a formula without a value in {found[1].decode()}"
            raise ValueError(f"{cause}; open it in a spreadsheet and save it")
        rows = list(_rows(sheet))
    width = max(map(len, rows), default=0)
    if width * len(rows) > MOST_ENTRIES:
        raise TooLargeError
    return Values([(*row, *[None] * (width - len(row))) for row in rows])


def _rows(sheet: Any) -> Iterator[tuple[object, ...]]:
    # Some programs state a wrong size.
    sheet.reset_dimensions()
    entries = 0
    for row in sheet.iter_rows(values_only=True):
        if (entries := entries + len(row) + 1) > MOST_ENTRIES:
            raise TooLargeError
        yield tuple(row)


def _is_filled(row: tuple[object, ...]) -> bool:
    return any(value is not None for value in row)
