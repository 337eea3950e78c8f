"""Cells of a physical radio take turns or interfere, and never collide.

What a cell gets depends only on who is on which channel. So a segment is also cut where another
cell's change of channel changes this one's rates, and a quiet stretch still costs one draw.
"""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from operator import mul
from typing import NamedTuple

import numpy as np

from medium.access.interface import Stretch
from medium.channels.sources import MarkovRates, Sources
from medium.geometry import Geometry
from medium.traffic.queues import Queue
from physics.fields import field_of
from physics.frames.site import USUAL
from wire.messages.setup import Setup


class _PerState(NamedTuple):
    """For each state: what a cell gets, what it could, and the channel's busy share."""

    rates: Sequence[float]
    service: Sequence[float]
    busy: Sequence[float]


class Airtime:
    def __init__(
        self, setup: Setup, geometry: Geometry, sources: Sources, queues: list[Queue]
    ) -> None:
        self.wake, self.collides = "shared", False
        self._means = [0.0 for _ in setup.cells]
        self.means: Sequence[float] = self._means
        self._geometry, self._sources, self._queues = geometry, sources, queues
        self._sense_collided = setup.constants.sense_collided
        self._field = field_of(geometry.coverage, USUAL)
        self._per_state: dict[int, _PerState] = {}

    def meet(self, cell: int, channel: int, rivals: Collection[int]) -> None:
        """That is the usual thing here, and not worth a line in the log."""

    def retune(
        self, moved: list[int], channels: list[int], cut: Callable[[int], None]
    ) -> list[int]:
        cells: Iterable[int] = moved
        if self._field.coverage is not self._geometry.coverage:
            self._field = field_of(self._geometry.coverage, USUAL)
            cells = range(len(channels))
        field = self._field
        states = field.rates.shape[2]
        senders = [c for c in field.tune({cell: channels[cell] for cell in cells}) if channels[c]]
        for cell in senders:
            cut(cell)
            off, on = field.busy[cell].tolist()
            rates = field.rates[cell].ravel().tolist()
            service = field.service[cell].ravel().tolist() if self._queues else rates
            self._per_state[cell] = _PerState(rates, service, [off] * states + [on] * states)
            self._means[cell] = field.means.item(cell)
        return senders

    def sample(self, stretch: Stretch, began: int, slots: int) -> float:
        chain = stretch.rates
        rates, service, busy = self._per_state[stretch.cell]
        if self._queues:
            states = chain.states(began, slots) if isinstance(chain, MarkovRates) else [0] * slots
            self._queues[stretch.cell].send(began, [*map(service.__getitem__, states)])
            visits, state = np.bincount(states).tolist(), states[-1]
        elif isinstance(chain, MarkovRates):
            visits = [0] * len(rates)
            state = chain.observe(began, slots, visits)[1] - 1
        else:
            visits, state = [slots], 0
        earned = math.fsum(map(mul, visits, rates))
        stretch.earned += earned
        stretch.busy += math.fsum(map(mul, visits, busy))
        stretch.shared += slots * stretch.meets_neighbor
        if self._sense_collided:
            rates = self._sources.law(stretch.cell, stretch.channel).values
        elif stretch.meets_neighbor:
            return earned
        stretch.samples += slots
        stretch.total += math.fsum(map(mul, visits, rates))
        stretch.last_state, stretch.last_rate = state + 1, rates[state]
        return earned

    def airtime(self, cell: int) -> float:
        return self._field.time_sensed(cell)

    def most_busy(self, senders: int) -> float:
        return self._field.most_busy(senders)
