"""A run as Trace Event JSON, which Perfetto opens. One slot is shown as one millisecond."""

import json
from collections.abc import Iterator
from typing import Any, TextIO

from smilenet.reading.folder import Run
from smilenet.reading.lines import Line
from smilenet.reading.logs import lines_of
from wire.journal import ENVELOPE, sentence

Event = dict[str, Any]


def write_trace(run: Run, stream: TextIO) -> None:
    run.need_logs()
    stream.write('{"displayTimeUnit": "ms", "traceEvents": [\n')
    stream.write(json.dumps(_about("process_name", 0, name=run.network["name"])))
    for track, cell in enumerate(run.cells, 1):
        for event in _Track(run, cell, track).events():
            stream.write(",\n" + json.dumps(event))
    stream.write("\n]}\n")


def _about(what: str, track: int, **args: Any) -> Event:
    return {"ph": "M", "name": what, "pid": 1, "tid": track, "args": args}


class _Track:
    def __init__(self, run: Run, cell: str, track: int) -> None:
        self._run, self._cell, self._track = run, cell, track
        self._minislots = run.network["constants"]["minislots"]

    def events(self) -> Iterator[Event]:
        yield _about("thread_name", self._track, name=f"cell {self._cell}")
        yield _about("thread_sort_index", self._track, sort_index=self._track)
        phase, line = None, None
        for line in lines_of(self._run, self._cell):
            kind = line["event"]
            if kind in ("phase", "stop"):
                if phase:
                    yield self._event("E", "", line)
                if phase := kind == "phase":
                    yield self._event("B", line["phase"], line)
            elif kind == "epoch":
                name = f"{line['stage']} on channel {line['channel']}"
                span = {"ts": 1000 * (line["slot"] - line["slots"]), "dur": 1000 * line["slots"]}
                yield self._event("X", name, line) | span
            elif kind in ("send", "receive"):
                yield self._event("X", kind, line) | {"dur": 0}
                for receiver in line["to"] if kind == "send" else [self._cell]:
                    flow = {
                        "cat": "message",
                        "id": f"{line['id']}>{receiver}",
                        "args": {},
                        "bp": "e",
                    }
                    yield self._event("s" if kind == "send" else "f", "message", line) | flow
            else:
                yield self._event("i", sentence(line)[:120], line) | {"s": "t"}
        if phase and line:
            yield self._event("E", "", line)

    def _event(self, phase: str, name: str, line: Line) -> Event:
        return {
            "ph": phase,
            "name": name,
            "cat": line["event"],
            "pid": 1,
            "tid": self._track,
            "ts": 1000 * (line["slot"] + line["minislot"] / self._minislots),
            "args": {} if phase == "E" else {k: v for k, v in line.items() if k not in ENVELOPE},
        }
