"""What the medium keeps about one cell."""

import math
from dataclasses import dataclass, field

from medium.queues import Queue
from medium.sources import Rates
from wire.radio import MAX_SLOTS, Action, Blocks, Heard, Sample, Step, Transmit

_NEVER = MAX_SLOTS + 1


class Tally:
    """A `sample` under way, as the one or two plain transmissions of which it consists."""

    __slots__ = ("_request", "_sums", "_wait", "ends", "is_waiting")

    def __init__(self, request: Sample) -> None:
        self._request, self.is_waiting = request, request.after_state is not None
        # The slot at which the present block ends.
        self.ends = _NEVER
        self._sums: list[tuple[int, float, float]] = []
        self._wait: tuple[int, int, float | None] = (0, 0, None)

    def next_action(self, slot: int) -> Transmit:
        channel, slots, block, state, most_waited, wake, _ = self._request
        if self.is_waiting:
            return Transmit(channel, most_waited, state)
        self.ends = slot + block
        return Transmit(channel, slots, None, wake)

    def close_wait(self, station: "Station", slot: int) -> None:
        found = station.last_rate if station.ended == "state" else None
        self._wait, self.is_waiting = (slot - station.began, station.collided, found), False

    def close_block(self, station: "Station") -> None:
        self._sums.append((station.samples, station.total, station.last_rate))
        station.samples, station.total = 0, 0.0
        self.ends += self._request.block

    def finish(self, station: "Station", slot: int) -> None:
        if slot > self.ends - self._request.block or not self._sums:
            self.close_block(station)
        samples, totals, last_rates = zip(*self._sums, strict=True)
        station.samples, station.total = sum(samples), math.fsum(totals)
        station.heard.append(Blocks(samples, totals, last_rates, *self._wait))


@dataclass(slots=True, eq=False)
class Station:
    index: int
    name: str
    # The list fixes the order of whatever happens to neighbors. The set is for intersections.
    neighbors: list["Station"] = field(default_factory=list)
    neighbor_set: set["Station"] = field(default_factory=set)
    alive: bool = False
    # Whether its neighbors' link layers list it, as they do for a while after a crash.
    listed: bool = False
    queue: Queue | None = None

    step: Step | None = None
    action: Action | None = None
    wake: tuple[str, ...] = ()
    # Counts actions, so that an event scheduled for an earlier one can tell that it is stale.
    turn: int = 0
    # The tick at which the clock is to wake it, if any.
    due: int = -1
    ended: str | None = None
    heard: list[Heard] = field(default_factory=list)
    signals: set[str] = field(default_factory=set)

    # The stretch under way. It is sampled in segments, each all collided or all clear.
    channel: int = 0
    rates: dict[int, Rates] = field(default_factory=dict)
    began: int = 0
    deadline: int = 0
    segment_began: int = 0
    colliding: bool = False
    # Whether a neighbor is on its channel. That is a collision, unless cells share.
    accompanied: bool = False
    samples: int = 0
    total: float = 0.0
    earned: float = 0.0
    collided: int = 0
    shared: int = 0
    busy: float = 0.0
    last_state: int | None = None
    last_rate: float = 0.0
    tally: Tally | None = None

    # For the meter.
    usage: dict[int, int] = field(default_factory=dict)
    wasted: dict[int, int] = field(default_factory=dict)
    # Where cells share: the true mean rate now, and its sum since the last reading.
    mean: float = 0.0
    expected: float = 0.0
    lifetime_earned: float = 0.0
    committed: int = -1
    estimate: float | None = None

    def listed_neighbors(self) -> tuple[str, ...]:
        return tuple(other.name for other in self.neighbors if other.listed)

    def connect(self, other: "Station") -> None:
        for one, two in ((self, other), (other, self)):
            if two not in one.neighbor_set:
                one.neighbors.append(two)
                one.neighbor_set.add(two)

    def disconnect(self, other: "Station") -> None:
        for one, two in ((self, other), (other, self)):
            if two in one.neighbor_set:
                one.neighbors.remove(two)
                one.neighbor_set.remove(two)
