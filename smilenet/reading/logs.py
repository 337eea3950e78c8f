"""A run's logs as one story, in virtual-time order."""

import time
from collections.abc import Collection, Iterator, Sequence
from heapq import merge
from itertools import chain, repeat
from operator import itemgetter
from typing import NamedTuple

from coordinator.record.run_folder import MEDIUM_LOG, log_name
from smilenet.reading.folder import Run
from smilenet.reading.lines import Line, LogFile

_when = itemgetter("slot", "minislot")
_POLL_SECONDS = 0.3
# Locks do not cross every container boundary, so a run also has to fall quiet to count as dead.
_QUIET_POLLS = 15


class Filter(NamedTuple):
    channels: Collection[int] = ()
    events: Collection[str] = ()
    first: int = 0
    last: float = float("inf")

    def passes(self, line: Line) -> bool:
        channel = line.get("channel")
        return (
            self.first <= line["slot"] <= self.last
            and (not self.events or line["event"] in self.events)
            and (not self.channels or (isinstance(channel, int) and channel in self.channels))
        )


def lines_of(run: Run, cell: str) -> Iterator[Line]:
    return LogFile(run.path / log_name(cell)).read()


def merged(run: Run, cells: Sequence[str] = ()) -> Iterator[Line]:
    """The lines of these cells, or else of the medium and every cell."""
    return merge(*(file.read() for file in _files(run, cells)), key=_when)


def follow(run: Run, cells: Sequence[str] = ()) -> Iterator[Line]:
    """Like `merged`, but it goes on until the run has ended or its coordinator has died."""
    files = _files(run, cells)
    # The logs are written one after another, so the newest lines wait for their peers.
    waiting: list[list[Line]] = [[] for _ in files]
    quiet = 0
    while True:
        over = run.summary is not None or (quiet > _QUIET_POLLS and not run.is_live)
        rows = run.metrics()
        horizon = rows[-1]["slot"] if rows else 0
        time.sleep(0 if over else _POLL_SECONDS)
        streams = [chain(held, file.read()) for held, file in zip(waiting, files, strict=True)]
        settled = max([horizon, *(held[-1]["slot"] + bool(quiet) for held in waiting if held)])
        before, waiting = sum(map(len, waiting)), [[] for _ in files]
        count = 0
        numbered = (zip(stream, repeat(at)) for at, stream in enumerate(streams))
        for line, at in merge(*numbered, key=lambda entry: _when(entry[0])):
            count += 1
            if over or line["slot"] < settled:
                yield line
            else:
                waiting[at].append(line)
        if over:
            return
        quiet = quiet + 1 if count == before else 0


def _files(run: Run, cells: Sequence[str]) -> list[LogFile]:
    run.need_logs()
    chosen = sorted({run.need_cell(name) for name in cells})
    names = [log_name(run.cells[at]) for at in chosen] or [MEDIUM_LOG, *map(log_name, run.cells)]
    block = max(1024, min(2**16, 2**22 // len(names)))
    return [LogFile(run.path / name, block=block) for name in names]
