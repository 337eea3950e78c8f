"""How the coordinator steers a live run, and what the medium shows it in return."""

from typing import Literal, NamedTuple

from wire.messages.changes import Change

# The last three run at full speed to the next such thing, and then turn into `hold`.
Order = Literal["go", "hold", "message", "allocation", "event"]


class Amendment(NamedTuple):
    """Replaces all of the setup's changes from `slot` on, and the tables that they refer to."""

    slot: int
    changes: tuple[Change, ...]
    matrices: tuple[tuple[tuple[float, ...], ...], ...]
    traces: tuple[tuple[float, ...], ...]


class Steer(NamedTuple):
    """Without an `order`, the last one stands. `freeze` stops the clock until the next steer."""

    number: int
    pace: float | None
    order: Order | None = None
    freeze: bool = False
    amendment: Amendment | None = None
    kind: Literal["steer"] = "steer"


class Glance(NamedTuple):
    """The air once all of `slot` has happened. `steered` numbers the last steer that was taken.

    While it `is_still`, the clock stays in that slot. `committed` is as in a reading.
    """

    slot: int
    steered: int
    order: Order
    is_still: bool
    sending: tuple[int, ...]
    committed: tuple[int, ...]
