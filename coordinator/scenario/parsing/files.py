"""The files that a scenario names."""

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path

from coordinator.scenario.parsing.problems import Problems
from formats import limits
from formats.content import Content, open_content
from formats.findings import Key
from formats.names import in_natural_order
from formats.options import FileOptions
from formats.text import read_bytes
from wire.names import slug


class Files:
    """Finds files relative to the scenario, and keeps them so that the run can be repeated."""

    def __init__(self, folder: Path, problems: Problems) -> None:
        self.folder, self.problems = folder, problems
        self.packings: dict[str, tuple[str, ...]] = {}
        self.kept: dict[str, bytes] = {}
        # Every file that was read, where it lies.
        self.sources: dict[Path, bytes] = {}
        self._copies: dict[str, str] = {}

    def path(self, name: str, key: Key) -> Path:
        """A name from the command line is looked for in the current folder first."""
        folders = [Path(), self.folder] if self.problems.is_overridden(key) else [self.folder]
        spellings = (os.path.expanduser(name.replace("\0", "")), name.replace("\\", "/"))
        paths = [folder / spelling for folder in folders for spelling in spellings]
        return next(filter(os.path.exists, paths), paths[0])

    def read(self, name: str, key: Key) -> tuple[bytes, str, str | None]:
        """Its bytes and its label. In `book.xlsx#north`, what follows the # names a part of it."""
        path, part = self.path(name, key), None
        if "#" in name and not os.path.exists(path):
            whole, _, part = name.rpartition("#")
            path = self.path(whole, key)
        raw = self._read(path, key)
        if name not in self._copies:
            suffix = (
                path.suffix.lower() if re.fullmatch(r"\.[A-Za-z0-9]{1,10}", path.suffix) else ""
            )
            copy = f"inputs/{_plain(path.stem)}{suffix}"
            if self.kept.get(copy, raw) != raw:
                copy = f"inputs/{_plain(path.stem)}-{slug(name)}{suffix}"
            self._copies[name], self.kept[copy] = copy if part is None else f"{copy}#{part}", raw
        return raw, str(path) if part is None else f"{path}#{part}", part

    def content(self, name: str, key: Key, options: FileOptions) -> Content:
        raw, label, part = self.read(name, key)
        section = next((name for name in ("topology", "path_loss") if name in key), "channels")
        content = open_content(raw, label, part, section, options, self.problems)
        self.packings[label] = content.packing
        return content

    def read_folder(
        self, name: str, key: Key, is_wanted: Callable[[str], bool]
    ) -> dict[str, bytes]:
        """By the files' names. Nothing of them is stored, unless `keep_folder` is given it."""
        folder = self.path(name, key)
        try:
            paths = [path for path in folder.iterdir() if is_wanted(path.name) and path.is_file()]
            size = sum(path.stat().st_size for path in paths)
        except OSError as error:
            self.problems.fail(key, f"cannot read {folder}: {error.strerror}")
        if len(paths) > limits.FOLDER_FILES or size > limits.FOLDER_BYTES:
            limit = f"{limits.FOLDER_FILES:,} files and {limits.FOLDER_BYTES >> 20} MB"
            self.problems.fail(key, f"{folder} is over the limit of {limit}")
        by_name = {path.name: path for path in paths}
        return {file: self._read(by_name[file], key) for file in in_natural_order(sorted(by_name))}

    def keep_folder(self, name: str, contents: Mapping[str, bytes]) -> None:
        self._copies[name] = copy = "inputs/scans"
        self.kept |= {f"{copy}/{file}": raw for file, raw in contents.items()}

    def _read(self, path: Path, key: Key) -> bytes:
        if path not in self.sources:
            try:
                self.sources[path] = read_bytes(path, limits.FILE_BYTES)
            except ValueError as error:
                self.problems.fail(key, f"cannot read {path}: {error}")
        return self.sources[path]

    def copy_of(self, name: str) -> str:
        """Where a file that was read is kept in the run folder. Other text comes back as it is."""
        return self._copies.get(name, name)


def _plain(stem: str) -> str:
    return stem if re.fullmatch(r"[a-z0-9_-]{1,60}", stem) else slug(stem)
