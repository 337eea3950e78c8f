"""The messages of cells that trade channels."""

from typing import Any, Literal, NamedTuple

from agents.policies.shapes import is_rate, shaped
from agents.policies.smile_plus.claims import ClaimMessage, understand_claim

# A trade fails if any of its cells misses a message, and its moves must fit in one.
MOST_MOVES = 16


class Terms(NamedTuple):
    """What a trading cell adds to its claim, so that its neighbors can plan for it."""

    # Its bid for each channel, or None where it will not move.
    bids: tuple[float | None, ...]
    # The tags of its neighbors, and the channel that each holds.
    near: tuple[int, ...]
    held: tuple[int | None, ...]


class Move(NamedTuple):
    """`gain` is the cell's bid for the `new` channel, less that for the `old` one."""

    cell: str
    old: int | None
    new: int | None
    gain: float


class Deal(NamedTuple):
    """A step of the trade with this random number. A cell that agrees gives only its own move."""

    step: Literal["propose", "agree", "commit"]
    trade: int
    moves: tuple[Move, ...]

    @property
    def gain(self) -> float:
        return sum(move.gain for move in self.moves)

    @property
    def rank(self) -> tuple[float, int]:
        """Of two proposals that need one cell, the higher goes ahead."""
        return self.gain, self.trade

    def move_of(self, cell: str) -> Move | None:
        return next((move for move in self.moves if move.cell == cell), None)

    @property
    def body(self) -> dict[str, Any]:
        return self._asdict() | {"moves": [move._asdict() for move in self.moves]}


def understand(channels: int, body: Any) -> tuple[ClaimMessage, Terms | None] | Deal | None:
    """A claim without terms is of a neighbor that seeks the stable allocation."""
    if type(body) is dict and "trade" in body:
        return _deal(channels, body)
    if not (claim := understand_claim(channels, body)):
        return None
    terms = shaped(body, Terms)
    is_sound = (
        terms
        and len(terms.bids) == channels
        and len(terms.near) == len(terms.held)
        and all(bid is None or is_rate(bid) for bid in terms.bids)
    )
    return claim, terms if is_sound else None


def _deal(channels: int, body: Any) -> Deal | None:
    deal = shaped(body, Deal)
    if (
        not deal
        or not 1 <= len({move.cell for move in deal.moves}) == len(deal.moves) <= MOST_MOVES
    ):
        return None
    for move in deal.moves:
        if not is_rate(move.gain) or not (move.new is None or 1 <= move.new <= channels):
            return None
    return deal
