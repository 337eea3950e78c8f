"""What all cells get under a plan. Two models answer that, behind one interface."""

from collections.abc import Mapping
from typing import ClassVar, Protocol

from physics.averaged_field import AveragedField
from physics.coverage import Coverage
from physics.frames.answer import Link
from physics.frames.field import FrameField
from physics.frames.site import Effort
from physics.units import Array, Indexes
from wire.messages.physical import Physical


class Field(Protocol):
    """Channels count from 1 here, with 0 for silence. Arrays have a row for each cell."""

    # Whether it plays transmissions. Its rates are then noisy, and less so with more `Effort`.
    is_simulated: ClassVar[bool]

    coverage: Coverage
    plan: Indexes
    # Each cell's load, what it could carry in the mean, and the lesser of those two.
    offered: Array
    capacity: Array
    means: Array
    # In each state of a cell's chain: what it delivers, and what its queue is served at.
    rates: Array
    service: Array
    # The share of time that a cell finds its channel busy, with the outside off and on.
    busy: Array
    # The cells whose rates are less exact, since they have too many rivals.
    rough: set[int]
    # About the milliseconds that it has computed for, but the same on any machine.
    work: float

    def __init__(self, coverage: Coverage, effort: Effort, remembers: bool) -> None: ...

    def tune(self, channels: Mapping[int, int]) -> list[int]:
        """Put these cells on these channels. Returns them, and those whose lot may have changed."""

    def time_on_air(self) -> Array:
        """Each cell's, as a summary shows it."""

    def time_sensed(self, cell: int) -> float:
        """The share of time in which a listener would find this cell sending."""

    def most_busy(self, senders: int) -> float:
        """The largest share of time that so many can fill by taking turns."""

    def partners(self) -> dict[int, list[int]]:
        """For each cell, those that it senses on its channel, or that sense it there."""

    def sinr_db(self, cell: int) -> float:
        """Of a cell that sends."""

    def links(self, cell: int) -> list[Link]:
        """Those of a cell that sends, if the model knows of single stations."""


def model_of(physical: Physical) -> type[Field]:
    return FrameField if physical.access == "frames" else AveragedField


def field_of(coverage: Coverage, effort: Effort, remembers: bool = True) -> Field:
    return model_of(coverage.physical)(coverage, effort, remembers)
