"""What each cell would get on each channel with no other cell on the air.

A (cell, channel) pair's chain has the fading states with its strongest outside network off, and
then the same states with that network on. Where no outside network matters, it has only the first.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from physics.propagation import Pairs, Propagation
from physics.rates import rate_at
from physics.timing import turn
from physics.units import Array, Indexes, linear
from physics.wifi_channels import overlap, sensed
from wire.physical import Physical


class Coverage:
    """Arrays have a row a cell and a column a channel, from 0. A last axis of 2 is off and on."""

    def __init__(self, physical: Physical, seed: int, names: Sequence[str]) -> None:
        self.physical, self.seed, self.names = physical, seed, names
        bands = sorted(set(physical.ghz))
        self.bands = [Propagation(physical, ghz, seed, names) for ghz in bands]
        self.band_of = np.array([bands.index(ghz) for ghz in physical.ghz])
        self.signal = np.column_stack([band.signal for band in self.bands])[:, self.band_of]
        self.sense = float(linear(physical.sense_dbm))
        self.noise = float(linear(physical.noise_dbm))
        self.gains = np.array(physical.gains)
        # The power of outside networks at the station, and the share of time that they leave free.
        self.background = np.zeros((*self.signal.shape, 2))
        self.free = np.ones((*self.signal.shape, 2))
        # The network whose bursts are part of the chain, or -1, and its duty.
        self.bursting = np.full(self.signal.shape, -1)
        self.duty = np.zeros(self.signal.shape)
        for channel in range(len(physical.mhz)) if physical.outside else ():
            self._add_outside(channel)

    @cached_property
    def edges(self) -> list[tuple[int, int]]:
        """The pairs of which either senses the other, in any band."""
        found = set[tuple[int, int]]()
        for pairs in (band.at_cells for band in self.bands):
            ends = np.sort([pairs.receivers, pairs.senders], axis=0)[:, pairs.powers >= self.sense]
            found.update(zip(*ends.tolist(), strict=True))
        return sorted(found)

    def find_interferers(self) -> list[Pairs]:
        """For each band, the other cells' power at each station."""
        return [band.at_stations for band in self.bands]

    @cached_property
    def means(self) -> Array:
        cells = np.arange(len(self.signal))
        columns = [np.full(len(cells), at) for at in range(self.signal.shape[1])]
        return np.column_stack([self.mean(cells, at, self.rates(cells, at)) for at in columns])

    def rates(self, cells: Indexes, channels: Indexes, interference: Array | float = 0.0) -> Array:
        """For each of these pairs, the rate with the outside off and on, in each fading state."""
        if self.physical.access == "frames":
            return self._by_frames[cells, channels, :, :-1]
        unwanted = (self.noise + self.background[cells, channels].T + interference).T
        sinr = (self.signal[cells, channels, None] / unwanted)[..., None] * self.gains
        rates = rate_at(self.physical.rate, sinr) * self.free[cells, channels, :, None]
        return rates.round(9)

    @cached_property
    def unfaded(self) -> Array:
        """Under `frames`, the means without fading."""
        off, on = self._by_frames[..., -1].transpose(2, 0, 1)
        return off + self.duty * (on - off)  # type: ignore[no-any-return]

    @cached_property
    def _by_frames(self) -> Array:
        """A cell serves its stations in turn. After the fading states comes one with no fading."""
        gains, found = np.append(self.gains, 1), []
        for channel, band in enumerate(self.bands[at] for at in self.band_of):
            cells, signal = band.served_by, band.station_signals
            snr = signal[:, None] / (self.noise + self.background[cells, channel])
            firsts = cells.searchsorted(np.arange(len(self.signal)))
            turns = turn(snr[..., None] * gains, self.physical.rate.mcs)
            bits, time = (np.add.reduceat(each, firsts) for each in turns)
            found.append(bits / np.maximum(time, 1) * self.free[:, channel, :, None])
        return np.stack(found, axis=1).round(9)

    def mean(self, cells: Indexes, channels: Indexes, rates: Array) -> Array:
        off, on = rates.mean(axis=2).T
        means: Array = off + self.duty[cells, channels] * (on - off)
        return means.round(9)

    def _add_outside(self, channel: int) -> None:
        physical, count = self.physical, len(self.signal)
        overlaps = np.array([overlap(physical.mhz[channel], n.mhz) for n in physical.outside])
        duties = np.array([network.duty for network in physical.outside])
        overlaps *= duties > 0
        at_cells, at_stations = self.bands[self.band_of[channel]].from_outside
        heard = _scaled(at_cells, sensed(overlaps), self.sense)
        if physical.access == "interfere":
            heard = _scaled(at_cells, overlaps, np.inf)
        hits = _scaled(at_stations, overlaps, 1e-300)
        hidden = Pairs(*(part[heard.at(hits.receivers, hits.senders) == 0] for part in hits))
        # A cell waits for the networks that it hears, and the others interfere.
        cells = np.append(heard.receivers, hidden.receivers)
        networks, powers = (
            np.append(heard.senders, hidden.senders),
            np.append(heard.powers, hidden.powers),
        )
        waits, duty = np.arange(len(cells)) < len(heard.powers), duties[networks]
        order = np.lexsort((networks, -powers, ~waits, cells))
        # A Wi-Fi network has no bursts, and leaves a cell that it hears half of the air.
        yields = np.array([network.load is not None for network in physical.outside])[networks]
        duty = np.where(yields & waits, np.minimum(duty, 0.5), duty)
        order = order[(duty[order] < 1) & ~yields[order]]
        strongest = order[np.unique(cells[order], return_index=True)[1]]
        self.bursting[cells[strongest], channel] = networks[strongest]
        self.duty[cells[strongest], channel] = duty[strongest]
        for on in (0, 1):
            duty[strongest] = on
            self.background[:, channel, on] = np.bincount(cells, powers * duty * ~waits, count)
            np.multiply.at(self.free[:, channel, on], cells, 1 - duty * waits)


def _scaled(pairs: Pairs, factors: Array, least: float) -> Pairs:
    powers = pairs.powers * factors[pairs.senders]
    kept = powers >= least
    return Pairs(pairs.receivers[kept], pairs.senders[kept], powers[kept])
