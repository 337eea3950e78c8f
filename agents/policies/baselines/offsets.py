"""How baselines keep out of each other's way: offsets that color the graph, and ranks."""

from dataclasses import dataclass

from agents.policies.smile.estimates import Estimates
from agents.policy import require
from agents.radio import Radio


async def take_offset(radio: Radio) -> int:
    """An offset from 0 that no neighbor has, given channels enough. All cells end together."""
    count = len(radio.channels)
    end = radio.slot + 4 * count + 8
    while True:
        offset = int(radio.random.random() * count)
        if not (await radio.transmit(offset + 1)).met and radio.slot < end:
            await radio.transmit(offset + 1, end - radio.slot)
        if radio.slot >= end:
            return offset


async def sample_in_turn(radio: Radio, estimates: Estimates, first: int, slots: int) -> None:
    """Every channel for `slots`, from the one at offset `first`, so that offsets do not collide."""
    for part in range(len(radio.channels)):
        channel = (first + part) % len(radio.channels) + 1
        seen = await radio.transmit(channel, slots)
        estimates.add(channel, seen.samples, seen.total)


@dataclass(frozen=True)
class RankSettings:
    """For policies whose players share out the best channels by rank."""

    # As designed, every player knows how many there are. Ours count only their neighbors.
    players: int | None = None

    def __post_init__(self) -> None:
        require(self.players is None or self.players >= 1, "players must be at least 1")

    def ranks(self, radio: Radio) -> int:
        return min(self.players or len(radio.neighbors) + 1, len(radio.channels))
