"""What cells get under one channel plan, with `frames`.

A cell's answer depends on the plan in its tile and on the seed, and not on the changes that led
there. So answers are remembered, and channels that are alike share them.
"""

import os
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache, lru_cache, partial
from typing import ClassVar, NamedTuple

import numpy as np

from physics import timing
from physics.coverage import Coverage
from physics.frames import answer
from physics.frames.answer import Answer, Link
from physics.frames.site import Effort, Played, Site
from physics.frames.tiles import cut
from physics.units import Array, Indexes, decibels
from physics.wifi_channels import band_of, coupled, coupling, span_of
from wire.messages.physical import Channel

_REMEMBERED, _FEW = 50_000, 300
# A learner goes back and forth among a few plans, whose groups are kept ready for use.
_RECENT = 1000
# The runs that are kept whole: at most so many, with so many pairs of nodes in all.
_KEPT_RUNS, _KEPT_PAIRS = 12, 2_000_000
# Below this rate, a lone cell's own says nothing of how its fading scales it.
_DEAD_MBPS = 0.1
# Faint leakage would tie all channels of a tile into one group, which is far dearer to play. So
# there a smaller share than the first ties cells only if it is so many times as loud as to matter.
_LEAKAGE, _LEAK_MARGIN = 0.01, 30


class Group(NamedTuple):
    """Members whose channels overlap, directly or through others."""

    tile: int
    band: int
    members: tuple[int, ...]
    channels: tuple[Channel, ...]
    power_shares: tuple[float, ...]


class _Shares(NamedTuple):
    """What a group's cells get, as the field's arrays of the same names hold it."""

    cells: Indexes
    capacity: Array
    means: Array
    service: Array
    rates: Array
    airtime: Array
    busy: Array
    retries: Array


class _Details(NamedTuple):
    links: list[Link]
    sinr: float


