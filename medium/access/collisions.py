"""Neighbors on one channel both earn nothing, and any other cell earns its channel's rate."""

import math
from collections.abc import Callable, Collection, Sequence

from medium.access.interface import Stretch
from medium.clock import Clock
from medium.traffic.queues import Queues
from wire.log.events import Collision
from wire.messages.setup import Setup

LOGGED_COLLISIONS = 10_000


class Collisions:
    def __init__(self, setup: Setup, clock: Clock, queues: Queues | None) -> None:
        self.wake, self.collides = "collision", True
        self.means: Sequence[float] = ()
        self._names, self._clock, self._queues = setup.cells, clock, queues
        self._sense_collided = setup.constants.sense_collided
        self._left_to_log = LOGGED_COLLISIONS if setup.logs else 0

    def meet(self, cell: int, channel: int, rivals: Collection[int]) -> None:
        if self._left_to_log:
            self._left_to_log -= 1
            names = [self._names[one] for one in (cell, *sorted(rivals))]
            self._clock.log(Collision(channel, names))

    def retune(
        self, moved: list[int], channels: list[int], cut: Callable[[int], None]
    ) -> list[int]:
        return []

    def sample(self, stretch: Stretch, began: int, slots: int) -> float:
        collided = stretch.meets_neighbor
        if collided:
            stretch.collided += slots
            if not self._sense_collided:
                return 0.0
        if self._queues and not collided:
            path, stretch.last_state = stretch.rates.path(began, slots)
            total, stretch.last_rate = math.fsum(path), path[-1]
            self._queues.rates(stretch.cell, began)[:slots] = path
        else:
            total, stretch.last_state, stretch.last_rate = stretch.rates.observe(began, slots)
        stretch.samples += slots
        stretch.total += total
        if collided:
            return 0.0
        stretch.earned += total
        return total

    def step_away(self, cell: int, slots: int) -> None:
        """Its neighbors are rid of it at once."""

    def begin_block(self) -> None:
        """Rates go to the queues as they are sampled."""

    def watch(self, cell: int, listener: int) -> Callable[[], float]:
        return lambda: 1.0

    def most_busy(self, senders: int) -> float:
        return 1.0
