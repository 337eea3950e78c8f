"""What the page takes from one cell's log. It reads only the new lines, and keeps few of them."""

from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Sequence
from typing import Any

from coordinator.record.run_folder import log_name
from smilenet.page.spread import WINDOW
from smilenet.page.thinning import Track, collapse, short, thin
from smilenet.reading.folder import Run
from smilenet.reading.lines import Line, LogFile
from smilenet.reading.story import Story
from wire.log.journal import moment, sentence

# For the whole page.
_PHASES, _STEPS = 20_000, 16_000
_STEPS_PER_ALLOCATION = 120
_LATEST, _LONGEST_TEXT, _LONGEST_TRACK = 12, 240, 2000
_IN_SEQUENCE = frozenset(
    ("allocate", "backoff", "attempt", "announce", "send", "receive", "commit")
)


class CellLog:
    """A cell with a share of the page's room for details also keeps its phases and allocations."""

    def __init__(self, run: Run, cell: int, share: float) -> None:
        self._file = LogFile(run.path / log_name(run.cells[cell]))
        self._minislots, self._share = run.facts["constants"]["minislots"], share
        self._names, self.story = run.channel_names, Story()
        self.phase: Track = []
        self.estimate: Track = []
        self._latest: deque[Line] = deque(maxlen=_LATEST)
        self._phases: list[tuple[int, str]] = []
        self._allocations: dict[int, list[Line]] = {}
        self._open: list[Line] | None = None
        self._has_rounds = False
        # The first slot after each change in which it changed its phase or channel, if soon.
        self._stirs: list[int] = []

    def catch_up(self, frames: Sequence[int], changes: Sequence[int]) -> int:
        """`changes` are the slots at which the network changed. Returns how much has been read."""
        see, remember = self.story.see, self._latest.append
        for line in self._file.read():
            see(line)
            remember(line)
            kind = line["event"]
            if kind in ("phase", "start", "stop", "commit"):
                if self._is_stirred(line):
                    self._stir(line["slot"], changes)
                self._track(line, frames)
            if self._share and kind in _IN_SEQUENCE:
                self._add_step(line)
        return self._file.offset

    def latest(self, most: int) -> list[tuple[str, str]]:
        return [(moment(line), _text(line, self._names)) for line in [*self._latest][-most:]]

    def details(self) -> dict[str, Any]:
        return {
            "phases": thin(self._phases, int(_PHASES * self._share)),
            "hasRounds": self._has_rounds,
            "allocations": {
                number: [self._step(line) for line in lines]
                for number, lines in self._allocations.items()
            },
        }

    def was_stirred(self, slot: int) -> bool:
        """By the change in that slot."""
        at = bisect_left(self._stirs, slot)
        return at < len(self._stirs) and self._stirs[at] < slot + WINDOW

    def _is_stirred(self, line: Line) -> bool:
        """One exploitation phase follows another all by itself."""
        if line["event"] == "phase":
            return not self.phase or self.phase[-1][1] != line["phase"]
        return bool(line["event"] == "commit" and self.story.since == line["slot"])

    def _stir(self, slot: int, changes: Sequence[int]) -> None:
        at = bisect_right(changes, slot)
        if at and changes[at - 1] > max([slot - WINDOW, *self._stirs[-1:]]):
            self._stirs.append(slot)

    def _track(self, line: Line, frames: Sequence[int]) -> None:
        kind, slot = line["event"], line["slot"]
        # A frame shows what happened before its slot.
        if kind != "phase":
            self.estimate.append((slot + 1, short(line.get("estimate"))))
        if kind != "commit":
            phase = line["phase"] if kind == "phase" else "running" if kind == "start" else "off"
            self.phase.append((slot + 1, phase))
            if self._share and (not self._phases or self._phases[-1][1] != phase):
                self._phases.append((slot, phase))
                if len(self._phases) > 4 * _PHASES * self._share:
                    self._phases = thin(self._phases, len(self._phases) // 2)
        if len(self.phase) + len(self.estimate) > 2 * len(frames) + _LONGEST_TRACK:
            self.phase, self.estimate = (
                collapse(self.phase, frames),
                collapse(self.estimate, frames),
            )

    def _add_step(self, line: Line) -> None:
        kind, number = line["event"], None
        if kind == "allocate":
            if not self._has_rounds:
                self._allocations.clear()
            self._has_rounds, number = True, line["allocation"]
        elif not self._has_rounds:
            # Where there are no rounds, each doubling of time stands in for one.
            began = 1 << line["slot"].bit_length() >> 1
            number = None if began in self._allocations else began
        if number is not None:
            self._make_room()
            self._open = self._allocations[number] = []
        if self._open is not None:
            closes = kind == "commit" and self._has_rounds
            if len(self._open) < _STEPS_PER_ALLOCATION or closes:
                self._open.append(line)
            if closes:
                self._open = None

    def _make_room(self) -> None:
        """Keep the latest allocations, and the first if there is room."""
        kept, room = self._allocations, _STEPS * self._share - _STEPS_PER_ALLOCATION // 3
        while kept and sum(map(len, kept.values())) > room:
            del kept[list(kept)[len(kept) > 2]]

    def _step(self, line: Line) -> list[Any]:
        kind, time = line["event"], line["slot"] + line["minislot"] / self._minislots
        if kind == "receive":
            return [time, kind, line["id"]]
        if kind == "send":
            return [time, kind, line["id"], str(line["body"])[:100]]
        return [time, line.get("outcome", kind), line.get("channel"), _text(line, self._names)]


def _text(line: Line, names: list[str] | None) -> str:
    text = sentence(line, names)
    return text if len(text) <= _LONGEST_TEXT else f"{text[: _LONGEST_TEXT - 1]}…"
