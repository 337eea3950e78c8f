"""The data that the page draws, from a run's folder. The folder may still be growing."""

from collections.abc import Sequence
from typing import Any

from coordinator.scenario.load import locate
from smilenet.page.cell_log import CellLog
from smilenet.page.frames import Frames
from smilenet.page.layout import changed_places, first_places
from smilenet.page.marks import marks
from smilenet.page.sequence import Drops, Windows
from smilenet.page.spread import spreads
from smilenet.page.thinning import by_frame, short
from smilenet.reading.explain import Evidence, Explanation
from smilenet.reading.folder import Run
from smilenet.reading.story import Story
from wire.messages.changes import (
    EdgeChange,
    LinkChange,
    Switch,
    cells_of,
)
from wire.names import channel_label, listing

# So many cells are drawn, and so many have their phases, estimates and messages charted.
_DRAWN, _DETAILED = 3000, 120
# For the whole page.
_TRACK_VALUES, _PAIRS, _LINES, _STIRRED = 300_000, 12_000, 12_000, 50_000
_WARNINGS, _SCENARIO_BYTES, _FEW = 200, 20_000, 11
_COUNTED = ("retunes", "evictions", "silent_slots")


class Contents:
    """`catch_up` reads what is new in the folder. The other methods tell of what has been read."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self._drawn = min(len(run.cells), _DRAWN)
        self._detailed = min(len(run.cells), _DETAILED) if run.facts["logs"] else 0
        self._frames = Frames(run, self._drawn)
        self._logs: dict[int, CellLog] = {}
        self._drops = Drops(run)
        self._slots, self._changes = [0], -1
        self.catch_up()

    def catch_up(self) -> None:
        run = self.run
        # The summary is written last, so with it in hand all the rest is there.
        self.is_over = run.summary is not None
        self._metrics = run.metrics()
        self._slots = [int(row["slot"]) for row in self._metrics] or [0]
        run.reread_changes()
        if len(run.changes) != self._changes:
            self._changes, self._world = len(run.changes), run.last_world()
            self._changed_at = [change.slot for change in run.changes]
        self._frames.catch_up()
        logged = range(self._drawn if run.facts["logs"] else 0)
        read = sum(self._log(cell).catch_up(self._slots, self._changed_at) for cell in logged)
        if self._detailed:
            read += self._drops.catch_up(self._windows())
        self.version = f"{len(self._metrics)}.{self._changes}.{read}.{self.is_over}"

    def progress(self) -> dict[str, Any]:
        """By this, a live page tells that its history is out of date."""
        return {"version": self.version, "changeCount": self._changes, "isOver": self.is_over}

    def setting(self) -> dict[str, Any]:
        """What never changes."""
        run, network, drawn = self.run, self.run.facts, self._drawn
        places = first_places(run)
        return {
            "name": network["name"],
            "seed": str(network["seed"]),
            "slots": network["slots"],
            "policy": {key: _shown(value) for key, value in network["policy"].items()},
            "groups": [
                {
                    "name": name,
                    "policy": group["policy"],
                    "size": len(group["cells"]),
                    "cells": [cell for cell in group["cells"] if cell < drawn],
                }
                for name, group in network["groups"].items()
            ],
            "constants": {key: _shown(value) for key, value in network["constants"].items()},
            "hasLogs": network["logs"],
            "access": network.get("physical", {}).get("access"),
            "cellCount": len(run.cells),
            "cells": run.cells[:drawn],
            "positions": [[short(x, 7), short(y, 7), at] for x, y, at in places.points[:drawn]],
            "hasMeters": places.in_meters,
            "floors": places.floors,
            "slotMs": network.get("physical", {}).get("slot_ms"),
            "edges": [edge for edge in network["edges"] if max(edge) < drawn],
            "absent": [cell for cell in run.first_network().absent if cell < drawn],
            "channels": [
                channel_label(at + 1, run.channel_names) for at in range(len(network["means"][0]))
            ],
        }

    def history(self, with_cells: bool = True) -> dict[str, Any]:
        """All that has happened, and `with_cells` also what `about` says of each."""
        run, drawn = self.run, self._drawn
        summary = (run.summary if self.is_over else None) or {}
        changes = [
            [change.slot, change.kind, *cells_of(change)]
            for change in run.changes
            if isinstance(change, Switch | EdgeChange | LinkChange)
            and max(cells_of(change)) < drawn
        ]
        evidence = self._evidence() if with_cells else None
        return {
            **self.progress(),
            "summary": {k: v for k, v in summary.items() if not isinstance(v, dict | list)},
            "versions": summary.get("versions", {}),
            "warnings": summary.get("warnings", [])[:_WARNINGS],
            "outage": max(summary.get("outage", {}).values(), default=None),
            "counts": {key: sum(summary[key].values()) for key in _COUNTED if summary.get(key)},
            "ending": [_ending(summary, name) for name in run.cells[:drawn]]
            if summary.get("cell_rates")
            else None,
            "scenario": self._scenario(),
            "metrics": {key: [r[key] for r in self._metrics] for key in (self._metrics or [{}])[0]},
            "best": self._best_rates(summary),
            "changes": changes,
            "upgrades": [
                [change.slot, change.cell, change.policy]
                for change in run.changes
                if isinstance(change, Switch) and change.policy and change.cell < drawn
            ],
            "groups": [
                {key: value for key, value in group.items() if key != "cells"}
                for group in summary.get("groups", {}).values()
            ],
            "places": [place for place in changed_places(run) if place[1] < drawn],
            "marks": self._marks(),
            **self._tracks(),
            "hasSending": self._frames.has_sending,
            "details": [
                self._log(cell).details() | {"channels": self._channels(cell, self._detailed)}
                for cell in range(self._detailed)
            ],
            "lost": self._drops.shown(self._windows()),
            "about": evidence and [self._about(cell, evidence, drawn) for cell in range(drawn)],
        }

    def present(self, held: Sequence[int]) -> dict[str, Any]:
        """What a live run's cells are doing by their logs, and what their channels are worth."""
        logs = [self._logs.get(cell) for cell in range(self._drawn)]
        means = self._world.means
        return {
            "phase": [log.phase[-1][1] if log and log.phase else None for log in logs],
            "estimate": [log.estimate[-1][1] if log and log.estimate else None for log in logs],
            "mean": [
                short(means.item(cell, channel - 1)) if channel else None
                for cell, channel in enumerate(held[: self._drawn])
            ],
        }

    def about(self, cell: int, stable: Sequence[int]) -> dict[str, Any]:
        """Of several stable allocations, it speaks of `stable`."""
        return self._about(cell, self._evidence(stable), 1)

    def _best_rates(self, summary: dict[str, Any]) -> list[tuple[int, float | None]]:
        """Each period's first slot, and its best plan's sum rate if the summary has that."""
        starts = [*self.run.first_network().periods(self.run.changes)]
        rates = {period["slot"]: period["sum_rate"] for period in summary.get("best_over_time", ())}
        rates.setdefault(starts[-1], summary.get("best_sum_rate"))
        return [(start, short(rates.get(start))) for start in starts]

    def _marks(self) -> list[dict[str, Any]]:
        """The latest also have the cells that they stirred, as far as there is room."""
        run, room = self.run, _STIRRED
        found = marks(run.changes, run.cells, run.channel_names)
        if self._detailed and self._drawn == len(run.cells):
            logs = self._logs
            hops = spreads(run.changes, run.first_network, lambda c, t: logs[c].stirred_at(t))
            for mark in reversed(found):
                if (room := room - sum(map(len, hops[mark["slot"]]))) >= 0:
                    mark["spread"] = hops[mark["slot"]]
        return found

    def _log(self, cell: int) -> CellLog:
        if cell not in self._logs:
            share = 1 / self._detailed if cell < self._detailed else 0
            self._logs[cell] = CellLog(self.run, cell, share)
        return self._logs[cell]

    def _windows(self) -> list[Windows]:
        return [self._log(cell).windows for cell in range(self._detailed)]

    def _story(self, cell: int) -> Story:
        log = self._log(cell)
        if cell >= self._drawn:
            log.catch_up(self._slots, self._changed_at)
        return log.story

    def _evidence(self, preferred: Sequence[int] = ()) -> Evidence:
        world = self._world
        stable = (
            world.stable_allocation(preferred) if preferred else self.run.stable_allocation(world)
        )
        return Evidence(self._story, world, stable)

    def _about(self, cell: int, evidence: Evidence, shared_by: int) -> dict[str, Any]:
        run, about = self.run, {"channels": self._channels(cell, shared_by)}
        if not run.facts["logs"]:
            return about | {"why": [], "lines": []}
        return about | {
            "why": [*map(" ".join, Explanation(run, run.cells[cell], evidence).paragraphs())],
            "lines": self._log(cell).latest(_LINES // shared_by),
        }

    def _channels(self, cell: int, shared_by: int) -> list[Any]:
        """Its own channel and its best ones, each with its mean, its estimate and its samples."""
        means = self._world.means[cell].tolist()
        story = self._story(cell) if self.run.facts["logs"] else Story()
        channels = range(1, len(means) + 1)
        ranked = sorted(channels, key=lambda c: (c != story.channel, -means[c - 1]))
        rows, bids = [], story.bids
        if story.channel:
            bids = {story.channel: story.last["commit"]["estimate"]} | bids
        # A long list is in order of merit, so that what matters shows without scrolling.
        for channel in channels if len(means) <= _FEW else ranked[: max(_FEW, _PAIRS // shared_by)]:
            samples = story.samples.get(channel)
            estimate = story.estimates[channel] if samples else bids.get(channel)
            estimate = story.reported.get(channel, estimate)
            rows.append([channel, short(means[channel - 1]), short(estimate), samples])
        return rows

    def _tracks(self) -> dict[str, Any]:
        """With too many values, the slider has fewer frames. Each that it has is exact."""
        tracks, frames = self._frames.tracks(), self._slots
        logs = [self._log(cell) for cell in range(self._drawn if self._detailed else 0)]
        tracks |= {"phase": [log.phase for log in logs], "estimate": [log.estimate for log in logs]}
        while True:
            flat = {key: [by_frame(one, frames) for one in each] for key, each in tracks.items()}
            if sum(len(one) for each in flat.values() for one in each) <= 2 * _TRACK_VALUES:
                return {"frames": frames, "tracks": flat}
            frames = frames[::-2][::-1]

    def _scenario(self) -> str | None:
        path = locate(self.run.path)
        if not path.is_file() or path.stat().st_size > _SCENARIO_BYTES:
            return None
        return path.read_text("utf-8", "replace")


def _ending(summary: dict[str, Any], name: str) -> list[Any]:
    rivals = summary.get("shares_with", summary["collides_with"])
    return [
        name in summary["hopping"],
        short(summary["cell_rates"][name]),
        short(summary["collision_shares"][name]),
        listing(rivals.get(name, ())),
        short(summary.get("airtime", {}).get(name)),
        short(summary.get("sinr_db", {}).get(name)),
        summary["outage"].get(name),
        short(summary["estimates"][name]),
        (summary["retunes"] or {}).get(name),
    ]


def _shown(value: Any) -> str:
    if isinstance(value, list | dict):
        return listing([*map(str, value.items() if isinstance(value, dict) else value)]) or "none"
    if isinstance(value, float):
        return f"{value:.7g}"
    return "none" if value is None else str(value).lower() if type(value) is bool else str(value)
