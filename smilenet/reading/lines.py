"""Streams JSON Lines files that may still be growing, or may have been cut off."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from wire.errors import InputError
from wire.log.journal import parse_line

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
            for row in rows:
                if not row.endswith(b"\n"):
                    return
                line = self._parse(row)
                self.offset += len(row)
                self._number += 1
                if line is not None:
                    yield line

    def _next_block(self) -> list[bytes]:
        with open(self.path, "rb") as file:
            file.seek(self.offset)
            return file.readlines(self._block)

    def _parse(self, row: bytes) -> Line | None:
        try:
            line: Line = parse_line(row)
            for key, kind in self._needs:
                if not isinstance(line[key], kind):
                    raise TypeError(key)
        except (ValueError, TypeError, KeyError):
            if not row.strip():
                return None
            raise InputError(f"{self.path}:{self._number + 1}: this line is damaged") from None
        return line
