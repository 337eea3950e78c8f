"""A run as Trace Event JSON, which Perfetto opens. One slot is shown as one millisecond."""

import json
from collections.abc import Iterator
from typing import Any, TextIO

from smilenet.reading.folder import Run
from smilenet.reading.lines import Line
from smilenet.reading.logs import lines_of
from wire.log.journal import ENVELOPE, sentence
from wire.names import stream_seed

Event = dict[str, Any]


def write_trace(run: Run, stream: TextIO) -> None:
    run.need_logs()
    stream.write('{"displayTimeUnit": "ms", "traceEvents": [\n')
    stream.write(json.dumps(_about("process_name", 0, name=run.facts["name"])))
    for track, cell in enumerate(run.cells, 1):
        for event in _Track(run, cell, track).events():
            stream.write(",\n" + json.dumps(event))
    stream.write("\n]}\n")


def _about(what: str, track: int, **args: Any) -> Event:
    return {"ph": "M", "name": what, "pid": 1, "tid": track, "args": args}


class _Track:
    def __init__(self, run: Run, cell: str, track: int) -> None:
        self._run, self._cell, self._track = run, cell, track
        self._minislots = run.facts["constants"]["minislots"]

    def events(self) -> Iterator[Event]:
        yield _about("thread_name", self._track, name=f"cell {self._cell}")
        yield _about("thread_sort_index", self._track, sort_index=self._track)
        phase: Line | None = None
        line, free_from = None, 0
        for line in lines_of(self._run, self._cell):
            kind = line["event"]
            if kind in ("phase", "stop"):
                if phase:
                    yield self._phase(phase, line)
                phase = line if kind == "phase" else None
            elif kind == "epoch":
                name = f"{line['stage']} on channel {line['channel']}"
                # A cell's own slots may be more than the true ones, and spans must not overlap.
                ended = max(line["slot"] - line.get("ago", 0), free_from)
                began = max(ended - line["slots"], free_from, phase["slot"] if phase else 0)
                free_from = max(began, ended)
                span = {"ts": 1000 * began, "dur": 1000 * (free_from - began)}
                yield self._event("X", name, line) | span
            elif kind in ("send", "receive"):
                yield self._event("X", kind, line) | {"dur": 0}
                for receiver in line["to"] if kind == "send" else [self._cell]:
                    # Perfetto reads a flow's id as a number.
                    number = stream_seed(0, line["id"], receiver) >> 16
                    flow = {"cat": "message", "id": number, "args": {}, "bp": "e"}
                    yield self._event("s" if kind == "send" else "f", "message", line) | flow
            else:
                yield self._event("i", sentence(line, self._run.channel_names)[:120], line) | {
                    "s": "t"
                }
        if phase and line:
            yield self._phase(phase, line)

    def _phase(self, first: Line, last: Line) -> Event:
        """As one event: Perfetto misplaces a separate beginning that shares an epoch's time."""
        return self._event("X", first["phase"], first) | {
            "dur": self._time(last) - self._time(first)
        }

    def _time(self, line: Line) -> int:
        microseconds: int = 1000 * line["slot"] + 1000 * line["minislot"] // self._minislots
        return microseconds

    def _event(self, phase: str, name: str, line: Line) -> Event:
        return {
            "ph": phase,
            "name": name,
            "cat": line["event"],
            "pid": 1,
            "tid": self._track,
            "ts": self._time(line),
            "args": {k: v for k, v in line.items() if k not in ENVELOPE},
        }
