"""Cells take turns as in `airtime`, and each earns what its queue really sends.

With Poisson arrivals a cell's load hardly varies, so the field's answer for the mean loads serves
its queue. With bursts, a cell is served as if it were alone, and is slowed by each rival for as
long as that one has packets. docs/internals/frames.md says how those slowdowns add up.
"""

import math
from collections.abc import Callable, Sequence
from operator import mul

import numpy as np

from medium.access.airtime import Airtime, Happened
from medium.channels.sources import MarkovRates, Sources
from medium.clock import Clock
from medium.geometry import Geometry
from medium.readings import Readings
from medium.traffic.kernel import lasting
from medium.traffic.queues import Queues
from physics.frames.field import FrameField
from physics.frames.pairs import Pairs
from physics.units import Array
from wire.messages.physical import FLOOR_MBPS
from wire.messages.setup import Setup


class QueuedAirtime(Airtime):
    def __init__(
        self,
        setup: Setup,
        clock: Clock,
        geometry: Geometry,
        sources: Sources,
        readings: Readings,
        queues: Queues,
    ) -> None:
        super().__init__(setup, clock, geometry, sources, readings)
        self._queues, queues.go_together = queues, True
        # A stored scenario may have traffic without frames, and then no pair can be played.
        is_on_off = setup.traffic is not None and setup.traffic.arrivals == "on-off"
        self._has_bursts = is_on_off and setup.constants.has_frames
        self._pairs: Pairs | None = None
        # The channel that each cell sends on, and its rate in each state before any slowdown.
        self._channels = [0 for _ in setup.cells]
        self._service: dict[int, Array] = {}
        # The totals of each cell's queue when it was last sampled.
        self._sampled = [Happened(0.0, 0.0, 0.0) for _ in setup.cells]

    def retune(
        self, moved: list[int], channels: list[int], cut: Callable[[int], None]
    ) -> list[int]:
        field, now = self._field, self._clock.slot
        changed = super().retune(moved, channels, cut)
        switched = [cell for cell in moved if channels[cell] != self._channels[cell]]
        if self._field is not field:
            self._pairs = None
        for cell in {*changed, *switched}:
            self._queues.serve(cell, now)
            self._channels[cell] = channels[cell]
            if channels[cell]:
                self._sampled[cell] = self._totals(cell)
                self._service[cell] = self._prepare(cell)
            else:
                self._queues.set_rivals(cell, [])
            self._plan_rates(cell)
        return changed

    def begin_block(self) -> None:
        for cell, channel in enumerate(self._channels):
            if channel:
                self._plan_rates(cell)

    def watch(self, cell: int, listener: int) -> Callable[[], float]:
        clock, queues, aired = self._clock, self._queues, self._queues.records["aired"]
        queues.serve(cell, began := clock.slot)
        before, left = aired.item(cell), 1.0 if self._has_bursts else self._air_left(cell, listener)

        def share() -> float:
            queues.serve(cell, clock.slot)
            return min(1.0, float(aired.item(cell) - before) / (clock.slot - began) / left)

        return share

    def _prepare(self, cell: int) -> Array:
        """Tells the cell's queue of its airtime and its rivals. Returns its rate in each state."""
        field, queue = self._field, self._queues.records[cell]
        if not self._has_bursts:
            queue["full_airtime"] = field.time_sensed(cell) / (self._backlogged(cell) or 1)
            steady: Array = field.service[cell].flatten()
            return steady
        assert isinstance(field, FrameField)
        self._pairs = self._pairs or Pairs(field)
        alone, rivals = self._pairs.around(cell)
        service = field.by_state(np.array([cell]), np.array([alone.mbps]))
        states, free = service.shape[2], self._geometry.coverage.free[cell, field.plan[cell] - 1]
        usual = math.fsum(lasting(one.slowdown, self._backlogged(one.cell)) for one in rivals)
        mean = self._geometry.coverage.mean(
            np.array([cell]), field.plan[[cell]] - 1, service
        ).item()
        kept = max(field.capacity[cell], FLOOR_MBPS) / max(mean, FLOOR_MBPS)
        # The field's capacity is only a guess for a cell that has air to spare.
        queue["correction"] = (kept * (1 + usual)) ** self._backlogged(cell) ** 2
        queue["usual_slowdown"] = max(1.0, usual)
        queue["full_airtime"] = alone.airtime
        self._queues.set_rivals(cell, rivals)
        # The queue adds what it senses of other cells.
        busy = np.repeat(1 - free, states).tolist()
        self._per_state[cell] = self._per_state[cell]._replace(busy=busy)
        return service.ravel()

    def _backlogged(self, cell: int) -> float:
        """The share of the time in which it has something to send, at the mean loads."""
        means, capacity = self._field.means.item(cell), self._field.capacity.item(cell)
        return float(means / capacity) if capacity else 1.0

    def _plan_rates(self, cell: int) -> None:
        """Up to the end of the block."""
        now, channel = self._clock.slot, self._channels[cell]
        rates = self._queues.rates(cell, now)
        if not channel:
            rates[:] = 0
        elif isinstance(chain := self._sources.rates[cell][channel], MarkovRates):
            rates[:] = self._service[cell].take(chain.foresee(now, len(rates)))
        else:
            rates[:] = self._service[cell][0]

    def _happened(self, cell: int, visits: Sequence[int], until: int) -> Happened:
        self._queues.serve(cell, until)
        before, now = self._sampled[cell], self._totals(cell)
        self._sampled[cell] = now
        busy = math.fsum(map(mul, visits, self._per_state[cell].busy))
        sensed = (now.busy - before.busy) * (1 - busy / sum(visits))
        return Happened(now.earned - before.earned, now.airtime - before.airtime, busy + sensed)

    def _totals(self, cell: int) -> Happened:
        queue = self._queues.records[cell]
        return Happened(float(queue["sent"]), float(queue["aired"]), float(queue["sensed"]))
