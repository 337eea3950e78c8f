"""The one place where the user's files are opened and decoded."""

import codecs
import os
import re
from pathlib import Path

from coordinator.scenario import limits
from coordinator.scenario.problems import Key, Problems
from wire.names import slug

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a spreadsheet or a zip archive; save it as CSV",
    b"\xd0\xcf\x11\xe0": "an old Excel workbook; save it as CSV",
    b"\x1f\x8b": "compressed; unpack it first",
}


class Files:
    """Finds files relative to the scenario, and keeps them so that the run can be repeated."""

    def __init__(self, folder: Path, problems: Problems) -> None:
        self.folder, self.problems = folder, problems
        self.kept: dict[str, bytes] = {}
        self._copies: dict[str, str] = {}

    def path(self, name: str, key: Key) -> Path:
        """A name from the command line is looked for in the current folder first."""
        folders = [Path(), self.folder] if self.problems.is_overridden(key) else [self.folder]
        spellings = (os.path.expanduser(name.replace("\0", "")), name.replace("\\", "/"))
        paths = [folder / spelling for folder in folders for spelling in spellings]
        return next(filter(os.path.exists, paths), paths[0])

    def text(self, name: str, key: Key, encoding: str | None = None) -> tuple[str, str]:
        """The file's text, and what to call the file in messages."""
        path = self.path(name, key)
        try:
            raw = read_bytes(path, limits.FILE_BYTES)
        except ValueError as error:
            self.problems.fail(key, f"cannot read {path}: {error}")
        if name not in self._copies:
            suffix = (
                path.suffix.lower() if re.fullmatch(r"\.[A-Za-z0-9]{1,10}", path.suffix) else ""
            )
            stem = path.stem if re.fullmatch(r"[a-z0-9_-]{1,60}", path.stem) else slug(path.stem)
            copy = f"inputs/{stem}{suffix}"
            if self.kept.get(copy, raw) != raw:
                copy = f"inputs/{stem}-{slug(name)}{suffix}"
            self._copies[name], self.kept[copy] = copy, raw
        setting = f"{'topology' if 'topology' in key else 'channels'}.encoding"
        return decode(raw, str(path), encoding, setting, self.problems), str(path)

    def copy_of(self, name: str) -> str:
        """Where a file that was read is kept in the run folder. Other text comes back as it is."""
        return self._copies.get(name, name)


def read_bytes(path: Path, most: int) -> bytes:
    """Raises ValueError with the cause."""
    try:
        if not path.is_file():
            raise ValueError("it is not a regular file" if path.exists() else "no such file")
        if (size := path.stat().st_size) > most:
            raise ValueError(f"its {size:,} bytes are over the limit of {most // 2**20} MB")
        return path.read_bytes()
    except OSError as error:
        raise ValueError(error.strerror) from None


def decode(raw: bytes, label: str, encoding: str | None, setting: str, problems: Problems) -> str:
    for magic, what in _NOT_TEXT.items():
        if raw.startswith(magic):
            problems.fail_at(label, f"this file is {what}")
    marked = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    declared = re.match(rb"""<\?xml[^>]*encoding=["']([\w-]+)""", raw)
    if not marked and raw[:200].count(0) * 4 > len(raw[:200]):
        marked = "utf-16-be" if raw[:200:2].count(0) > raw[1:200:2].count(0) else "utf-16-le"
    encoding = marked or encoding or (declared[1].decode() if declared else None)
    try:
        text = raw.decode(encoding or "utf-8")
    except LookupError:
        problems.fail_at(label, f"{setting} names an unknown encoding, {encoding!r}")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        if encoding:
            problems.fail_at(f"{label}:{line}", f"not valid {encoding}; check {setting}")
        text = raw.decode("cp1252", errors="replace")
        remedy = f"set {setting}" if setting else "save it as UTF-8"
        problems.warn_at(
            f"{label}:{line}", f"not UTF-8, so read as Windows-1252; if names look wrong, {remedy}"
        )
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        problems.fail_at(label, "this is not a text file")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
