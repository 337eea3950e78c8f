"""RCA, the regenerative cycle algorithm of Tekin and Liu, with a random rank for each cell."""

import math
from dataclasses import dataclass

from agents.policies.allocation.preference import ranked
from agents.policies.baselines.offsets import RankSettings
from agents.policies.smile.estimates import Estimates
from agents.policy import Policy, require

_LONGEST_WAIT = 1000


class Rca(Policy):
    relies_on = ("samples",)

    @dataclass(frozen=True)
    class Settings(RankSettings):
        # The paper's L, as a share of the highest rate squared.
        exploration: float = 0.128

        def __post_init__(self) -> None:
            super().__post_init__()
            require(self.exploration >= 0, "exploration cannot be negative")

    async def run(self) -> None:
        radio = self.radio
        self.estimates = Estimates(radio.channels)
        self.anchors: dict[int, int | None] = dict.fromkeys(radio.channels)
        weight = self.settings.exploration * radio.max_rate**2
        means, samples = self.estimates.means, self.estimates.samples
        rank = self.draw_rank()
        while True:
            if unseen := [channel for channel in radio.channels if not samples[channel]]:
                channel = unseen[int(radio.random.random() * len(unseen))]
            else:
                bonus = weight * math.log(sum(samples.values()))
                indexes = {c: mean + math.sqrt(bonus / samples[c]) for c, mean in means.items()}
                channel = ranked(indexes)[rank]
            if await self.block(channel):
                rank = self.draw_rank()

    def draw_rank(self) -> int:
        return int(self.radio.random.random() * self.settings.ranks(self.radio))

    async def block(self, channel: int) -> bool:
        """Wait for the anchor state, and record one cycle from it. True if any slot collided."""
        radio, anchor = self.radio, self.anchors[channel]
        wake = () if radio.constants.sense_collided else (radio.meeting,)
        wait = await radio.transmit(
            channel, _LONGEST_WAIT if anchor else 1, until_state=anchor, wake=wake
        )
        if wait.samples:
            anchor = self.anchors[channel] = wait.last_state
            cycle = await radio.transmit(channel, _LONGEST_WAIT, until_state=anchor, wake=wake)
            # The cycle holds the anchor's slot, and not the slot of its return.
            total = wait.last_rate + cycle.total - cycle.last_rate
            self.estimates.add(channel, cycle.samples, total)
            return bool(wait.met or cycle.met)
        return True
