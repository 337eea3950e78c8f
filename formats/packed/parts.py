"""What the binary files share: a choice among their parts, a limit, and what they hold."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from formats import limits
from wire.names import listing

# An entry takes about 8 bytes, as a number or as text.
MOST_ENTRIES = limits.FILE_BYTES // 8


class Values(NamedTuple):
    """Rows of numbers, text, dates and blanks. An array says whether the first row is a header."""

    rows: Sequence[Sequence[object]]
    is_array: bool = False
    has_header: bool | None = None


class Sparse(NamedTuple):
    """One of scipy's sparse matrices, too large to be made a table."""

    matrix: Any


class TooLargeError(Exception):
    """Unpacked, the file would be over the limit."""


def choose(names: Sequence[str], wanted: str | None, what: str) -> str:
    if wanted in names or (wanted is None and len(names) == 1):
        return wanted or names[0]
    if not names:
        raise ValueError(f"it has no {what} with a table in it")
    if wanted is None:
        remedy = f"choose one by adding #{names[0]} to the file's name"
        raise ValueError(f"it has more than one {what} ({listing(names)}); {remedy}")
    raise ValueError(f"it has no {what} {wanted!r}; choose from {listing(names)}")
