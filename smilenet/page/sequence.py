"""The steps of one cell that the page's chart of messages can show, in a few windows of time."""

from bisect import bisect_right
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

from coordinator.record.run_folder import MEDIUM_LOG
from smilenet.reading.folder import Run
from smilenet.reading.lines import Line, LogFile
from wire.log.events import TEMPLATES
from wire.log.journal import ENVELOPE, sentence
from wire.names import channel_label, printable

# For the whole page, and for one cell's window.
_STEPS, _STEPS_PER_WINDOW = 16_000, 120
_LONGEST_LABEL, _LONGEST_TEXT = 48, 240
# Where there are no rounds, a window begins with each doubling of time from this slot on.
_FIRST_DOUBLING = 1024
_SHOWN = {
    *("allocate", "backoff", "attempt", "announce", "send", "receive", "commit"),
    *("radio_channel", "start", "stop"),
}
# These alone are not worth a chart.
_OF_ANY_CELL = ("radio_channel", "start", "stop")
# Drops that are kept although no window has their message, since its `send` may yet be read.
_SPARE_DROPS = 2000


class Windows:
    """They begin with allocations, or else with the run, its events and each doubling of time."""

    def __init__(self, run: Run, share: float) -> None:
        self._minislots, self._names = run.facts["constants"]["minislots"], run.channel_names
        self._latest = deque[Line](maxlen=min(_STEPS_PER_WINDOW, int(_STEPS * share / 4)))
        self._room = _STEPS * share * 3 / 4 - _STEPS_PER_WINDOW // 3
        self._windows: dict[int, list[Line]] = {}
        # The windows that had no room for some step, with the slot of the first such.
        self._cut_at: dict[int, int] = {}
        self._open: int | None = None
        self._has_rounds = self._is_worth_showing = False
        self._count = 0

    def see(self, line: Line, changes: Sequence[int]) -> None:
        kind, slot = line["event"], line["slot"]
        if kind in TEMPLATES and kind not in _SHOWN:
            return
        self._is_worth_showing |= kind not in _OF_ANY_CELL
        self._latest.append(line)
        self._count += 1
        if kind == "allocate":
            if not self._has_rounds:
                self._windows.clear()
            self._has_rounds = True
            self._begin(line["allocation"])
        elif not self._has_rounds:
            at = bisect_right(changes, slot)
            doubling = 1 << slot.bit_length() >> 1 if slot >= _FIRST_DOUBLING else 0
            if (began := max(doubling, changes[at - 1] if at else 0)) != self._open:
                self._begin(began)
        if self._open is not None:
            closes, window = kind == "commit" and self._has_rounds, self._windows[self._open]
            if len(window) < _STEPS_PER_WINDOW or closes:
                window.append(line)
            elif not self._has_rounds:
                self._cut_at.setdefault(self._open, slot)
            if closes:
                self._open = None

    def details(self) -> dict[str, Any]:
        """A window is its steps, and the times between which it has all of the cell's."""
        if not self._is_worth_showing:
            return {"hasRounds": False, "windows": {}}
        windows: dict[int | str, Any] = {
            began: {"steps": [*map(self._step, lines)], "until": self._cut_at.get(began)}
            for began, lines in self._windows.items()
        }
        since = self._latest[0]["slot"] if self._count > len(self._latest) else None
        windows["latest"] = {"steps": [*map(self._step, self._latest)], "since": since}
        return {"hasRounds": self._has_rounds, "windows": windows}

    def sent(self) -> Iterator[str]:
        lines = chain(self._latest, *self._windows.values())
        return (line["id"] for line in lines if line["event"] == "send")

    def _begin(self, slot: int) -> None:
        """Keep the latest windows, and the first if there is room."""
        kept = self._windows
        while kept and sum(map(len, kept.values())) > self._room:
            del kept[list(kept)[len(kept) > 2]]
        self._open, kept[slot] = slot, []

    def _step(self, line: Line) -> list[Any]:
        """Its time, its kind, its label, its whole text, and a message's id."""
        kind, time = line["event"], line["slot"] + line["minislot"] / self._minislots
        text = cut(sentence(line, self._names))
        if kind == "receive":
            return [time, kind, "", f"from cell {line['sender']}", line["id"]]
        if kind == "send":
            return [time, kind, _label(line["body"]), text, line["id"]]
        if kind not in TEMPLATES:
            fields = {k: v for k, v in line.items() if k not in (*ENVELOPE, "cell_slot")}
            return [time, "own event", _label({"type": kind} | fields), text]
        label = line.get("reason", "")
        if channel := line.get("channel"):
            label = f"ch {channel_label(channel, self._names).removeprefix('Wi-Fi ')}"
        return [time, "tune" if kind == "radio_channel" else line.get("outcome", kind), label, text]


class Drops:
    """The messages that the medium has lost, of those that some window has."""

    def __init__(self, run: Run) -> None:
        self._file, self._indexes = LogFile(run.path / MEDIUM_LOG), run.graph.indexes
        # By a message's id: each cell that it did not reach, and why.
        self._drops: dict[str, list[tuple[int, str]]] = {}

    def catch_up(self, cells: Sequence[Windows]) -> int:
        """Returns how much has been read."""
        for line in self._file.read():
            if line["event"] == "drop" and line["to"] in self._indexes:
                drop = self._indexes[line["to"]], line["reason"]
                self._drops.setdefault(line["id"], []).append(drop)
                if len(self._drops) > _STEPS + 5 * _SPARE_DROPS:
                    self._drops = self.shown(cells) | dict([*self._drops.items()][-_SPARE_DROPS:])
        return self._file.offset

    def shown(self, cells: Iterable[Windows]) -> dict[str, list[tuple[int, str]]]:
        ids = (name for windows in cells for name in windows.sent())
        return {name: self._drops[name] for name in ids if name in self._drops}


def cut(text: str, most: int = _LONGEST_TEXT) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"


def _label(body: Any) -> str:
    return cut(printable(_words(body)), _LONGEST_LABEL)


def _words(value: Any) -> str:
    """Text in a mapping speaks for itself, as a message's type does."""
    if isinstance(value, dict):
        return " ".join(v if type(v) is str else f"{k}={_words(v)}" for k, v in value.items())
    if isinstance(value, list):
        return f"[{', '.join(map(_words, value[:_LONGEST_LABEL]))}]"
    return f"{value:.4g}" if isinstance(value, float) else str(value)
