"""Streams JSON Lines files that may still be growing, or may have been cut off."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from wire.errors import InputError
from wire.log.journal import parse_lines

Line = dict[str, Any]

_ENVELOPE = {"slot": int, "minislot": int, "event": str}


class LogFile:
    """The file is open only while a block is read, so any number of them can be merged."""

    def __init__(
        self, path: Path, needs: Mapping[str, type] = _ENVELOPE, block: int = 2**16
    ) -> None:
        self.path = path
        self._needs, self._block = needs.items(), block
        self.offset = self._number = 0

    def read(self) -> Iterator[Line]:
        """The whole lines that have not yet been read. One without its end is left for later."""
        while rows := self._next_block():
            for row, line in zip(rows, self._parse(rows), strict=False):
                if line is not None and not self._has_its_needs(line):
                    raise self._damaged()
                self.offset += len(row)
                self._number += 1
                if line is not None:
                    yield line

    def _next_block(self) -> list[bytes]:
        with open(self.path, "rb") as file:
            file.seek(self.offset)
            rows = file.readlines(self._block)
        return rows if not rows or rows[-1].endswith(b"\n") else rows[:-1]

    def _parse(self, rows: list[bytes]) -> Iterable[Line | None]:
        try:
            return parse_lines([*map(bytes.decode, rows)])
        except ValueError:
            # Some row is empty or damaged, and those before it still count.
            return map(self._parse_one, rows)

    def _parse_one(self, row: bytes) -> Line | None:
        try:
            return parse_lines([row.decode()])[0] if row.strip() else None
        except ValueError:
            raise self._damaged() from None

    def _has_its_needs(self, line: Any) -> bool:
        if type(line) is not dict:
            return False
        # This runs for every line, and `all` with a generator takes twice as long.
        for key, kind in self._needs:  # noqa: SIM110
            if not isinstance(line.get(key), kind):
                return False
        return True

    def _damaged(self) -> InputError:
        return InputError(f"{self.path}:{self._number + 1}: this line is damaged")
