"""`Earnings` where neighbors on one channel collide. A clear slot pays its channel's mean."""

from collections.abc import Sequence
from typing import Any

from coordinator.scoring.closing import STEADY, Closing, pairs
from coordinator.scoring.earnings import Earned, Ending
from coordinator.scoring.yardstick import Yardstick
from coordinator.truth.world import Allocation, World
from wire.messages.session import Reading


class CollidingEarnings:
    def __init__(self, world: World) -> None:
        self._world = world

    def held(self, declared: int, used: int) -> int:
        return declared if declared >= 0 else used

    def preferences(self, held: Allocation, declared: Sequence[int]) -> list[Allocation]:
        return [held]

    def owned(self, held: Allocation, stable: Allocation) -> Allocation:
        return held

    def over(
        self, reading: Reading, span: int, yardstick: Yardstick, earlier: list[float]
    ) -> Earned:
        dues = yardstick.rates
        if yardstick.is_tied:
            # Cells that trade equal places between two readings fall short of neither.
            newest = [usage[-2] if usage else 0 for usage in reading.usage]
            dues = [*map(min, earlier, dues, yardstick.rates_nearest_to(newest))]
        mean_of, rates, shortfalls = self._world.means.item, [], []
        total = regret = 0.0
        for cell, usage in enumerate(reading.usage):
            target, due, own, unused = yardstick.rates[cell], dues[cell], 0.0, span
            shortfall = 0.0
            # This runs for each cell and reading, and most cells have used one channel.
            for channel, slots in (usage,) if len(usage) == 2 else pairs(usage):
                mean = mean_of(cell, channel - 1)
                total += slots * mean
                own += slots * mean
                regret += slots * (target - mean)
                if mean < due:
                    shortfall += slots * (due - mean)
                unused -= slots
            regret += unused * target
            shortfalls.append(shortfall + unused * due)
            rates.append(own / span)
        return Earned(rates, total, regret, shortfalls)

    def at_the_end(self, closing: Closing) -> Ending:
        world, held, uses = self._world, closing.allocation, closing.uses
        rates, collisions = world.final_rates(held), {}
        for cell, use in enumerate(uses):
            if cell in world.absent:
                continue
            neighbors = world.neighbors[cell] - world.absent
            if cell in closing.hopping or not closing.hopping.isdisjoint(neighbors):
                # No one allocation says what is earned here, so count it slot by slot.
                means = world.means[cell].tolist()
                rates[cell] = sum(means[c - 1] * n for c, n in use.clear.items()) / use.slots
                is_often = use.collided.total() > (1 - STEADY) * use.slots
                met = [n for n in neighbors if is_often and use.collided & uses[n].collided]
            else:
                met = [n for n in neighbors if held[cell] and held[n] == held[cell]]
            if met:
                collisions[cell] = sorted(met)
        return Ending(rates, collisions)

    def alone(self, held: Allocation) -> list[float | None]:
        return self._world.means_under(held)

    def frame(self, reading: Reading, rates: list[float]) -> dict[str, Sequence[float]]:
        return {}

    def figures(self, held: Allocation) -> dict[str, Any]:
        return {}
