"""What all rules have in common. A policy's file imports this, so it stays light."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from coordinator.rules.history import History

Line = dict[str, Any]

_MOST_KEPT = 1000
# A fault may outlast its cause by this many slots, or half the run if that is more.
_GRACE = 4000


class Violation(NamedTuple):
    slot: int
    cells: list[str]
    text: str


class End(NamedTuple):
    """What the cells that are switched on really did in a run's closing stretch, by their names.

    Attributes:
        slot: Where the stretch ends.
        channels: The channel that each used most, or None if it was silent nearly all the time.
        neighbors: Each one's neighbors.
        means: Each one's true mean rate on each channel, by the channel's number.

    The others serve built-in rules, and are not public.
    """

    slot: int
    channels: dict[str, int | None]
    neighbors: dict[str, set[str]]
    means: dict[str, dict[int, float]]
    used: dict[str, set[int]]
    colliding: list[tuple[str, str]]
    # Whether the cells have had all the time that they could need since the last change.
    is_calm: bool

    @property
    def settled_by(self) -> int:
        """What happened before this slot has had time to be mended."""
        return self.slot if self.is_calm else self.slot - max(_GRACE, self.slot // 2)


@dataclass
class Rule:
    """Something that a run must keep to. Give it a `name`, and call `violate` where it is broken.

    A method `on_EVENT(self, line)` gets each log line of that kind, from all cells, as a mapping.
    """

    history: History
    checked: int = 0
    broken: int = 0
    violations: list[Violation] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    name = unit = ""

    def __post_init__(self) -> None:
        self.start()

    def start(self) -> None:
        """Called before each run, on a new instance."""

    def at_end(self, end: End) -> None:
        """Judge how the run ends. A hunt that sees a violation here waits, and asks again."""

    def violate(self, slot: int, cells: list[str], text: str) -> None:
        names = [cells] if isinstance(cells, str) else [*map(str, cells)]
        if names and self.history.bystanders.issuperset(names):
            return
        self.broken += 1
        if self.broken <= _MOST_KEPT:
            self.violations.append(Violation(int(slot), names, str(text)))

    def after_instant(self, slot: int) -> None:
        """All lines of one mini-slot have been read. This and `finish` are not public."""

    def finish(self) -> None:
        """All lines have been read."""
