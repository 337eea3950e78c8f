"""Takes readings of the run, for the coordinator to score."""

from bisect import bisect_right

from medium.access.stretches import Stretches
from medium.control.links import ControlLinks
from medium.control.tones import Tones
from medium.geometry import Geometry
from medium.record.commits import Commits
from wire.messages.changes import Change
from wire.messages.radio import INTERRUPT
from wire.messages.session import Reading

# A reading costs as much as the network is large, and so does the number of its restarts.
_READ_RESTARTS = 50
_LEADING = (10, 12, 15, 20, 25, 30, 40, 50, 60, 70, 80, 90)
_ROUND = sorted({digits * 10**decade // 10 for decade in range(16) for digits in _LEADING})


def round_slots(horizon: int) -> list[int]:
    """Twelve to a decade, up to the horizon."""
    return _ROUND[: bisect_right(_ROUND, horizon)]


def reading_slots(horizon: int) -> list[int]:
    """About 200 slots that plot well on both a linear and a logarithmic axis."""
    even = {horizon * step // 100 for step in range(1, 101)}
    return sorted(even.union(round_slots(horizon)) - {0})


class Meter:
    def __init__(
        self,
        horizon: int,
        stretches: Stretches,
        links: ControlLinks,
        tones: Tones,
        commits: Commits,
        geometry: Geometry | None,
    ) -> None:
        self._geometry = geometry
        self._stretches, self._links, self._tones, self._commits = stretches, links, tones, commits
        self._readings: list[Reading] = []
        self._slots = iter([*reading_slots(horizon), horizon + 1])
        self.next_slot = next(self._slots)
        self._read_at = self._restarts = 0

    def pass_to(self, slot: int) -> None:
        """Take every reading that is due before anything happens at `slot`."""
        while self.next_slot <= slot:
            self.read(self.next_slot)
            self.next_slot = next(self._slots)

    def read(self, slot: int, changes: tuple[Change, ...] = ()) -> None:
        stretches = self._stretches
        usage, collided, expected = stretches.usage.take(stretches.under_way(), slot)
        reading = Reading(
            slot=slot,
            usage=usage,
            committed=tuple(self._commits.channels),
            collisions=stretches.usage.collisions,
            messages=self._links.messages,
            changes=changes,
            collided=collided,
            signals=self._tones.held(),
            expected=expected,
            sending=tuple(stretches.channels),
            interrupted=self._tones.near_a_holder(INTERRUPT),
            powers=self._geometry.powers if self._geometry else (),
        )
        self._readings.append(reading)
        self._read_at = slot

    def read_restarts(self, slot: int, changes: tuple[Change, ...]) -> None:
        """Cells that were on start again, which changes nothing that the run is scored against."""
        self._restarts += 1
        if self._restarts <= _READ_RESTARTS:
            self.read(slot, changes)
        else:
            self._readings.append(Reading(self._read_at, (), (), 0, 0, changes))

    def take(self) -> tuple[Reading, ...]:
        readings, self._readings = tuple(self._readings), []
        return readings
