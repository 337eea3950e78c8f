"""Mistakes and warnings, gathered so that all of them can be shown at once."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import NamedTuple, NoReturn

from wire.errors import InputError
from wire.names import printable

# Where a setting stands: keys, and list positions from 0.
Key = tuple[str | int, ...]

_MOST_SHOWN = 30


class _AbandonedError(Exception):
    pass


class FileReading(NamedTuple):
    """How a file was read. `columns` has the heading, or the number, that served each purpose."""

    file: str
    format: str
    columns: dict[str, str] = {}  # noqa: RUF012
    # By heading: the unit that a column is written in.
    units: dict[str, str] = {}  # noqa: RUF012
    left_out: tuple[str, ...] = ()


class Findings:
    error_type = InputError

    def __init__(self) -> None:
        self.errors: list[str] = []
        self.warnings: list[str] = []
        # Those of the warnings that leave no doubt of what was meant.
        self.remarks: set[str] = set()
        self.readings: list[FileReading] = []
        # For a copy that smilenet stored, and so once accepted.
        self.forgives_doubts = False

    def place(self, key: Key) -> str:
        return "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in key).lstrip(".")

    def add(self, key: Key, cause: str) -> None:
        self.add_at(self.place(key), cause)

    def add_at(self, place: str, cause: str) -> None:
        self.errors.append(f"{place}: {cause}")
        if len(self.errors) == _MOST_SHOWN:
            raise self.error_type(*self.errors, "there may be more; mend these first")

    def fail(self, key: Key, cause: str) -> NoReturn:
        """Note a mistake that makes the rest of its section unreadable."""
        self.fail_at(self.place(key), cause)

    def fail_at(self, place: str, cause: str) -> NoReturn:
        self.add_at(place, cause)
        self.abandon()

    def abandon(self) -> NoReturn:
        raise _AbandonedError

    def warn(self, key: Key, text: str) -> None:
        self.warn_at(self.place(key), text)

    def warn_at(self, place: str, text: str) -> None:
        warning = printable(f"{place}: {text}")
        if warning not in self.warnings:
            self.warnings.append(warning)

    def doubt(self, place: str, cause: str) -> None:
        """The file can be read in two ways. `cause` names the key that settles it."""
        if not self.forgives_doubts:
            self.fail_at(place, cause)
        self.warn_at(place, cause)

    def remark(self, place: str, text: str) -> None:
        self.warn_at(place, text)
        self.remarks.add(printable(f"{place}: {text}"))

    def note(self, reading: FileReading) -> None:
        if reading not in self.readings:
            self.readings.append(reading)

    @contextmanager
    def section(self) -> Iterator[None]:
        """`fail` leaves this block, and reading goes on after it."""
        try:
            yield
        except _AbandonedError:
            return

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        """Leave the section after this block, if the block found any mistake."""
        before = len(self.errors)
        yield
        if len(self.errors) > before:
            self.abandon()

    def check(self) -> None:
        if self.errors:
            raise self.error_type(*dict.fromkeys(self.errors))


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of a sentence about an unknown word."""
    known = list(known)
    if close := get_close_matches(word.lower(), known[:2000], n=1):
        return f"; did you mean {close[0]!r}?"
    return f"; choose from {', '.join(known)}" if 0 < len(known) <= 16 else ""


def shown(value: object) -> str:
    if isinstance(value, dict | list):
        return f"{'a' if value else 'an empty'} {'mapping' if isinstance(value, dict) else 'list'}"
    return "nothing" if value is None else repr(value)[:60]
