"""Writes a run's folder. docs/reference/run-folder.md describes the format."""

import errno
import fcntl
import json
import os
import time
from collections.abc import Sequence
from contextlib import suppress
from itertools import count, repeat
from pathlib import Path
from typing import Any

from coordinator.record.change_lines import line_of
from coordinator.scenario.load import Scenario
from coordinator.scenario.parsing import document
from coordinator.scenario.sections.physical.facts import facts_of
from coordinator.scenario.setup import make_constants
from coordinator.scoring.over_time import Metrics
from wire.errors import InputError
from wire.messages.changes import Change
from wire.messages.session import Report
from wire.messages.setup import Brief
from wire.names import slug
from wire.replacing import filling, write_whole, writing
from wire.transport.codec import encoder

VERSION = 1
RUNS = Path("runs")
MEDIUM_LOG = "logs/medium.jsonl"


def log_name(cell: str) -> str:
    return f"logs/cell-{slug(cell)}.jsonl"


def transcript_name(cell: str) -> str:
    return f"transcripts/cell-{slug(cell)}.msgpack"


def check_folder(path: Path, is_new: bool) -> None:
    """Refuse now, with nothing made, a folder that could not be written later."""
    with writing(path):
        if is_new and path.exists() and (not path.is_dir() or any(path.iterdir())):
            raise InputError(f"{path} already exists and is not empty; name a new folder")
        home = next(one for one in (path, *path.absolute().parents) if one.exists())
        if not home.is_dir():
            raise NotADirectoryError(errno.ENOTDIR, os.strerror(errno.ENOTDIR))
        if not os.access(home, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))


def claim_folder(out: Path | None, name: str, parent: Path = RUNS) -> Path:
    """Make `out`, which must be new or empty, or else a fresh folder under `parent`."""
    with writing(out or parent):
        if out is not None:
            check_folder(out, is_new=True)
            out.mkdir(parents=True, exist_ok=True)
            return out
        parent.mkdir(parents=True, exist_ok=True)
        stem = f"{slug(name).split('--')[0]}-{time.strftime('%Y%m%d-%H%M%S')}"
        for attempt in count(1):
            path = parent / (stem if attempt == 1 else f"{stem}-{attempt}")
            try:
                path.mkdir()
                break
            except FileExistsError:
                continue
        return path


def write_inputs(folder: Path, files: dict[str, bytes]) -> None:
    with writing(folder):
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)


def write_scenario(folder: Path, resolved: dict[str, Any], files: dict[str, bytes]) -> Path:
    """Write a scenario that stands on its own, with the files that it names."""
    write_inputs(folder, files)
    write_whole(folder / "scenario.yaml", document.dump(resolved))
    return folder / "scenario.yaml"