class FrameField:
    """A `Field` that plays each group of cells whose channels overlap."""

    is_simulated: ClassVar[bool] = True

    def __init__(self, coverage: Coverage, effort: Effort, remembers: bool = True) -> None:
        self.coverage, physical, count = coverage, coverage.physical, len(coverage.signal)
        self._site, self._leaks = Site(coverage, effort), physical.leaks
        self._channels = [(), *map(physical.channel, range(len(physical.mhz)))]
        self._spans = np.array([0, *map(span_of, self._channels[1:])])
        self._tiles = cut(self._site)
        self._home = {cell: at for at, tile in enumerate(self._tiles) for cell in tile.core}
        self._coupling = cache(self._work_out_coupling)
        self.has_tiles = len(self._tiles) > 1
        if self.has_tiles:
            self._site.play_in_tiles()
        self._tiles_of: list[list[int]] = [[] for _ in range(count + len(physical.outside))]
        for at, tile in enumerate(self._tiles):
            for member in tile.region:
                self._tiles_of[member].append(at)
        self._groups: list[set[Group]] = [set() for _ in self._tiles]
        self._held: list[Channel] = [() for _ in range(count)]
        self._held += [one.channel * (one.duty > 0) for one in physical.outside]
        self._bands = dict(zip(map(band_of, physical.mhz), coverage.band_of.tolist(), strict=True))
        self._answers: dict[Group, Answer] = {}
        self._most_answers = _REMEMBERED if remembers else _FEW
        self._shares_of = lru_cache(maxsize=_RECENT if remembers else 0)(self._work_out_shares)
        # The last runs are kept whole, since the figures of stations are asked for next.
        nodes = max(len(self._site.nodes_of(tile.region)) for tile in self._tiles)
        kept = min(_KEPT_RUNS, _KEPT_PAIRS // nodes**2) if remembers else 0
        self._played = lru_cache(maxsize=kept)(partial(self.play, site=self._site))
        self._details = lru_cache(maxsize=_FEW)(self._read_details)
        self._power_shares = [1.0 for _ in self._held]
        self.offered = np.array([physical.offered(cell) for cell in range(count)])
        self.plan = np.zeros(count, np.intp)
        self.airtime, self.means, self.capacity = (np.zeros(count) for _ in range(3))
        self.busy, self.retries = np.zeros((count, 2)), np.zeros(count)
        self.rates, self.service = np.zeros((2, count, 2, len(coverage.gains)))
        # With very many stations, a tile has too few of the cells around it.
        self.rough = {cell for tile in self._tiles if tile.is_cramped for cell in tile.core}
        self.work = 0.0

    def tune(self, channels: Mapping[int, int]) -> list[int]:
        moved = [cell for cell, to in channels.items() if self.plan[cell] != to]
        for cell in moved:
            self.plan[cell] = to = channels[cell]
            self._held[cell] = self._channels[to]
            self._power_shares[cell] = self.coverage.power_share.item(cell, to - 1)
            if not to:
                for values in (self.airtime, self.means, self.capacity, self.rates, self.service):
                    values[cell] = 0
        changed, fresh = set(moved), list[Group]()
        for tile in {tile for cell in moved for tile in self._tiles_of[cell]}:
            before, self._groups[tile] = self._groups[tile], set(self._grouped(tile))
            fresh += self._groups[tile] - before
        if self.has_tiles:
            self._play_side_by_side([*map(alike, fresh)])
        for group in fresh:
            changed.update(self._take(group))
        return sorted(changed)

    def time_on_air(self) -> Array:
        return self.airtime

    def time_sensed(self, cell: int) -> float:
        return self.airtime.item(cell)

    def most_busy(self, senders: int) -> float:
        return timing.most_busy(senders)

    def partners(self) -> dict[int, list[int]]:
        found, plan = defaultdict[int, set[int]](set), self.plan
        held = self._held
        for at, band in enumerate(self.coverage.bands):
            ones, others, powers = band.at_cells
            pairs = ((held[other], held[one]) for one, other in zip(ones, others, strict=True))
            shares = [self.coverage.as_sensed(*pair) if all(pair) else 0 for pair in pairs]
            loud = powers * shares * np.take(self._power_shares, others) >= self.coverage.sense
            loud &= self.coverage.band_of[plan[ones] - 1] == at
            for one, other in zip(ones[loud].tolist(), others[loud].tolist(), strict=True):
                found[one].add(other)
                found[other].add(one)
        return {cell: sorted(found[cell]) for cell in sorted(found)}

    def sinr_db(self, cell: int) -> float:
        return float(decibels(self._details_of(cell).sinr))

    def links(self, cell: int) -> list[Link]:
        """Of a cell that sends. Their rates add up to its mean."""
        found = self._details_of(cell).links
        scale = self.means[cell] / (sum(link.mbps for link in found) or 1)
        return [link._replace(mbps=float(link.mbps * scale)) for link in found]

    def tied_to(self, cell: int, margin: float) -> list[int]:
        """The members that, as they are tuned, are so many times as loud as to matter to it."""
        held, band = self._held, self.coverage.band_of.item(self.plan[cell] - 1)
        own, ties = held[cell], self._site.ties(self._tiles[self._home[cell]].region, band)
        return [
            other
            for other, least in ties[cell]
            if margin * least <= 1
            and other != cell
            and held[other]
            and coupling(own, held[other], self._leaks) >= margin * least
        ]

    def group_of(self, cell: int, others: list[int]) -> Group:
        """A cell that sends, and some of the members that are tied to it."""
        band = self.coverage.band_of.item(self.plan[cell] - 1)
        return self._group(self._home[cell], band, sorted([cell, *others]))

    def play(self, group: Group, site: Site) -> Played:
        return self._set_up(group, site)()

    def _set_up(self, group: Group, site: Site) -> Callable[[], Played]:
        return site.set_up(self._tiles[group.tile].region, *group[1:])

    def _group(self, tile: int, band: int, members: list[int]) -> Group:
        channels = tuple(self._held[member] for member in members)
        shares = tuple(self._power_shares[member] for member in members)
        return Group(tile, band, tuple(members), channels, shares)

    def _details_of(self, cell: int) -> _Details:
        group = next(group for group in self._groups[self._home[cell]] if cell in group.members)
        return self._details(alike(group))[cell]

    def _read_details(self, group: Group) -> dict[int, _Details]:
        played, core = self._played(group), self._tiles[group.tile].core
        return {
            member: _Details(answer.links(self._site, played, at), answer.sinr(played, at))
            for at, member in enumerate(group.members)
            if member in core
        }

    def _grouped(self, at: int) -> Iterator[Group]:
        tile, held = self._tiles[at], self._held
        holders = defaultdict[Channel, list[int]](list)
        for member in tile.region:
            holders[held[member]].append(member)
        holders.pop((), None)
        for channels in coupled(tuple(sorted(holders)), self._leaks):
            members = sorted(member for channel in channels for member in holders[channel])
            band = self._bands.get(band_of(channels[0][0]), 0)
            parts = (
                self._parts(members, tile.region, band) if self._site.effort.splits else [members]
            )
            for part in (part for part in parts if not tile.core.isdisjoint(part)):
                yield self._group(at, band, part)

    def _parts(self, members: list[int], region: tuple[int, ...], band: int) -> Iterator[list[int]]:
        ties, held, left = self._site.ties(region, band), self._held, set(members)
        while left:
            part = [left.pop()]
            for member in part:
                if not left:
                    break
                own = held[member]
                for other, least in ties[member]:
                    if other in left and self._coupling(own, held[other]) >= least:
                        left.remove(other)
                        part.append(other)
            yield sorted(part)

    def _work_out_coupling(self, one: Channel, other: Channel) -> float:
        share = coupling(one, other, self._leaks)
        return share / _LEAK_MARGIN if self.has_tiles and share < _LEAKAGE else share

    def _play_side_by_side(self, groups: list[Group]) -> None:
        """A few at a time, since each has large tables."""
        unknown, cores = (
            [group for group in groups if group not in self._answers],
            os.cpu_count() or 1,
        )
        if len(unknown) < 2:
            return
        with ThreadPoolExecutor(cores) as threads:
            under_way = deque[tuple[Group, Future[Played]]]()
            for group in unknown:
                under_way.append((group, threads.submit(self._set_up(group, self._site))))
                while len(under_way) > (0 if group is unknown[-1] else cores):
                    first, played = under_way.popleft()
                    self._remember(first, played.result())

    def _answer(self, group: Group) -> Answer:
        if group not in self._answers:
            self._remember(group, self._played(group))
        # It goes to the end, so that the one in front is the longest unused.
        found = self._answers[group] = self._answers.pop(group)
        return found

    def _remember(self, group: Group, played: Played) -> None:
        self._answers[group] = answer.read(self._site, played)
        self.work += played.work
        if len(self._answers) > self._most_answers:
            del self._answers[next(iter(self._answers))]

    def _take(self, group: Group) -> list[int]:
        got = self._shares_of(group)
        cells = got.cells
        self.capacity[cells], self.means[cells] = got.capacity, got.means
        self.service[cells], self.rates[cells] = got.service, got.rates
        self.airtime[cells], self.busy[cells] = got.airtime, got.busy
        self.retries[cells] = got.retries
        return cells.tolist()  # type: ignore[no-any-return]

    def by_state(self, cells: Indexes, capacities: Array) -> Array:
        """Each state of a cell's chain scales what the kernel found, as it does a lone cell's."""
        coverage, channels = self.coverage, self.plan[cells] - 1
        alone = coverage.rates(cells, channels)
        steady = coverage.unfaded[cells, channels, None, None]
        shape = np.where(steady > _DEAD_MBPS, alone / np.maximum(steady, _DEAD_MBPS), 1)
        played = capacities[:, None, None]
        top = timing.TOP_MBPS[self._spans[channels + 1], -1, None, None]
        service: Array = np.minimum(played * shape, np.maximum(played, top)).round(9)
        return service

    def _work_out_shares(self, group: Group) -> _Shares:
        coverage, found = self.coverage, self._answer(alike(group))
        core = self._tiles[group.tile].core
        rows = [row for row, member in enumerate(group.members) if member in core]
        cells = np.array(group.members)[rows]
        channels = self.plan[cells] - 1
        service = self.by_state(cells, found.capacity[rows])
        capacity = coverage.mean(cells, channels, service)
        means = np.minimum(capacity, self.offered[cells])
        free, duty = coverage.free[cells, channels], coverage.duty[cells, channels, None]
        usual = np.maximum(free[:, :1] + duty * (free[:, 1:] - free[:, :1]), 1e-9)
        return _Shares(
            cells=cells,
            capacity=capacity,
            means=means,
            service=service,
            rates=service * (means / np.maximum(capacity, 1e-300))[:, None, None],
            airtime=found.airtime[rows],
            busy=(1 - (1 - found.busy[rows, None]) * free / usual).clip(0, 1),
            retries=found.retries[rows],
        )


def alike(group: Group) -> Group:
    """Only the distances between its channels matter, so they are moved to the start of a band."""
    shifted = _shifted(*{*group.channels})
    return group._replace(channels=tuple(shifted[channel] for channel in group.channels))


@lru_cache(maxsize=10_000)
def _shifted(*channels: Channel) -> dict[Channel, Channel]:
    lowest = min(map(min, channels))
    shift = lowest - (2412 if band_of(lowest) == 2.4 else 5180)
    return {channel: tuple(mhz - shift for mhz in channel) for channel in channels}
