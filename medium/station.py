"""What the medium keeps about one cell."""

from dataclasses import dataclass, field

from medium.queues import Queue
from medium.sources import Rates
from medium.tally import Tally
from wire.radio import Action, Heard, Step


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
