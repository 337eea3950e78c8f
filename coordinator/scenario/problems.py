"""Mistakes in the user's input, gathered so that all of them can be shown at once."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import NoReturn

from wire.errors import InputError
from wire.names import printable

# Where a value stands in the scenario: keys, and list positions from 0.
Key = tuple[str | int, ...]

_MOST_SHOWN = 30


class ScenarioError(InputError):
    """The scenario is at fault. Each of `problems` names the file, the place and the cause."""


class _AbandonedError(Exception):
    pass


class Problems:
    def __init__(self, label: str) -> None:
        self.label = label
        self.lines: dict[Key, int] = {}
        self.overridden: set[Key] = set()
        # Put before every key, while a section is read in another's place.
        self.within: Key = ()
        self.errors: list[str] = []
        self.warnings: list[str] = []

    def add(self, key: Key, cause: str) -> None:
        self.add_at(self.place(key), cause)

    def add_at(self, place: str, cause: str) -> None:
        self.errors.append(f"{place}: {cause}")
        if len(self.errors) == _MOST_SHOWN:
            raise ScenarioError(*self.errors, "there may be more; mend these first")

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
            raise ScenarioError(*dict.fromkeys(self.errors))

    def is_overridden(self, key: Key) -> bool:
        return any(key[:length] in self.overridden for length in range(1, len(key) + 1))

    def place(self, key: Key) -> str:
        key = (*self.within, *key)
        dotted = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in key).lstrip(".")
        prefixes = [key[:length] for length in range(len(key), 0, -1)]
        if self.is_overridden(key):
            return f"{self.label}: {dotted} (overridden)"
        line = next((self.lines[prefix] for prefix in prefixes if prefix in self.lines), None)
        file = self.label if line is None else f"{self.label}:{line}"
        return f"{file}: {dotted}" if dotted else file


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of a sentence about an unknown word."""
    known = list(known)
    if close := get_close_matches(word.lower(), known[:2000], n=1):
        return f"; did you mean {close[0]!r}?"
    return f"; choose from {', '.join(known)}" if 0 < len(known) <= 16 else ""


def shown(value: object) -> str:
    if isinstance(value, dict | list):
        return "a mapping" if isinstance(value, dict) else "a list"
    return "nothing" if value is None else repr(value)[:60]
