"""What a silent cell can tell of a channel: on a graph, and on a physical radio."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from medium.access.interface import Access
from medium.channels.chains import Chain
from medium.channels.sources import MarkovRates
from medium.geometry import Geometry
from medium.topology import Topology
from physics.fading import burst_chain
from physics.wifi_channels import reaching
from wire.messages.physical import Channel, Outside
from wire.messages.radio import Surveyed
from wire.names import stream_seed, tie_order


class Activity(NamedTuple):
    """What holds while no sender changes. Powers are in milliwatts.

    `outside` has each network in earshot, its power, and whether it can be sensed.
    """

    busy: float
    cells: tuple[str, ...]
    power: float = 0.0
    noise: float = 0.0
    outside: tuple[tuple[Outside, float, bool], ...] = ()


# Each activity in turn, and the slots that it lasted.
Spans = list[tuple[Activity, int]]


class Reception(Protocol):
    def hear(self, cell: int, channel: int) -> tuple[list[int], Activity]:
        """The cells whose changes could alter what this one hears, and what it hears now."""

    def report(self, cell: int, channel: int, began: int, spans: Spans) -> Surveyed:
        """Sum up a survey."""


def _senders(spans: Spans) -> tuple[str, ...]:
    return tuple(sorted({name for activity, _ in spans for name in activity.cells}, key=tie_order))


class GraphReception:
    """A channel is busy while a neighbor uses it."""

    def __init__(self, topology: Topology, channels: list[int]) -> None:
        self._topology, self._channels = topology, channels

    def hear(self, cell: int, channel: int) -> tuple[list[int], Activity]:
        near = list(self._topology.neighbors[cell])
        names = tuple(self._topology.names[n] for n in near if self._channels[n] == channel)
        return near, Activity(float(bool(names)), names)

    def report(self, cell: int, channel: int, began: int, spans: Spans) -> Surveyed:
        busy = math.fsum(activity.busy * slots for activity, slots in spans)
        return Surveyed(channel, busy / sum(slots for _, slots in spans), _senders(spans))


class RadioReception:
    """A cell hears each sender at its own power, and overlapping channels leak."""

    def __init__(
        self, seed: int, topology: Topology, geometry: Geometry, channels: list[int], access: Access
    ) -> None:
        self._seed, self._topology, self._geometry = seed, topology, geometry
        self._channels, self._access = channels, access
        self._bursts: dict[tuple[int, Outside], MarkovRates] = {}

    def hear(self, cell: int, channel: int) -> tuple[list[int], Activity]:
        coverage, physical = self._geometry.coverage, self._geometry.physical
        band, own = coverage.bands[coverage.band_of[channel - 1]], physical.channel(channel - 1)

        def arriving(power: float, theirs: Channel, is_wifi: bool = True) -> tuple[float, bool]:
            """For each 20 MHz, and whether it is sensed in any of them."""
            loudest = max(coverage.as_sensed(theirs, (mhz,), is_wifi) for mhz in own)
            share = reaching(theirs, own, physical.leaks) / len(own)
            return power * share, power * loudest >= coverage.sense

        near = list(band.at_cells.of(cell))
        powers, loud = {False: coverage.noise, True: 0.0}, []
        for other, power in near:
            if theirs := self._channels[other]:
                power *= coverage.power_share.item(other, theirs - 1)
                power, is_loud = arriving(power, physical.channel(theirs - 1))
                powers[is_loud] += power * self._access.airtime(other)
                if is_loud:
                    loud.append(other)
        networks = [(physical.outside[at], p) for at, p in band.from_outside[0].of(cell)]
        outside = tuple(
            (one, *arriving(power, one.channel, one.load is not None)) for one, power in networks
        )
        names = tuple(self._topology.names[other] for other in loud)
        activity = Activity(self._busy(loud), names, powers[True], powers[False], outside)
        return [other for other, _ in near], activity

    def report(self, cell: int, channel: int, began: int, spans: Spans) -> Surveyed:
        start, busy, powers, heard = began, 0.0, {False: 0.0, True: 0.0}, set[Outside]()
        for activity, slots in spans:
            idle, shares = 1 - activity.busy, dict[Outside, float]()
            powers[True] += activity.power * slots
            powers[False] += activity.noise * slots
            for network, power, is_loud in activity.outside:
                if power and network not in shares:
                    on = shares[network] = self._time_on(cell, network, start, slots)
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
        names = _senders(spans)
        return Surveyed(channel, round(busy / (start - began), 6), names, len(heard), noise, level)

    def _busy(self, senders: list[int]) -> float:
        """The times of senders that take turns add up. Others are taken to overlap at random."""
        groups: list[list[int]] = []
        for sender in senders:
            neighbors = self._topology.neighbor_sets[sender]
            if group := next(filter(neighbors.issuperset, groups), None):
                group.append(sender)
            else:
                groups.append([sender])
        times = (
            min(self._access.most_busy(len(group)), sum(map(self._access.airtime, group)))
            for group in groups
        )
        return 1 - math.prod(1 - time for time in times)

    def _time_on(self, cell: int, network: Outside, start: int, slots: int) -> float:
        """Its bursts are drawn, so a short survey can miss them."""
        if not 0 < network.duty < 1 or network.load is not None:
            return network.duty
        if (cell, network) not in self._bursts:
            burst = network.burst_ms / self._geometry.physical.slot_ms
            chain = Chain(burst_chain(network.duty, burst).tolist())
            seed = stream_seed(self._seed, "survey", self._topology.names[cell], repr(network))
            self._bursts[cell, network] = MarkovRates(chain, (0, 1), np.random.default_rng(seed))
        return self._bursts[cell, network].observe(start, slots)[0] / slots
