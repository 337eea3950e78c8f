"""A scenario's mistakes, each with the line that it stands on."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from formats.findings import Findings, Key
from wire.errors import InputError

_ADVICE = r"(?<= )topology(?=\.(format|columns|header|decimal|encoding)\b)"


class ScenarioError(InputError):
    """The scenario is at fault. Each of `problems` names the file, the place and the cause."""


@contextmanager
def as_scenario_error() -> Iterator[None]:
    """For the Python interface, which exports no other kind of error for bad input."""
    try:
        yield
    except InputError as error:
        raise ScenarioError(*error.problems) from None


class Problems(Findings):
    error_type = ScenarioError

    def __init__(self, label: str) -> None:
        super().__init__()
        self.label = label
        self.lines: dict[Key, int] = {}
        self.overridden: set[Key] = set()
        # Put before every key, while a section is read in another's place.
        self.within: Key = ()

    @contextmanager
    def speaking_of(self, section: str) -> Iterator[None]:
        """For a reader whose advice names keys of `topology`, while it reads for another."""
        firsts = len(self.errors), len(self.warnings)
        try:
            yield
        finally:
            for texts, first in zip((self.errors, self.warnings), firsts, strict=True):
                texts[first:] = [re.sub(_ADVICE, section, text) for text in texts[first:]]

    @contextmanager
    def under(self, key: Key) -> Iterator[None]:
        """For a section that is read in another's place, such as the `policy` of a group."""
        self.within = key
        try:
            yield
        finally:
            self.within = ()

    def is_overridden(self, key: Key) -> bool:
        key = (*self.within, *key)
        return any(key[:length] in self.overridden for length in range(1, len(key) + 1))

    def place(self, key: Key) -> str:
        is_overridden, key = self.is_overridden(key), (*self.within, *key)
        dotted = super().place(key)
        prefixes = [key[:length] for length in range(len(key), 0, -1)]
        if is_overridden:
            return f"{self.label}: {dotted} (overridden)"
        line = next((self.lines[prefix] for prefix in prefixes if prefix in self.lines), None)
        file = self.label if line is None else f"{self.label}:{line}"
        return f"{file}: {dotted}" if dotted else file
