"""What a silent cell can tell of a channel: on a graph, and on a physical radio."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from medium.chains import Chain
from medium.sources import MarkovRates
from medium.station import Station
from physics.coverage import Coverage, sensed
from physics.fading import burst_chain
from physics.wifi_channels import overlap
from wire.names import stream_seed, tie_order
from wire.physical import Outside
from wire.plan import Change, Plan
from wire.radio import Surveyed


class Sound(NamedTuple):
    """What holds while no sender changes. Powers are in milliwatts.

    `outside` has each network in earshot, its power, and whether it can be sensed.
    """

    busy: float
    cells: tuple[str, ...]
    power: float = 0.0
    noise: float = 0.0
    outside: tuple[tuple[Outside, float, bool], ...] = ()


class Ears:
    """On a graph, a channel is busy while a neighbor uses it."""

    def hear(self, station: Station, channel: int) -> tuple[list[Station], Sound]:
        """The cells whose changes could alter the sound, and the sound."""
        names = tuple(other.name for other in station.neighbors if other.channel == channel)
        return list(station.neighbors), Sound(float(bool(names)), names)

    def report(
        self, station: Station, channel: int, began: int, sounds: list[tuple[Sound, int]]
    ) -> Surveyed:
        busy = math.fsum(sound.busy * slots for sound, slots in sounds)
        names = sorted({name for sound, _ in sounds for name in sound.cells}, key=tie_order)
        return Surveyed(channel, busy / sum(slots for _, slots in sounds), tuple(names))

    def rearrange(self, change: Change) -> None:
        """A graph has no positions or powers to change."""


class RadioEars(Ears):
    """`airtime` gives a cell's share of all time, within what outside networks leave it."""

    def __init__(
        self, plan: Plan, stations: list[Station], airtime: Callable[[int], float]
    ) -> None:
        assert plan.physical
        self._plan, self._physical = plan, plan.physical
        self._stations, self._airtime = stations, airtime
        self._bursts: dict[tuple[Station, Outside], MarkovRates] = {}

    @cached_property
    def _coverage(self) -> Coverage:
        return Coverage(self._physical, self._plan.seed, self._plan.cells)

    def rearrange(self, change: Change) -> None:
        self._physical = change.applied_to(self._physical)
        vars(self).pop("_coverage", None)

    def hear(self, station: Station, channel: int) -> tuple[list[Station], Sound]:
        coverage, physical = self._coverage, self._physical
        band, mhz = coverage.bands[coverage.band_of[channel - 1]], physical.mhz[channel - 1]

        def arriving(power: float, center: float) -> tuple[float, bool]:
            share = overlap(mhz, center)
            return power * share, bool(power * sensed(np.array(share)) >= coverage.sense)

        near = [(self._stations[cell], power) for cell, power in band.at_cells.of(station.index)]
        powers, loud = {False: coverage.noise, True: 0.0}, []
        for other, power in near:
            if other.channel:
                power, is_loud = arriving(power, physical.mhz[other.channel - 1])
                powers[is_loud] += power * self._airtime(other.index)
                loud += [other] * is_loud
        networks = [(physical.outside[at], p) for at, p in band.from_outside[0].of(station.index)]
        outside = tuple((one, *arriving(power, one.mhz)) for one, power in networks)
        names = tuple(other.name for other in loud)
        sound = Sound(self._busy(loud), names, powers[True], powers[False], outside)
        return [other for other, _ in near], sound

    def report(
        self, station: Station, channel: int, began: int, sounds: list[tuple[Sound, int]]
    ) -> Surveyed:
        start, busy, powers, heard = began, 0.0, {False: 0.0, True: 0.0}, set[Outside]()
        for sound, slots in sounds:
            idle, shares = 1 - sound.busy, dict[Outside, float]()
            powers[True] += sound.power * slots
            powers[False] += sound.noise * slots
            for network, power, is_loud in sound.outside:
                if power and network not in shares:
                    on = shares[network] = self._time_on(station, network, start, slots)
                    powers[is_loud] += power * on * slots
                    if is_loud and on:
                        idle *= 1 - on
                        heard.add(network)
            start, busy = start + slots, busy + (1 - idle) * slots
        # Rounded, as a radio's readings are.
        noise, level = (
            round(10 * math.log10(total / (start - began)), 2) if total else None
            for total in powers.values()
        )
        names = super().report(station, channel, began, sounds).cells
        return Surveyed(channel, round(busy / (start - began), 6), names, len(heard), noise, level)

    def _busy(self, senders: list[Station]) -> float:
        """The times of senders that take turns add up. Others are taken to overlap at random."""
        groups: list[list[Station]] = []
        for sender in senders:
            if group := next((g for g in groups if sender.neighbor_set.issuperset(g)), None):
                group.append(sender)
            else:
                groups.append([sender])
        times = (min(1.0, sum(self._airtime(one.index) for one in group)) for group in groups)
        return 1 - math.prod(1 - time for time in times)

    def _time_on(self, station: Station, network: Outside, start: int, slots: int) -> float:
        """Its bursts are drawn, so a short survey can miss them."""
        if not 0 < network.duty < 1:
            return network.duty
        if (station, network) not in self._bursts:
            chain = Chain(
                burst_chain(network.duty, network.burst_ms / self._physical.slot_ms).tolist(),
                tabulates=False,
            )
            seed = stream_seed(self._plan.seed, "survey", station.name, repr(network))
            self._bursts[station, network] = MarkovRates(chain, (0, 1), np.random.default_rng(seed))
        return self._bursts[station, network].observe(start, slots)[0] / slots
