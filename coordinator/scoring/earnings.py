"""What cells earn, by the rule of the air: neighbors on one channel collide, or they share it."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from coordinator.scoring.closing import Closing
from coordinator.scoring.yardstick import Yardstick
from coordinator.truth.world import Allocation
from wire.messages.session import Reading


class Earned(NamedTuple):
    """Over the slots of one reading. `shortfalls` has what each cell got below its own due."""

    rates: list[float]
    total: float
    regret: float
    shortfalls: list[float]


class Ending(NamedTuple):
    """Each cell's mean rate as the run ends, and the neighbors that each one collides with."""

    rates: list[float]
    collisions: dict[int, list[int]]
    # As the medium has them, where that plays frames more briefly than the scorer does.
    rates_in_the_run: list[float] | None = None


class Earnings(Protocol):
    def held(self, declared: int, used: int) -> int:
        """The channel that counts as a cell's. `declared` is as in a `Reading`."""

    def preferences(self, held: Allocation, declared: Sequence[int]) -> list[Allocation]:
        """The allocations, in order, to which a tied yardstick should come nearest."""

    def owned(self, held: Allocation, stable: Allocation) -> Allocation:
        """The allocation that is judged for stability."""

    def over(
        self, reading: Reading, span: int, yardstick: Yardstick, earlier: list[float]
    ) -> Earned:
        """`earlier` has the yardstick's rates as they were before this reading."""

    def at_the_end(self, closing: Closing) -> Ending: ...

    def alone(self, held: Allocation) -> list[float | None]:
        """What each cell could get on its channel, with no other cell on the air."""

    def frame(self, reading: Reading, rates: list[float]) -> dict[str, Sequence[float]]:
        """What else the page draws of each cell."""

    def figures(self, held: Allocation) -> dict[str, Any]:
        """What else the summary has."""
