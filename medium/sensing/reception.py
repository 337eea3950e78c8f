"""What a silent cell can tell of a channel: on a graph, and on a physical radio."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple, Protocol

import numpy as np

from medium.access.interface import Access
from medium.channels.chains import Chain
from medium.channels.sources import MarkovRates
from medium.geometry import Geometry
from medium.readings import Readings
from medium.topology import Topology
from physics.fading import burst_chain
from physics.wifi_channels import reaching
from wire.messages.physical import Channel, Outside
from wire.messages.radio import Beacon, Surveyed
from wire.messages.setup import Setup
from wire.names import stream_seed, tie_order


class Activity(NamedTuple):
    """What holds while no sender changes. Powers are in milliwatts.

    `outside` has each network in earshot, its power, and whether it can be sensed. `beacons` has
    those that can be heard, with their powers.
    """

    busy: float
    cells: tuple[str, ...]
    power: float = 0.0
    noise: float = 0.0
    outside: tuple[tuple[Outside, float, bool], ...] = ()
    beacons: tuple[tuple[str, float, Channel], ...] = ()


class _Sender(NamedTuple):
    """A cell in earshot. `airtime` gives its share of the time since it was found."""

    cell: int
    power: float
    is_loud: bool
    airtime: Callable[[], float]


# Each activity in turn, and the slots that it lasted.
Spans = list[tuple[Activity, int]]


class Reception(Protocol):
    def hear(self, cell: int, channel: int) -> tuple[list[int], Callable[[], Activity]]:
        """The cells whose changes could alter what this one hears, and what it hears till then."""

    def overlap(self, channel: int, theirs: int) -> float:
        """The share of a sender's power on the second channel that falls into the first."""

    def report(self, cell: int, channel: int, began: int, spans: Spans) -> Surveyed:
        """Sum up a survey."""


def _senders(spans: Spans) -> tuple[str, ...]:
    return tuple(sorted({name for activity, _ in spans for name in activity.cells}, key=tie_order))


def _name_of(network: Outside) -> str:
    """It stands for the network's address, and so stays the same on another channel."""
    address = stream_seed(0, network.name, repr(network.position), repr(network.heard))
    return f"network {address % 2**48:012x}"


class GraphReception:
    """A channel is busy while a neighbor uses it."""

    def __init__(self, topology: Topology, channels: list[int]) -> None:
        self._topology, self._channels = topology, channels

    def hear(self, cell: int, channel: int) -> tuple[list[int], Callable[[], Activity]]:
        near = list(self._topology.neighbors[cell])
        names = tuple(self._topology.names[n] for n in near if self._channels[n] == channel)
        return near, lambda: Activity(float(bool(names)), names)

    def overlap(self, channel: int, theirs: int) -> float:
        return channel == theirs

    def report(self, cell: int, channel: int, began: int, spans: Spans) -> Surveyed:
        busy = math.fsum(activity.busy * slots for activity, slots in spans)
        return Surveyed(channel, busy / sum(slots for _, slots in spans), _senders(spans))


