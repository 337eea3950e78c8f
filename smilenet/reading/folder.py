"""Opens a run's folder, finished or not."""

import csv
import fcntl
import json
import os
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from coordinator.migrations.run_folders import upgrade_network, upgrade_summary
from coordinator.record.change_lines import change_in
from coordinator.record.run_folder import RUNS, VERSION
from coordinator.truth.world import World
from formats.findings import suggest
from formats.graph import Graph
from smilenet.reading.lines import LogFile
from wire.errors import InputError
from wire.messages.changes import (
    Change,
    Switch,
    cells_of,
)
from wire.network import Network

_NETWORK = "network.json"
_NETWORK_KEYS = {"version", "name", "cells", "edges", "means", "policy", "slots", "logs", "absent"}


class Run:
    def __init__(self, path: Path | None) -> None:
        self.path = _latest() if path is None else path
        if not os.path.isfile(self.path / _NETWORK):
            is_sweep = os.path.isfile(self.path / "ledger.jsonl")
            cause = (
                "it holds a sweep, whose runs keep no logs" if is_sweep else f"it has no {_NETWORK}"
            )
            raise InputError(f"{self.path} is not a run folder: {cause}")
        # What network.json says of the run as it began.
        self.facts = self._json(_NETWORK)
        if isinstance(version := self.facts.get("version"), int) and version > VERSION:
            raise InputError(f"{self.path} is of format version {version}; upgrade smilenet")
        if missing := _NETWORK_KEYS - self.facts.keys():
            raise InputError(f"{self.path / _NETWORK}: damaged; it lacks {min(missing)}")
        self.facts = upgrade_network(self.facts)
        self.cells: list[str] = self.facts["cells"]
        self.graph = Graph(tuple(self.cells), tuple(map(tuple, self.facts["edges"])))
        self._summary: dict[str, Any] | None = None

    @property
    def summary(self) -> dict[str, Any] | None:
        """None while the run goes on, or if its coordinator was killed."""
        if self._summary is None and (self.path / "summary.json").exists():
            is_live, summary = self.is_live, upgrade_summary(self._json("summary.json"))
            # A first summary is stored before the best plan is searched for.
            if not is_live or summary["best_is_exact"] is not None:
                self._summary = summary
        return self._summary

    @property
    def shares(self) -> bool:
        """Whether neighbors on one channel took turns or interfered, and did not collide."""
        return bool(self.facts.get("constants", {}).get("shares"))

    def last_policy(self, cell: int) -> str:
        """The name of the one that the cell ran last."""
        names = [self.facts["policy"]["name"]]
        names += [one["policy"] for one in self.facts["groups"].values() if cell in one["cells"]]
        names += [c.policy for c in self.changes_of([cell]) if isinstance(c, Switch) and c.policy]
        return str(names[-1])

    @property
    def channel_names(self) -> list[str] | None:
        names: list[str] | None = self.facts.get("channel_names")
        return names

    @property
    def release(self) -> str | None:
        """That of the smilenet which made it, if the run has ended."""
        return str(self.summary["versions"]["smilenet"]) if self.summary else None

    @property
    def is_live(self) -> bool:
        """The coordinator holds a lock on this file for as long as it runs."""
        with open(self.path / _NETWORK) as file:
            try:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
            except OSError:
                return True
        return False

    @cached_property
    def changes(self) -> list[Change]:
        """What happened to the network, by the scenario or by real deaths."""
        return [change_in(line, self.graph.indexes) for line in self.records("changes.jsonl")]

    def changes_of(self, cells: Iterable[int]) -> list[Change]:
        """Those that name one of these cells, or no cell at all."""
        places = {at for cell in (None, *cells) for at in self._changes_by_cell.get(cell, ())}
        return [self.changes[at] for at in sorted(places)]

    @cached_property
    def _changes_by_cell(self) -> dict[int | None, list[int]]:
        places: dict[int | None, list[int]] = {}
        for at, change in enumerate(self.changes):
            for cell in cells_of(change) or [None]:
                places.setdefault(cell, []).append(at)
        return places

    def reread_changes(self) -> None:
        vars(self).pop("changes", None)
        vars(self).pop("_changes_by_cell", None)

    def first_network(self) -> Network:
        """A new one. The folder does not hold enough to work out a physical radio."""
        facts = self.facts
        return Network(
            self.cells,
            facts["edges"],
            len(facts["means"][0]),
            means=facts["means"],
            absent=[self.graph.indexes[name] for name in facts["absent"]],
            allowed=facts.get("allowed", ()),
        )

    def last_world(self) -> World:
        world = World(self.first_network())
        world.apply(self.changes)
        return world

    def stable_allocation(self, world: World) -> list[int]:
        """Of several, the one that is nearest to how the run ended."""
        summary = self.summary or {}
        # Where cells share, a guest may use a channel that is not its own.
        keys = ["stable_allocation"] if self.shares else ["allocation", "stable_allocation"]
        stored = (summary[key] for key in keys if key in summary)
        return world.stable_allocation(*([held[n] or 0 for n in self.cells] for held in stored))

    def records(self, name: str) -> Iterator[dict[str, Any]]:
        return LogFile(self.path / name, {"slot": int}).read()

    def metrics(self) -> list[dict[str, float]]:
        path = self.path / "metrics.csv"
        whole_lines = path.read_text(errors="replace").split("\n")[:-1]
        try:
            return [{k: float(v) for k, v in row.items()} for row in csv.DictReader(whole_lines)]
        except (ValueError, TypeError) as error:
            raise InputError(f"{path}: damaged: {error}") from None

    def need_logs(self) -> None:
        if not self.facts["logs"]:
            raise InputError(f"{self.path} was run with logs: false, so it has none")

    def need_cell(self, name: str) -> int:
        if name not in self.graph.indexes:
            raise InputError(f"{self.path} has no cell {name!r}{suggest(name, self.cells)}")
        return self.graph.indexes[name]

    def _json(self, name: str) -> dict[str, Any]:
        try:
            return dict(json.loads((self.path / name).read_bytes()))
        except (ValueError, TypeError) as error:
            raise InputError(f"{self.path / name}: damaged: {error}") from None


def _latest() -> Path:
    found = [*RUNS.glob(f"*/{_NETWORK}"), *Path().glob(f"*/{_NETWORK}"), *Path().glob(_NETWORK)]
    if not found:
        raise InputError("no run found here or under runs/; name its folder")
    return max(found, key=lambda path: path.stat().st_mtime_ns).parent
