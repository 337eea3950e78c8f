"""The files that a scenario names."""

import os
import re
from pathlib import Path

from coordinator.scenario.parsing.problems import Problems
from formats import limits
from formats.content import Content, open_content
from formats.findings import Key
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

    def content(self, name: str, key: Key, options: FileOptions) -> Content:
        """In `book.xlsx#north`, what follows the # names a part of the file."""
        path, part = self.path(name, key), None
        if "#" in name and not os.path.exists(path):
            whole, _, part = name.rpartition("#")
            path = self.path(whole, key)
        try:
            raw = self.sources[path] = read_bytes(path, limits.FILE_BYTES)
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
            self._copies[name], self.kept[copy] = copy if part is None else f"{copy}#{part}", raw
        label = str(path) if part is None else f"{path}#{part}"
        section = next((name for name in ("topology", "path_loss") if name in key), "channels")
        content = open_content(raw, label, part, section, options, self.problems)
        self.packings[label] = content.packing
        return content

    def copy_of(self, name: str) -> str:
        """Where a file that was read is kept in the run folder. Other text comes back as it is."""
        return self._copies.get(name, name)