class RadioReception:
    """A cell hears each sender at its own power, and overlapping channels leak."""

    def __init__(
        self,
        setup: Setup,
        topology: Topology,
        geometry: Geometry,
        channels: list[int],
        access: Access,
        readings: Readings,
    ) -> None:
        self._seed, self._constants = setup.seed, setup.constants
        self._topology, self._geometry = topology, geometry
        self._channels, self._access, self._readings = channels, access, readings
        self._bursts: dict[tuple[int, Outside], MarkovRates] = {}
        self._overlap = cache(self._work_out_overlap)

    def overlap(self, channel: int, theirs: int) -> float:
        return self._overlap(channel, theirs)

    def hear(self, cell: int, channel: int) -> tuple[list[int], Callable[[], Activity]]:
        coverage, physical = self._geometry.coverage, self._geometry.physical
        band, own = coverage.bands[coverage.band_of[channel - 1]], physical.channel(channel - 1)

        @cache
        def shares(theirs: Channel, is_wifi: bool) -> tuple[float, float]:
            """Of a sender's power: in each 20 MHz, and as it is sensed in the loudest of them."""
            loudest = max(coverage.as_sensed(theirs, (mhz,), is_wifi) for mhz in own)
            return reaching(theirs, own, physical.leaks) / len(own), loudest

        near, senders, outside, beacons = band.at_cells.of(cell), [], [], []
        for other, power in near:
            if (tuned := self._channels[other]) and self._overlap(channel, tuned):
                theirs = physical.channel(tuned - 1)
                share, loudest = shares(theirs, True)
                power *= coverage.power_share.item(other, tuned - 1)
                is_loud = power * loudest >= coverage.sense
                senders.append(
                    _Sender(other, power * share, is_loud, self._access.watch(other, cell))
                )
                beacons.append((self._topology.names[other], power, theirs))
        for at, power in band.from_outside[0].of(cell):
            network = physical.outside[at]
            share, loudest = shares(network.channel, network.load is not None)
            outside.append((network, power * share, power * loudest >= coverage.sense))
            if network.load is not None:
                beacons.append((_name_of(network), power, network.channel))
        audible = tuple(one for one in beacons if one[1] >= coverage.beacon and one[2][0] in own)
        quiet = Activity(0.0, (), 0.0, coverage.noise, tuple(outside), audible)
        return [other for other, _ in near], lambda: self._with_cells(quiet, senders)

    def report(self, cell: int, channel: int, began: int, spans: Spans) -> Surveyed:
        is_real = self._constants.is_access_point
        start, busy, jammed = began, 0.0, 0.0
        powers, heard = {False: 0.0, True: 0.0}, set[Outside]()
        for activity, slots in spans:
            taken = self._readings.share(cell, activity.busy, slots) if is_real else activity.busy
            idle, unjammed, shares = 1 - taken, 1.0, dict[Outside, float]()
            powers[True] += activity.power * slots
            powers[False] += activity.noise * slots
            for network, power, is_loud in activity.outside:
                if power and network not in shares:
                    on = shares[network] = self._time_on(cell, network, start, slots)
                    if is_loud or network.load is None or not is_real:
                        powers[is_loud] += power * on * slots
                    if is_loud and on:
                        idle *= 1 - on
                        unjammed *= 1 - on if network.load is None else 1
                        heard.add(network)
            start += slots
            busy, jammed = busy + (1 - idle) * slots, jammed + (1 - unjammed) * slots
        slots = start - began
        # Rounded, as a radio's readings are.
        noise, level = (
            round(10 * math.log10(total / slots), 2) if total else None for total in powers.values()
        )
        found = Surveyed(
            channel=channel,
            busy=round(busy / slots, 6),
            cells=_senders(spans),
            networks=len(heard),
            noise_dbm=noise,
            power_dbm=level,
            beacons=tuple(self._beacons(cell, channel, spans)),
            jammed=round(jammed / slots, 6),
        )
        return self._by_beacons(found) if is_real else found

    def _work_out_overlap(self, channel: int, theirs: int) -> float:
        physical = self._geometry.physical
        return reaching(physical.channel(theirs - 1), physical.channel(channel - 1), physical.leaks)

    def _with_cells(self, activity: Activity, senders: list[_Sender]) -> Activity:
        airtimes = {one.cell: one.airtime() for one in senders}
        powers = {False: activity.noise, True: 0.0}
        for one in senders:
            # A real radio's figure for the noise leaves other Wi-Fi out.
            if one.is_loud or not self._constants.is_access_point:
                powers[one.is_loud] += one.power * airtimes[one.cell]
        loud = {one.cell: airtimes[one.cell] for one in senders if one.is_loud}
        names = tuple(self._topology.names[other] for other in loud)
        busy = self._busy(loud)
        return activity._replace(busy=busy, cells=names, power=powers[True], noise=powers[False])

    def _beacons(self, cell: int, channel: int, spans: Spans) -> Iterator[Beacon]:
        """A radio listens to the parts of a wide channel one after the other."""
        if not self._constants.has_frames:
            return
        parts, on_air = len(self._geometry.physical.channel(channel - 1)), Counter[str]()
        latest = {}
        for activity, slots in spans:
            for name, power, theirs in activity.beacons:
                on_air[name] += slots
                latest[name] = power, theirs if self._constants.mhz else ()
        for name in sorted(latest, key=tie_order):
            if self._readings.meets_beacon(cell, on_air[name] / parts):
                power, theirs = latest[name]
                yield Beacon(name, self._readings.level(cell, name, power), theirs)

    def _by_beacons(self, found: Surveyed) -> Surveyed:
        """An access point knows who is there, and how loud, from their beacons alone."""
        assert found.noise_dbm
        cells = tuple(one.sender for one in found.beacons if one.sender in self._topology.names)
        total = math.fsum(10 ** (one.dbm / 10) for one in found.beacons)
        return found._replace(
            cells=cells,
            networks=len(found.beacons) - len(cells),
            noise_dbm=float(round(found.noise_dbm)),
            power_dbm=round(10 * math.log10(total), 2) if total else None,
        )

    def _busy(self, senders: dict[int, float]) -> float:
        """The times of senders that take turns add up. Others are taken to overlap at random."""
        groups: list[list[int]] = []
        for sender in senders:
            neighbors = self._topology.neighbor_sets[sender]
            if group := next(filter(neighbors.issuperset, groups), None):
                group.append(sender)
            else:
                groups.append([sender])
        times = (
            min(self._access.most_busy(len(group)), sum(map(senders.__getitem__, group)))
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
