"""Cells of a physical radio take turns or interfere, and never collide.

What a cell gets depends only on who is on which channel. So a segment is also cut where another
cell's change of channel changes this one's rates, and a quiet stretch still costs one draw.
"""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from operator import mul
from typing import NamedTuple

from medium.access.interface import Stretch
from medium.channels.sources import MarkovRates, Sources
from medium.clock import ACT, Clock
from medium.geometry import Geometry
from medium.readings import Readings
from physics.fields import field_of
from physics.frames.field import FrameField
from physics.frames.site import USUAL
from wire.messages.setup import Setup

# Others gain next to nothing by so short an absence, and to play the air anew would be dear. In a
# network that is played in tiles, it would be dearer still.
_BRIEF_SECONDS, _BRIEF_SECONDS_IN_TILES = 0.25, 1.0
_LEAST_AIR = 0.01


class _PerState(NamedTuple):
    """For each state: what a cell gets, and the channel's busy share."""

    rates: Sequence[float]
    busy: Sequence[float]


class Happened(NamedTuple):
    """Sums over some slots: the cell's rates, its time on the air, and that of those it senses."""

    earned: float
    airtime: float
    busy: float


class Airtime:
    """Every cell always has data to send."""

    def __init__(
        self, setup: Setup, clock: Clock, geometry: Geometry, sources: Sources, readings: Readings
    ) -> None:
        self.wake, self.collides = "shared", False
        self._means = [0.0 for _ in setup.cells]
        self.means: Sequence[float] = self._means
        self._constants, self._clock = setup.constants, clock
        self._geometry, self._sources, self._readings = geometry, sources, readings
        self._field = field_of(geometry.coverage, USUAL)
        self._per_state: dict[int, _PerState] = {}
        # Cells that the field still has on their channels, and the slot at which each is due back.
        self._away: dict[int, int] = {}

    def meet(self, cell: int, channel: int, rivals: Collection[int]) -> None:
        """That is the usual thing here, and not worth a line in the log."""

    def step_away(self, cell: int, slots: int) -> None:
        clock, field = self._clock, self._field
        if not isinstance(field, FrameField) or cell in self._away:
            return
        longest = _BRIEF_SECONDS_IN_TILES if field.has_tiles else _BRIEF_SECONDS
        if slots * self._constants.slot_seconds <= longest:
            self._away[cell] = clock.boundary + slots
            # If it is switched off meanwhile, nothing else happens then.
            clock.at(self._away[cell] * clock.minislots, ACT, lambda: None)

    def begin_block(self) -> None:
        """There are no queues."""

    def retune(
        self, moved: list[int], channels: list[int], cut: Callable[[int], None]
    ) -> list[int]:
        cells: Iterable[int] = moved
        if self._away:
            away, now = self._away, self._clock.slot
            back = [cell for cell, due in away.items() if due <= now or channels[cell]]
            for cell in back:
                del away[cell]
            cells = [*(cell for cell in moved if cell not in away), *back]
        if self._field.coverage is not self._geometry.coverage:
            self._field = field_of(self._geometry.coverage, USUAL)
            cells = range(len(channels))
        field = self._field
        states, changed = field.rates.shape[2], field.tune({cell: channels[cell] for cell in cells})
        for cell in changed:
            if field.plan[cell]:
                cut(cell)
                off, on = field.busy[cell].tolist()
                rates = field.rates[cell].ravel().tolist()
                self._per_state[cell] = _PerState(rates, [off] * states + [on] * states)
                self._means[cell] = field.means.item(cell)
        return changed

    def sample(self, stretch: Stretch, began: int, slots: int) -> float:
        cell, chain, rates = stretch.cell, stretch.rates, self._per_state[stretch.cell].rates
        if isinstance(chain, MarkovRates):
            visits = [0] * len(rates)
            state = chain.observe(began, slots, visits)[1] - 1
        else:
            visits, state = [slots], 0
        earned, airtime, busy = self._happened(cell, visits, began + slots)
        stretch.earned += earned
        stretch.busy += busy
        stretch.shared += slots * stretch.meets_neighbor
        if tally := stretch.tally:
            assert isinstance(self._field, FrameField)
            tally.slots += slots
            tally.airtime += airtime
            tally.retried += airtime * self._field.retries.item(cell)
        if self._constants.is_access_point:
            stretch.samples += slots
            stretch.total += earned
            stretch.last_rate = earned / slots
        elif self._constants.sense_collided:
            rates = self._sources.law(cell, stretch.channel).values
            _sense(stretch, slots, math.fsum(map(mul, visits, rates)), state, rates[state])
        elif not stretch.meets_neighbor:
            _sense(stretch, slots, earned, state, rates[state])
        return earned

    def watch(self, cell: int, listener: int) -> Callable[[], float]:
        share = min(1.0, self._field.time_sensed(cell) / self._air_left(cell, listener))
        return lambda: share

    def _air_left(self, cell: int, listener: int) -> float:
        """A cell that has more to send takes the air that the field gives an absent listener."""
        field, physical = self._field, self._geometry.physical
        if (
            listener not in self._away
            or not field.plan[listener]
            or field.capacity[cell] > field.offered[cell]
        ):
            return 1.0
        theirs, own = (physical.channel(field.plan[one] - 1) for one in (listener, cell))
        return max(_LEAST_AIR, 1 - field.time_sensed(listener)) if own[0] in theirs else 1.0

    def most_busy(self, senders: int) -> float:
        return self._field.most_busy(senders)

    def _happened(self, cell: int, visits: list[int], until: int) -> Happened:
        """`visits` has the slots in each state, since the cell was last sampled."""
        rates, busy = self._per_state[cell]
        earned, waited = math.fsum(map(mul, visits, rates)), math.fsum(map(mul, visits, busy))
        slots, airtime = sum(visits), self._field.time_sensed(cell)
        if self._constants.is_access_point and airtime and waited:
            # The field has means, but it is chance who wins each turn.
            used = airtime + waited / slots
            won = used * self._readings.share(cell, airtime / used, slots)
            return Happened(earned * won / airtime, slots * won, slots * (used - won))
        return Happened(earned, slots * airtime, waited)


def _sense(stretch: Stretch, slots: int, total: float, state: int, rate: float) -> None:
    stretch.samples += slots
    stretch.total += total
    stretch.last_state, stretch.last_rate = state + 1, rate
