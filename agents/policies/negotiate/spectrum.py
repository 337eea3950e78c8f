"""Channels as parts of 20 MHz, and how much of one falls into another."""

from functools import lru_cache
from typing import NamedTuple

from wire.messages.setup import Constants

# The centers of a channel's parts, in MHz. The first is its primary.
Parts = tuple[int, ...]
_PART_MHZ = 20
# The share of a sender's power that leaks, and the level from which that is worth counting.
_LEAK, LOUD_DBM = 0.003, -70


class Overlap(NamedTuple):
    """The shares of a sender's power that fall on a cell's primary, and on all of its channel."""

    on_primary: float
    in_all: float
    # The share of the cell's width that it can use without meeting the sender.
    clear: float
    # Whether the cell can decode the sender's frames. Otherwise they are only energy to it.
    decodes: bool


@lru_cache(maxsize=8)
def parts_by_channel(constants: Constants) -> dict[int, Parts]:
    """Channels that are not Wi-Fi's lie too far apart to disturb each other."""
    return {
        channel: tuple(map(round, constants.parts(channel))) or (2 * _PART_MHZ * channel,)
        for channel in range(1, constants.channels + 1)
    }


@lru_cache(maxsize=10_000)
def overlap(own: Parts, theirs: Parts, is_loud: bool = False) -> Overlap | None:
    """A sender that `is_loud` also leaks into the channels next to its own."""
    shares = [
        sum(max(0.0, 1 - abs(mhz - other) / _PART_MHZ) for other in theirs) / len(theirs)
        for mhz in own
    ]
    if not any(shares):
        is_next = any(abs(mhz - other) == _PART_MHZ for mhz in own for other in theirs)
        return Overlap(0.0, _LEAK, 1.0, False) if is_loud and is_next else None
    # A wide channel falls back to its first half, and then to the first half of that.
    clear = len(own)
    while any(shares[:clear]):
        clear //= 2
    return Overlap(shares[0], sum(shares), clear / len(own), own[0] in theirs)
