"""Each cell at each row of the metrics, which are the frames of the page's slider."""

from bisect import bisect_left
from collections import defaultdict, deque

from coordinator.truth.world import World
from smilenet.page.thinning import Track, short
from smilenet.reading.folder import Run
from smilenet.reading.lines import LogFile
from wire.messages.changes import (
    NewLaw,
)

_KEYS = ("held", "sending", "stable", "rate", "airtime")


class Frames:
    def __init__(self, run: Run, drawn: int) -> None:
        self._run, self._drawn = run, drawn
        paths = (run.path / name for name in ("channels.jsonl", "frames.jsonl"))
        self._files = [LogFile(path, {"slot": int}) for path in paths if path.exists()]
        self.has_sending = (run.path / "frames.jsonl").exists()
        self._tracks: dict[str, list[Track]] = {key: [[] for _ in range(drawn)] for key in _KEYS}

    def catch_up(self) -> None:
        indexes = self._run.graph.indexes
        for line in (line for file in self._files for line in file.read()):
            for key in self._tracks.keys() & line.keys():
                for name, value in line[key].items():
                    if (cell := indexes[name]) < self._drawn:
                        self._tracks[key][cell].append((line["slot"], value or 0))

    def tracks(self) -> dict[str, list[Track]]:
        tracks, summary = dict(self._tracks), self._run.summary or {}
        if summary:
            # The summary looks at the run's close as a whole, and has the last word.
            ends = {"held": summary["allocation"], "stable": summary["stable_allocation"]}
            hopping = set(summary["hopping"])
            ends["sending"] = {name: c for name, c in ends["held"].items() if name not in hopping}
            for key, end in ends.items():
                tracks[key] = [
                    [*track, (summary["slots"], end[name] or 0)] if name in end else track
                    for track, name in zip(tracks[key], self._run.cells, strict=False)
                ]
        if not self.has_sending:
            tracks |= {"sending": tracks["held"], "stable": self._stable_of_older_folder()}
        return tracks | {"mean": self._means(tracks["held"])}

    def _stable_of_older_folder(self) -> list[Track]:
        run, world = self._run, World(self._run.first_network())
        # A frame shows what happened before its slot.
        periods = [
            (start and start + 1, run.stable_allocation(world))
            for start in world.periods(run.changes)
        ]
        return [[(slot, stable[cell]) for slot, stable in periods] for cell in range(self._drawn)]

    def _means(self, held: list[Track]) -> list[Track]:
        """The true mean of the channel that each cell holds."""
        network, news = self._run.first_network(), defaultdict[int, deque[NewLaw]](deque)
        for change in self._run.changes:
            if isinstance(change, NewLaw):
                news[change.cell].append(change)
        tracks = []
        for cell, channels in enumerate(held):
            means, track, coming = network.means_of(cell), [], news[cell]
            slots = [slot for slot, _ in channels]
            for slot in sorted({*slots, *(change.slot + 1 for change in coming)}):
                while coming and coming[0].slot < slot:
                    network.apply(coming.popleft())
                    means = network.means_of(cell)
                at = bisect_left(slots, slot + 1)
                channel = channels[at - 1][1] if at else 0
                track.append((slot, short(means[channel]) if channel else None))
            tracks.append(track)
        return tracks
