"""Which character separates a table's fields."""

import csv
import io
import re
from itertools import islice

_SEPARATORS = ("\t", ";", "|", ",", " ")


def find_separator(text: str, decimal: str | None, minds_strays: bool) -> str:
    """The first usual separator that splits most rows."""
    lines = (line for line in text[:200_000].split("\n") if line.strip() and line[0] not in "#%")
    sample = "\n".join(islice(lines, 200))
    for at, separator in enumerate(_SEPARATORS[:-1]):
        rows = _rows(sample, separator)
        split = sum(len(row) > 1 for row in rows)
        if not split or (split * 2 < len(rows) and len(rows[-1]) == 1 and " " in sample):
            continue
        if (
            separator == "\t"
            and split < len(rows)
            and len({len(" ".join(r).split()) for r in rows}) == 1
            and not (minds_strays and _outdoes(",", sample, split, len(rows)))
        ):
            return " "
        later = _SEPARATORS[at + 1 :] if minds_strays else ()
        if any(_outdoes(other, sample, split, len(rows)) for other in later):
            continue
        # In "0,5 1,5" the commas are decimal marks, and the spaces separate.
        spaced = all(re.fullmatch(r"[-\d,]+( +[-\d,]+)+ *", ",".join(row)) for row in rows[-3:])
        bare = decimal == "," and '"' not in sample
        if separator != "," or not (spaced or bare):
            return separator
    return " "


def _outdoes(other: str, sample: str, split: int, rows: int) -> bool:
    """Whether a separator that splits `split` of the rows is only a stray beside `other`."""
    widths = [len(row) for row in _rows(sample, other)]
    if split == rows or not widths or widths[-1] == 1:
        return False
    even = sum(width == widths[-1] for width in widths)
    if 2 * split <= rows:
        return even > split and sum(width > 1 for width in widths[-split - 1 :]) > split
    # It is in most rows, as in a column of lists, but the other splits the header too.
    worded = re.search(r"\D,|,\D", sample.rpartition("\n")[2])
    header = sample.partition("\n")[0]
    is_header = ", " not in header and not re.search(r"\d,|,\d", header)
    return other == "," and even == len(widths) and (is_header or (widths[-1] > 2 and bool(worded)))


def _rows(sample: str, separator: str) -> list[list[str]]:
    if separator == " ":
        return [line.split() for line in sample.split("\n")]
    try:
        return list(csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []
