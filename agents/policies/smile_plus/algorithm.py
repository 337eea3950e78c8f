"""smile-plus: learns while it earns, and deals only with its neighbors.

It has a learner for each kind of radio. Where neighbors collide, a `Bidder` seeks the stable
allocation, or with `goal: sum` the largest sum. Where they share a channel, an `Annealer` seeks the
largest geometric mean of rates.
"""

import math
from dataclasses import dataclass

from agents.plain_data import as_rate
from agents.policies.allocation.preference import bidding
from agents.policies.smile.spread import PATIENCE
from agents.policies.smile_plus.annealer import Annealer
from agents.policies.smile_plus.bidder import Bidder
from agents.policies.smile_plus.bids import OptimisticMeans
from agents.policies.smile_plus.claims import Claims
from agents.policies.smile_plus.means import Means
from agents.policies.smile_plus.trades import Trades
from agents.policy import Policy, require
from agents.radio import Radio
from agents.traits import Traits
from wire.log.events import Goal, Knowledge
from wire.messages.physical import FLOOR_MBPS


class SmilePlus(Policy):
    """A subclass may override `bid`, `worth` and `run`, and call `estimate`."""

    relies_on = ("samples",)

    @dataclass(frozen=True)
    class Settings:
        confidence: float = 1.0
        memory: int | None = None
        patience: int = PATIENCE
        notice: bool = True
        goal: Goal = "stable"

        def __post_init__(self) -> None:
            require(0 <= self.confidence <= 1e6, "confidence must be from 0 to 10^6")
            require(self.memory is None or self.memory >= 100, "memory must be at least 100 slots")
            require(self.patience >= 0, "patience cannot be negative")

        @property
        def traits(self) -> Traits:
            return Traits(
                leaves_bad_channels=True,
                seeks_best_plan=True,
                seeks_largest_sum=self.goal == "sum",
                patience=self.patience,
            )

    def __init__(self, radio: Radio, settings: Settings) -> None:
        super().__init__(radio, settings)
        self._learner = _learner_for(self)

    def bid(self, channel: int, estimate: float) -> float:
        """Where neighbors collide: what the cell bids for a channel. `estimate` is optimistic."""
        return estimate

    def worth(self, rate: float) -> float:
        """Where neighbors share: what a rate is worth to the cell. Cells seek the largest sum."""
        return math.log(max(FLOOR_MBPS, rate))

    def estimate(self, channel: int) -> float:
        """The mean of the cell's samples of a channel."""
        return self._learner.means.mean(channel)

    async def run(self) -> None:
        await self._learner.run()

    def stopping(self) -> None:
        channels, means = self.radio.channels, self._learner.means
        self.radio.sum_up(Knowledge([*map(means.mean, channels)], [*map(means.samples, channels)]))


def _learner_for(policy: SmilePlus) -> Annealer | Bidder:
    radio, settings = policy.radio, policy.settings
    if radio.constants.shares:
        means = Means(radio, settings.memory, settings.notice)
        return Annealer(radio, means, lambda rate: as_rate(policy.worth(rate), "a worth"))
    optimistic = OptimisticMeans(
        radio, settings.memory, settings.notice, settings.confidence, settings.patience
    )
    claims = Trades(radio) if settings.goal == "sum" else Claims(radio)
    return Bidder(radio, optimistic, claims, bidding(policy, SmilePlus))
