"""DSEE, the deterministic sequencing of exploration and exploitation of Liu, Liu and Zhao."""

import math
from dataclasses import dataclass
from typing import Literal

from agents.policies.allocation.holder import ChannelHolder
from agents.policies.allocation.preference import ranked
from agents.policies.baselines.offsets import RankSettings, sample_in_turn, take_offset
from agents.policies.smile.estimates import Estimates
from agents.policy import ALL_HELP, Policy, require
from wire.log.events import Phase
from wire.messages.radio import Seen


class Dsee(Policy):
    # With `allocation: stable`, cells meet on a schedule that they count from their own start.
    does_not_promise = "join", "restart", "add_edge"

    @dataclass(frozen=True)
    class Settings(RankSettings):
        # The paper's D: samples of each channel, per unit of ln t.
        exploration: float = 8.0
        # `stable` puts SMILE's allocation in place of random ranks.
        allocation: Literal["ranks", "stable"] = "ranks"

        def __post_init__(self) -> None:
            super().__post_init__()
            require(self.exploration >= 0, "exploration cannot be negative")
            require(not self.players or self.allocation == "ranks", "players applies only to ranks")

        @property
        def relies_on(self) -> tuple[str, ...]:
            return ALL_HELP if self.allocation == "stable" else ("clock",)

    async def run(self) -> None:
        radio = self.radio
        estimates = self.estimates = Estimates(radio.channels)
        holder = ChannelHolder(radio, "messages", 1)
        offset = self.rank = await take_offset(radio)
        explorations = exploitations = 0
        while True:
            radio.record(Phase("exploration", "the channels are short of samples"))
            while not explorations or self.is_short(explorations):
                await sample_in_turn(radio, estimates, offset, 4**explorations)
                explorations += 1
            if self.settings.allocation == "stable":
                await holder.agree(estimates.means)
            radio.record(Phase("exploitation", "the channels have samples enough"))
            while True:
                slots = 2 * 4**exploitations
                exploitations += 1
                if self.settings.allocation == "stable":
                    await self.use(holder.channel, slots)
                else:
                    await self.use_a_rank(ranked(estimates.means), radio.slot + slots)
                if self.is_short(explorations):
                    break

    def is_short(self, explorations: int) -> bool:
        needed: float = self.settings.exploration * math.log(self.radio.slot)
        return int(4**explorations - 1) // 3 <= needed

    async def use_a_rank(self, order: list[int], until: int) -> None:
        radio = self.radio
        ranks = self.settings.ranks(radio)
        while radio.slot < until:
            seen = await self.use(order[self.rank % ranks], until - radio.slot, radio.meeting)
            if seen.met:
                self.rank = int(radio.random.random() * ranks)

    async def use(self, channel: int | None, slots: int, *wake: str) -> Seen:
        """Exploitation's samples improve the estimates, but do not count toward exploration."""
        seen = await self.radio.transmit(channel, slots, wake=wake)
        if channel:
            self.estimates.add(channel, seen.samples, seen.total)
        return seen
