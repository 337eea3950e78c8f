"""Finds a design in a file: a zip archive with its pictures, or OpenIntent's JSON alone."""

import io
import zipfile
from functools import partial
from typing import Any

from formats import limits
from formats.designs import ekahau, openintent
from formats.findings import Findings
from formats.graph import Graph
from formats.options import GraphOptions
from formats.tables.objects import parse_json
from formats.text import decode

# Spaces, and the marks of encodings.
_BEFORE_JSON = b" \t\r\n\0\xef\xbb\xbf\xff\xfe"


def read_design(raw: bytes, label: str, options: GraphOptions, findings: Findings) -> Graph | None:
    """None if the file holds something else."""
    if not raw.startswith(b"PK"):
        if not (raw[:1000].lstrip(_BEFORE_JSON).startswith(b"{") and _is_openintent(raw)):
            return None
        text = decode(raw, label, options.encoding, "topology.encoding", findings)
        return openintent.read(
            parse_json(text, label, findings), lambda _: b"", label, options, findings
        )
    try:
        archive = _Archive(zipfile.ZipFile(io.BytesIO(raw)), label, options, findings)
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return None
    if (folder := archive.folder_of("floorPlans.json", "accessPoints.json")) is not None:
        files = {name: archive.json(f"{folder}{name}.json") for name in ekahau.LISTS}
        lists = {n: own.get(n) if isinstance(own, dict) else own for n, own in files.items() if own}
        return ekahau.read(lists, partial(archive.read, folder=folder), label, options, findings)
    for name in archive.names:
        if name.lower().endswith(".json") and _is_openintent(archive.read(name)):
            member = partial(archive.read, folder=name[: name.rfind("/") + 1])
            return openintent.read(archive.json(name), member, label, options, findings)
    return None


def _is_openintent(raw: bytes) -> bool:
    """In UTF-16, each letter has a zero beside it."""
    text = raw.replace(b"\0", b"")
    marks = b'"openintent_version"', b'"dot11_radios"', b'"floorplan_name"'
    return any(mark in text for mark in marks)


class _Archive:
    def __init__(
        self, zipped: zipfile.ZipFile, label: str, options: GraphOptions, findings: Findings
    ) -> None:
        self._zipped, self._label, self._options, self._findings = zipped, label, options, findings
        self.names = dict.fromkeys(name for name in zipped.namelist() if "__MACOSX" not in name)
        self._read: dict[str, bytes] = {}

    def folder_of(self, *files: str) -> str | None:
        """One that was unpacked and packed again has its files in a folder."""
        parts = (name.rpartition("/") for name in self.names)
        return next((folder + slash for folder, slash, file in parts if file in files), None)

    def read(self, name: str, folder: str = "") -> bytes:
        """Empty if it has no such file. Only what is read counts toward the limit."""
        if (name := folder + name) in self.names and name not in self._read:
            size = self._zipped.getinfo(name).file_size + sum(map(len, self._read.values()))
            if size > limits.FILE_BYTES:
                cause = f"unpacked, it is over the limit of {limits.FILE_BYTES >> 20} MB"
                self._findings.fail_at(self._label, cause)
            try:
                self._read[name] = self._zipped.read(name)
            # The library raises errors of many kinds for a damaged file.
            except Exception as error:
                self._findings.fail_at(self._label, f"this zip file is damaged ({error})"[:200])
        return self._read.get(name, b"")

    def json(self, name: str) -> Any:
        """None if it has no such file."""
        if name not in self.names:
            return None
        label, findings = f"{self._label}#{name}", self._findings
        text = decode(self.read(name), label, self._options.encoding, "topology.encoding", findings)
        return parse_json(text, label, findings)
