"""What each cell would get on each channel with no other cell on the air.

A (cell, channel) pair's chain has the fading states with its strongest outside network off, and
then the same states with that network on. Where no outside network matters, it has only the first.
"""

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import Any

import numpy as np

from physics.propagation import Pairs, Propagation
from physics.rates import rate_at
from physics.timing import BLOCKS, turn, usable_span
from physics.units import Array, Indexes, linear
from physics.wifi_channels import noticed, reaching, span_of
from wire.messages.physical import Channel, Physical


class Coverage:
    """Arrays have a row a cell and a column a channel, from 0. A last axis of 2 is off and on.

    On each channel, a cell sends its `steps_db` for that channel above its own power.
    """

    def __init__(
        self, physical: Physical, seed: int, names: Sequence[str], steps_db: Array | float = 0.0
    ) -> None:
        self.physical, self.seed, self.names = physical, seed, names
        bands = sorted(set(physical.ghz))
        self.bands = [Propagation(physical, ghz, seed, names) for ghz in bands]
        self.band_of = np.array([bands.index(ghz) for ghz in physical.ghz])
        in_band = np.column_stack([band.tx_dbm for band in self.bands])[:, self.band_of]
        self.tx_dbm = np.minimum(in_band + steps_db, physical.most_dbm or np.inf)
        # The share of its band's power that a cell uses on each channel.
        self.power_share = linear(self.tx_dbm - in_band)
        self.signal = np.column_stack([band.signal for band in self.bands])[:, self.band_of]
        self.signal *= self.power_share
        self.sense = float(linear(physical.sense_dbm))
        self.beacon = float(linear(physical.faintest_beacon_dbm))
        self.energy = float(linear(physical.energy_dbm))
        self.noise = float(linear(physical.noise_dbm))
        self.gains = np.array(physical.gains)
        # The power of outside networks at the station, and the share of time that they leave free.
        self.background = np.zeros((*self.signal.shape, 2))
        self.free = np.ones((*self.signal.shape, 2))
        # The same two for each narrower span of a wide channel, to which a cell can fall back.
        self._narrower: dict[int, list[tuple[Array, Array]]] = {}
        # The network whose bursts are part of the chain, or -1, and its duty.
        self.bursting = np.full(self.signal.shape, -1)
        self.duty = np.zeros(self.signal.shape)
        if physical.outside:
            for channel in range(len(physical.mhz)):
                self._add_outside(channel)

    @cached_property
    def edges(self) -> list[tuple[int, int]]:
        """The pairs of which either hears the other's beacons, in any band."""
        found = set[tuple[int, int]]()
        for pairs in (band.at_cells for band in self.bands):
            ends = np.sort([pairs.receivers, pairs.senders], axis=0)[:, pairs.powers >= self.beacon]
            found.update(zip(*ends.tolist(), strict=True))
        return sorted(found)

    def turned_down(self, most_dbm: Sequence[float]) -> "Coverage":
        """With each cell held to a power. Its stations keep theirs."""
        lower, physical = copy(self), self.physical
        lower.physical = physical._replace(station_dbm=physical.station_dbm or physical.tx_dbm)
        lower.tx_dbm = np.minimum(self.tx_dbm, np.array(most_dbm)[:, None])
        kept = linear(lower.tx_dbm - self.tx_dbm)
        lower.power_share, lower.signal = self.power_share * kept, self.signal * kept
        for worked_out in ("means", "unfaded", "_by_frames"):
            vars(lower).pop(worked_out, None)
        return lower

    def as_energy(self, sender: Channel, listener: Channel) -> float:
        """The share of a sender's power that counts toward `energy` at the listener's primary.

        One whose channel hardly overlaps never counts from less than 20 dB above `sense`.
        """
        faint = min(1, self.energy / self.sense / 100)
        return noticed(sender, listener, self.physical.leaks, faint)

    def as_sensed(self, sender: Channel, listener: Channel, is_wifi: bool = True) -> float:
        """The same share, scaled so that the listener waits from `sense` on.

        A frame on the listener's primary counts in full, and anything else only as energy.
        """
        if is_wifi and listener[0] in sender:
            return reaching(sender, listener[:1], self.physical.leaks)
        return self.as_energy(sender, listener) * self.sense / self.energy

    def station_signals(self, channel: int) -> Array:
        """What each station receives of its cell, in the order of `served_by`."""
        band = self.bands[self.band_of[channel]]
        signals: Array = band.station_signals * self.power_share[band.served_by, channel]
        return signals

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
            cells, signal = band.served_by, self.station_signals(channel)
            firsts = cells.searchsorted(np.arange(len(self.signal)))
            rates, used = np.zeros(1), np.zeros(1)
            whole = self.background[:, channel], self.free[:, channel]
            spans = whole, *self._narrower.get(channel, ())
            for halved, (background, free) in enumerate(spans):
                span = self.spans(signal, span_of(self.physical.channel(channel)) - halved)[:, None]
                snr = signal[:, None] / (self.noise * 2**span + background[cells])
                turns = turn(snr[..., None] * gains, self.physical.rate.mcs, span[..., None])
                bits, time = (np.add.reduceat(each, firsts) for each in turns)
                rates, used = rates + bits / np.maximum(time, 1) * (free - used)[..., None], free
            found.append(rates)
        return np.stack(found, axis=1).round(9)

    def spans(self, signals: Array, widest: int) -> Indexes:
        """Those that stations use, which receive their cell at these powers."""
        return usable_span(signals / self.noise, self.noise, widest, self.physical.rate.mcs or 0)

    def mean(self, cells: Indexes, channels: Indexes, rates: Array) -> Array:
        off, on = rates.mean(axis=2).T
        means: Array = off + self.duty[cells, channels] * (on - off)
        return means.round(9)

    def _add_outside(self, channel: int) -> None:
        physical, count = self.physical, len(self.signal)
        duties = np.array([network.duty for network in physical.outside])
        yields = np.array([network.load is not None for network in physical.outside])
        spans: list[tuple[Array, Array]] = []
        for span in range(span_of(physical.channel(channel)), -1, -1):
            cells, networks, powers, waits = self._in_earshot(channel, span, duties > 0)
            # A Wi-Fi network has no bursts, and leaves a cell that it hears half of the air.
            duty = np.minimum(duties[networks], np.where(yields[networks] & waits, 0.5, 1))
            if not spans:
                order = np.lexsort((networks, -powers, ~waits, cells))
                order = order[(duty[order] < 1) & ~yields[networks[order]]]
                strongest = order[np.unique(cells[order], return_index=True)[1]]
                self.bursting[cells[strongest], channel] = networks[strongest]
                self.duty[cells[strongest], channel] = duty[strongest]
            spans.append((np.zeros((count, 2)), np.ones((count, 2))))
            for on in (0, 1):
                duty[networks == self.bursting[cells, channel]] = on
                spans[-1][0][:, on] = np.bincount(cells, powers * duty * ~waits, count)
                np.multiply.at(spans[-1][1][:, on], cells, 1 - duty * waits)
        (self.background[:, channel], self.free[:, channel]), *self._narrower[channel] = spans

    def _in_earshot(self, channel: int, span: int, is_on: Any) -> tuple[Any, ...]:
        """Cells, networks, powers, and whether the cell waits. If not, the network interferes."""
        physical, leaks = self.physical, self.physical.leaks
        own, theirs = physical.channel(channel), [one.channel for one in physical.outside]
        loudness = np.array(
            [self.as_sensed(one.channel, own, one.load is not None) for one in physical.outside]
        )
        for wider in range(1, span + 1):
            shares = [reaching(one, own[1 << wider - 1 : 1 << wider], leaks) for one in theirs]
            loudness = np.maximum(loudness, shares / BLOCKS[wider])
        at_cells, at_stations = self.bands[self.band_of[channel]].from_outside
        least = np.inf if physical.access == "interfere" else self.sense
        heard = _scaled(at_cells, loudness * is_on, least)
        overlaps = np.array([reaching(one, own[: 1 << span], leaks) for one in theirs])
        hits = _scaled(at_stations, overlaps * is_on, 1e-300)
        hidden = Pairs(*(part[heard.at(hits.receivers, hits.senders) == 0] for part in hits))
        cells, networks, powers = map(np.append, heard, hidden)
        return cells, networks, powers, np.arange(len(cells)) < len(heard.powers)


def _scaled(pairs: Pairs, factors: Array, least: float) -> Pairs:
    powers = pairs.powers * factors[pairs.senders]
    kept = powers >= least
    return Pairs(pairs.receivers[kept], pairs.senders[kept], powers[kept])
