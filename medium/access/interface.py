"""What cells on one channel do to each other. `collisions` and `airtime` are the two answers."""

from collections.abc import Callable, Collection, Sequence
from typing import Protocol

from medium.channels.sources import Rates
from medium.requests import Request


class Stretch(Request):
    """A request to transmit. It is sampled in segments, in which nothing changes.

    These fields are set when it begins on a channel.
    """

    __slots__ = ("channel", "meets_neighbor", "rates", "search", "segment_began")

    channel: int
    rates: Rates
    segment_began: int
    # Whether a neighbor is on its channel.
    meets_neighbor: bool
    # The state that it waits for, if any, and the slot at which it gives up.
    search: tuple[int, int] | None


class Access(Protocol):
    # What a cell asks to be woken by, to learn that a neighbor is on its channel.
    wake: str
    # Whether a slot is lost if a neighbor uses the same channel.
    collides: bool
    # Each cell's true mean rate now, where that depends on other cells. Otherwise it is empty.
    means: Sequence[float]

    def meet(self, cell: int, channel: int, rivals: Collection[int]) -> None:
        """The cell begins on a channel that these neighbors are on."""

    def retune(
        self, moved: list[int], channels: list[int], cut: Callable[[int], None]
    ) -> list[int]:
        """Follow the cells that began or stopped at this tick.

        It calls `cut` for each sender whose rates change, before they do, and returns those.
        """

    def sample(self, stretch: Stretch, began: int, slots: int) -> float:
        """Add some slots of one segment to the stretch's totals. Returns what they earned."""

    def step_away(self, cell: int, slots: int) -> None:
        """The cell will be silent for so long, to survey or to retune."""

    def begin_block(self) -> None:
        """The queues have gone on to their next block of slots."""

    def watch(self, cell: int, listener: int) -> Callable[[], float]:
        """It gives a sender's share of the time since now, within what outside networks leave it.

        It holds until `retune` returns that cell.
        """

    def most_busy(self, senders: int) -> float:
        """The largest share of time that so many can fill by taking turns."""
