"""Each cell's log: the lines that it sends, and those that are written for it as things happen.

A cell learns of an arrival only when it next wakes, which may be never. So the medium logs
arrivals, and changes of channel too, whatever the cell's policy or language.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from medium.clock import Clock
from wire.log.events import AllowedChanged, NeighborsChanged, Received, Tuned
from wire.log.journal import Journal, event_text
from wire.messages.radio import Allowed, Heard, Message, Neighbors, unpack_body
from wire.messages.setup import Setup
from wire.own_clock import OwnClock

# A policy that moves in every slot would fill the disk. So a cell has this many lines for changes
# of channel, and gains one more in each so many slots.
_TUNINGS, _SLOTS_A_TUNING = 10_000, 100


class CellLogs:
    def __init__(self, setup: Setup, clock: Clock, own_clocks: Sequence[OwnClock]) -> None:
        self._names, self._is_kept = setup.cells, setup.logs
        self._clock, self._own_clocks = clock, own_clocks
        self._journals = [Journal(name, setup.logs) for name in setup.cells]
        self._parts = defaultdict[int, list[str]](list)
        self._tunings = [0 for _ in setup.cells]
        self._skipped = [0 for _ in setup.cells]

    def add(self, cell: int, lines: str) -> None:
        """These have the cell's own time."""
        if self._own_clocks:
            lines = self._own_clocks[cell].stamp(lines, self._clock.slot)
        self._parts[cell].append(lines)

    def heard(self, cell: int, heard: Heard) -> None:
        if self._is_kept and (text := arrival_text(heard)):
            self._write(cell, text)

    def tuned(self, cell: int, channel: int) -> None:
        if self._tunings[cell] < _TUNINGS + self._clock.slot // _SLOTS_A_TUNING:
            self._write(cell, _tuning_text(channel, self._skipped[cell]))
            self._tunings[cell] += 1
            self._skipped[cell] = 0
        else:
            self._skipped[cell] += 1

    def take(self) -> dict[str, str]:
        logs = {self._names[cell]: "".join(parts) for cell, parts in self._parts.items()}
        self._parts.clear()
        return logs

    def _write(self, cell: int, text: str) -> None:
        slot = self._clock.slot
        if self._own_clocks:
            slot = self._own_clocks[cell].read(slot)
        self.add(cell, self._journals[cell].line(slot, self._clock.minislot, text))


def arrival_text(heard: Heard) -> str | None:
    if isinstance(heard, Message):
        return _receipt_text(heard.id, heard.sender, heard.body)
    if isinstance(heard, Neighbors):
        return event_text(NeighborsChanged(list(heard.names)))
    if isinstance(heard, Allowed):
        return event_text(AllowedChanged(list(heard.channels)))
    return None


# A broadcast reaches many cells.
@lru_cache(maxsize=64)
def _receipt_text(message_id: str, sender: str, body: bytes) -> str:
    return event_text(Received(message_id, sender, unpack_body(body)))


@lru_cache(maxsize=1024)
def _tuning_text(channel: int, skipped: int) -> str:
    return event_text(Tuned(channel, skipped))
