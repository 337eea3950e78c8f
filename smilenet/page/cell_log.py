"""What the page takes from one cell's log. It reads only the new lines, and keeps few of them."""

from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Sequence
from typing import Any

from coordinator.record.run_folder import log_name
from smilenet.page.sequence import Windows, cut
from smilenet.page.spread import WINDOW
from smilenet.page.thinning import Track, collapse, short, thin
from smilenet.reading.folder import Run
from smilenet.reading.lines import Line, LogFile
from smilenet.reading.story import Story
from wire.log.journal import moment, sentence

# For the whole page.
_PHASES = 20_000
_LATEST, _LONGEST_TRACK, _LONGEST_PHASE = 12, 2000, 40


class CellLog:
    """A cell with a share of the page's room for details also keeps its phases and messages."""

    def __init__(self, run: Run, cell: int, share: float) -> None:
        self._file = LogFile(run.path / log_name(run.cells[cell]))
        self._share, self.windows = share, Windows(run, share)
        self._names, self.story = run.channel_names, Story()
        self.phase: Track = []
        self.estimate: Track = []
        self._latest: deque[Line] = deque(maxlen=_LATEST)
        self._phases: list[tuple[int, str]] = []
        # The first slot after each change in which it changed its phase or channel, if soon.
        self._stirs: list[int] = []

    def catch_up(self, frames: Sequence[int], changes: Sequence[int]) -> int:
        """`changes` are the slots at which the network changed. Returns how much has been read."""
        see, remember = self.story.see, self._latest.append
        for line in self._file.read():
            see(line)
            remember(line)
            kind = line["event"]
            if kind in ("radio_estimates", "radio_channel", "commit") and self.story.reported:
                self._track_reported(line["slot"], frames)
            if kind in ("phase", "commit", "radio_channel") and self._is_stirred(line):
                self._stir(line["slot"], changes)
            if kind in ("phase", "start", "stop", "commit"):
                self._track(line, frames)
            if self._share:
                self.windows.see(line, changes)
        return self._file.offset

    def latest(self, most: int) -> list[tuple[str, str]]:
        lines = [*self._latest][-most:]
        return [(moment(line), cut(sentence(line, self._names))) for line in lines]

    def details(self) -> dict[str, Any]:
        return {"phases": thin(self._phases, int(_PHASES * self._share)), **self.windows.details()}

    def stirred_at(self, slot: int) -> int | None:
        """For the first time since the change in that slot."""
        at = bisect_left(self._stirs, slot)
        return self._stirs[at] if at < len(self._stirs) else None

    def _is_stirred(self, line: Line) -> bool:
        if line["event"] == "phase":
            # One exploitation phase follows another all by itself.
            return not self.phase or self.phase[-1][1] != line["phase"]
        if line["event"] == "commit":
            return bool(self.story.since == line["slot"])
        # Where a policy commits, its other moves are only trials.
        return "commit" not in self.story.last

    def _stir(self, slot: int, changes: Sequence[int]) -> None:
        at = bisect_right(changes, slot)
        if at and changes[at - 1] > max([slot - WINDOW, *self._stirs[-1:]]):
            self._stirs.append(slot)

    def _track(self, line: Line, frames: Sequence[int]) -> None:
        kind, slot = line["event"], line["slot"]
        # A frame shows what happened before its slot.
        if kind != "phase" and not (kind == "commit" and self.story.reported):
            self.estimate.append((slot + 1, short(line.get("estimate"))))
        if kind != "commit":
            phase = "running" if kind == "start" else "off"
            if kind == "phase":
                phase = cut(line["phase"], _LONGEST_PHASE)
            self.phase.append((slot + 1, phase))
            if self._share and (not self._phases or self._phases[-1][1] != phase):
                self._phases.append((slot, phase))
                if len(self._phases) > 4 * _PHASES * self._share:
                    self._phases = thin(self._phases, len(self._phases) // 2)
        self._shorten(frames)

    def _track_reported(self, slot: int, frames: Sequence[int]) -> None:
        story = self.story
        channel = story.channel or story.last.get("radio_channel", {}).get("channel", 0)
        self.estimate.append((slot + 1, short(story.reported.get(channel))))
        self._shorten(frames)

    def _shorten(self, frames: Sequence[int]) -> None:
        if len(self.phase) + len(self.estimate) > 2 * len(frames) + _LONGEST_TRACK:
            self.phase, self.estimate = (
                collapse(self.phase, frames),
                collapse(self.estimate, frames),
            )
