"""The air of a physical radio on which cells take turns or interfere, and never collide.

What a cell gets depends only on who is on which channel. So a segment is also cut where another
cell's change of channel changes this one's rates, and a quiet stretch still costs one draw.
"""

import math
from collections.abc import Sequence
from operator import mul

import numpy as np

from medium.air import Air
from medium.clock import Clock
from medium.meter import Meter
from medium.sources import MarkovRates
from medium.station import Station
from physics.coverage import Coverage
from physics.field import Field
from wire.plan import Change, Plan, Source
from wire.radio import Transmit

# For each state of the chain: the rate that a cell gets, and the channel's busy share.
_Lot = tuple[Sequence[float], list[float]]


class SharedAir(Air):
    meeting = "shared"

    def __init__(self, plan: Plan, clock: Clock, meter: Meter, stations: list[Station]) -> None:
        super().__init__(plan, clock, meter, stations)
        assert plan.physical
        self._physical, self._stations = plan.physical, stations
        self._field: Field | None = None
        self._lots: dict[Station, _Lot] = {}
        self._replaced: dict[tuple[Station, int], Source] = {}

    def begin(self, station: Station, action: Transmit) -> None:
        super().begin(station, action)
        self.disturbed.add(station)

    def end(self, station: Station) -> None:
        super().end(station)
        self.disturbed.add(station)

    def rearrange(self, change: Change) -> None:
        super().rearrange(change)
        self._physical, self._field = change.applied_to(self._physical), None
        self.disturbed.update(self._stations)

    def replace_source(self, station: Station, channel: int, source: Source) -> None:
        super().replace_source(station, channel, source)
        self._replaced[station, channel] = source

    def settle(self) -> None:
        if self._field is None:
            self._field = Field(Coverage(self._physical, self._plan.seed, self._plan.cells))
        field = self._field
        states = field.rates.shape[2]
        for cell in field.tune({station.index: station.channel for station in self.disturbed}):
            station = self._stations[cell]
            if station.channel:
                self._close_segment(station)
                off, on = field.busy[cell].tolist()
                self._lots[station] = (
                    field.rates[cell].ravel().tolist(),
                    [off] * states + [on] * states,
                )
                station.mean = field.means.item(cell)
                self.surveys.note(station)
        super().settle()

    def _airtime(self, cell: int) -> float:
        assert self._field
        rho, takes_turns = self._physical.rho, self._physical.access == "share"
        return float(self._field.airtime[cell]) * (rho / (1 + rho) if takes_turns else 1)

    def _sample(self, station: Station, began: int, slots: int) -> None:
        channel = station.channel
        chain = station.rates.get(channel) or self._rates(station)
        rates, busy = self._lots[station]
        if station.queue:
            states = chain.states(began, slots) if isinstance(chain, MarkovRates) else [0] * slots
            station.queue.send(began, [*map(rates.__getitem__, states)])
            visits, state = np.bincount(states).tolist(), states[-1]
        elif isinstance(chain, MarkovRates):
            visits, state = chain.visit(began, slots)
        else:
            visits, state = [slots], 0
        earned = math.fsum(map(mul, visits, rates))
        station.earned += earned
        station.lifetime_earned += earned
        station.busy += math.fsum(map(mul, visits, busy))
        station.shared += slots * station.accompanied
        if self._sense_collided:
            source = self._replaced.get((station, channel))
            rates = (source or self._plan.sources[station.index][channel - 1]).values
        elif station.accompanied:
            return
        station.samples += slots
        station.total += math.fsum(map(mul, visits, rates))
        station.last_state, station.last_rate = state + 1, rates[state]