class RunFolder:
    """No log stays open, so the number of cells is not bound by the limit on open files."""

    def __init__(self, path: Path, scenario: Scenario) -> None:
        self.path = path
        self._cells = scenario.graph.cells
        # Each cell's channels at the last row of metrics, by the keys that they have in files.
        self._channels: dict[str, Sequence[float]] = {}
        self._pending: dict[str, list[bytes]] = {}
        self._logs = {cell: log_name(cell) for cell in self._cells}
        self._transcripts = {cell: transcript_name(cell) for cell in self._cells}
        # Those of the cells whose transcripts have yet to begin.
        self._briefs: dict[str, Brief] = {}
        self._flushed_at = time.monotonic()
        self._flush_every = 0.1
        with writing(path):
            try:
                # Of two runs given one folder at the same moment, only one can do this.
                (path / "logs").mkdir()
            except FileExistsError:
                raise InputError(f"{path} already holds a run; name a new folder") from None
        # A folder that could not be begun is not left in the way of the next try.
        with filling(path):
            self._begin(scenario)
        # Readers tell a live run from a killed one by this lock.
        self._lock = open(path / "network.json", "rb")  # noqa: SIM115
        with suppress(OSError):
            fcntl.flock(self._lock, fcntl.LOCK_EX)

    def _begin(self, scenario: Scenario) -> None:
        (self.path / "transcripts").mkdir()
        self._append("network.json", json.dumps(_network(scenario)))
        self._append("metrics.csv", ",".join(Metrics._fields) + "\n")
        self._append("channels.jsonl", "")
        self._append("frames.jsonl", "")
        self._append("changes.jsonl", "")
        if scenario.spec.logs:
            for name in (MEDIUM_LOG, *self._logs.values()):
                self._append(name, "")
        write_scenario(self.path, scenario.resolved, scenario.files)
        self.flush()

    def close(self) -> None:
        self._lock.close()

    def add_briefs(self, briefs: Sequence[Brief]) -> None:
        self._briefs = {brief.name: brief for brief in briefs}

    def add_changes(self, changes: tuple[Change, ...]) -> None:
        for change in changes:
            self._append("changes.jsonl", json.dumps(line_of(change, self._cells)) + "\n")

    def add_report(self, report: Report) -> None:
        if report.medium_log:
            self._append(MEDIUM_LOG, report.medium_log)
        for cell, lines in report.logs.items():
            self._append(self._logs[cell], lines)
        for cell, rows in report.transcripts.items():
            if brief := self._briefs.pop(cell, None):
                # The folder has the policy's files once, for all cells.
                self._append(self._transcripts[cell], encoder()(brief.with_code({})))
            self._append(self._transcripts[cell], rows)
        patience = self._flush_every
        if report.glance:
            # A live page is waiting to read this.
            patience = 0 if report.glance.is_still else min(patience, 0.5)
        if time.monotonic() - self._flushed_at > patience:
            self.flush()

    def add_metrics(self, row: Metrics, held: Sequence[int], **frame: Sequence[float]) -> None:
        self._append("metrics.csv", ",".join(map(repr, row)) + "\n")
        self._add_moves("channels.jsonl", row.slot, held=held)
        self._add_moves("frames.jsonl", row.slot, **frame)

    def replace_scenario(self, resolved: dict[str, Any]) -> None:
        write_whole(self.path / "scenario.yaml", document.dump(resolved))

    def flush(self) -> None:
        began = time.monotonic()
        pending, self._pending = self._pending, {}
        for name, parts in pending.items():
            path = os.path.join(self.path, name)
            with writing(path), open(path, "ab") as file:
                file.write(b"".join(parts))
        self._flushed_at = time.monotonic()
        # With thousands of logs, opening them all takes a while: do it less often.
        self._flush_every = min(5.0, 50 * (self._flushed_at - began))

    def write_summary(self, summary: dict[str, Any]) -> None:
        write_whole(self.path / "summary.json", json.dumps(summary, indent=2) + "\n")

    def _add_moves(self, name: str, slot: int, **channels: Sequence[float]) -> None:
        moves = {}
        for key, now in channels.items():
            cells = zip(self._cells, self._channels.get(key) or repeat(0), now, strict=False)
            moves[key] = {cell: new or None for cell, old, new in cells if new != old}
            self._channels[key] = tuple(now)
        if any(moves.values()):
            self._append(name, json.dumps({"slot": slot, **moves}) + "\n")

    def _append(self, name: str, content: str | bytes) -> None:
        data = content.encode() if isinstance(content, str) else content
        self._pending.setdefault(name, []).append(data)


def _network(scenario: Scenario) -> dict[str, Any]:
    graph, mix = scenario.graph, scenario.mix
    return {
        "version": VERSION,
        "name": scenario.name,
        "seed": scenario.spec.seed,
        "slots": scenario.spec.slots,
        "policy": mix.policies[0].written,
        "policy_files": {one.name: next(iter(one.files)) for one in mix.policies if one.files},
        "groups": {
            name: {"cells": group.cells, "policy": mix.policy_of(name).name}
            for name, group in mix.groups.items()
        },
        "constants": make_constants(scenario)._asdict(),
        "logs": scenario.spec.logs,
        "absent": [graph.cells[cell] for cell in scenario.timeline.absent],
        **({"allowed": scenario.timeline.allowed} if scenario.timeline.allowed else {}),
        "cells": graph.cells,
        "edges": graph.edges,
        "positions": graph.positions,
        **({"floors": graph.floors} if graph.floors else {}),
        "channel_names": scenario.laws.names,
        "means": scenario.laws.means.tolist(),
        **(
            {"physical": facts_of(scenario.physical.coverage, scenario.graph)}
            if scenario.physical
            else {}
        ),
    }
