"""The stable allocation that one period of a run is scored against."""

import math

from coordinator.truth.world import Allocation, World


class Yardstick:
    """With tied means several are stable, and it follows the one nearest to the cells' own."""

    def __init__(self, world: World) -> None:
        self._world = world
        # The stable allocation with no preference.
        self.first = self.stable = world.stable_allocation()
        self.rates = world.rates(self.stable)
        self.is_tied = bool(world.tied(self.stable))
        # The sum of another stable allocation, once the run has met one that differs.
        self.other_sum: float | None = None
        self._followed: tuple[list[int], ...] = ()

    @property
    def sum_rate(self) -> float:
        return math.fsum(self.rates)

    def follow(self, *preferred: Allocation) -> float:
        """Returns by how much the sum rate has risen."""
        wishes = tuple(map(list, preferred))
        if not self.is_tied or wishes == self._followed:
            return 0.0
        before, self._followed = self.sum_rate, wishes
        self.stable = self._world.stable_allocation(*wishes, self.stable)
        self.rates = self._world.rates(self.stable)
        if math.isclose(before, self.sum_rate):
            return 0.0
        self.other_sum = before
        return self.sum_rate - before

    def rates_nearest_to(self, allocation: list[int]) -> list[float]:
        """Those of the stable allocation that it would follow this one with."""
        if not self.is_tied or (allocation,) == self._followed:
            return self.rates
        return self._world.rates(self._world.stable_allocation(allocation, self.stable))
