"""The mean power that each receiver gets from each sender, in one band, in milliwatts."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from physics.airtime import FAINTEST
from physics.path_loss import loss_between, reach
from physics.units import Array, Indexes, decibels, linear
from physics.walls import Walls
from wire.messages.physical import Physical
from wire.names import stream_seed

# Interference this far below the noise is dropped, so that a change touches only a neighborhood.
_BELOW_NOISE_DB = 20
# Shadowing is cut off at this many deviations, which bounds how far a sender can be heard.
_DEVIATIONS = 4
_BESIDE_DB = 55
MOST_PAIRS = 10_000_000
_PAIRS_AT_ONCE = 1_000_000
# Of the tables among antennas: the entries that are worked out at a time, and those that are kept.
_ENTRIES_AT_ONCE, _KEPT_ENTRIES = 100_000, 40_000_000

Table = NDArray[np.float32]


class TooManyPairsError(Exception):
    """More pairs are in reach of each other than can be held."""


class Nodes(NamedTuple):
    """Antennas. Each key stands for one of them in the draws of shadowing."""

    points: Array
    keys: NDArray[np.uint64]


class Pairs(NamedTuple):
    """Sorted by receiver, and then from the strongest sender down."""

    receivers: Indexes
    senders: Indexes
    powers: Array

    def of(self, receiver: int) -> list[tuple[int, float]]:
        """Each sender and its power."""
        span = slice(*self.receivers.searchsorted([receiver, receiver + 1]))
        return list(zip(self.senders[span].tolist(), self.powers[span].tolist(), strict=True))

    def at(self, receivers: Indexes, senders: Indexes) -> Array:
        """The powers of these pairs, with 0 for those that are out of reach."""
        if not len(self.powers):
            return np.zeros(len(receivers))
        codes, wanted = self.receivers << 32 | self.senders, receivers << 32 | senders
        order = codes.argsort()
        found = order[codes.searchsorted(wanted, sorter=order) % len(order)]
        return np.where(codes[found] == wanted, self.powers[found], 0.0)


class Propagation:
    def __init__(self, physical: Physical, ghz: float, seed: int, names: Sequence[str]) -> None:
        def nodes(points: Sequence[Sequence[float]], kind: str, labels: Sequence[str]) -> Nodes:
            keys = [stream_seed(seed, "shadowing", kind, label) for label in labels]
            return Nodes(np.array(points, float).reshape(-1, 3), np.array(keys, np.uint64))

        self._physical, self._ghz, self._seed, self._names = physical, ghz, seed, names
        self._cells = nodes(physical.positions, "cell", names)
        self._stations = nodes(physical.stations, "station", names)
        places = [network.position for network in physical.outside]
        self._outside = nodes(places, "outside", [*map(repr, places)])
        own = zip(physical.ghz, physical.most_dbm, strict=False)
        # Each cell's power, on that channel of this band which allows the most.
        most_dbm = max((dbm for band, dbm in own if band == ghz), default=np.inf)
        self.tx_dbm = np.minimum(physical.tx_dbm, most_dbm)
        self._station_dbm = np.minimum(physical.station_dbm or physical.tx_dbm, most_dbm)
        self._walls = Walls(physical.path_loss, ghz) if physical.path_loss.walls else None
        self._outside_dbm = np.array([-np.inf if o.heard else o.tx_dbm for o in physical.outside])
        self._tables: dict[bytes, Table] = {}
        self._is_measured = physical.path_loss.model == "measured"
        self._faintest_dbm = physical.noise_dbm - _BELOW_NOISE_DB
        sensed_dbm = physical.sense_dbm + float(decibels(FAINTEST))
        self._listened_dbm = min(sensed_dbm, physical.faintest_beacon_dbm)

    @cached_property
    def own_loss_db(self) -> Array:
        """From each cell to its first station."""
        if self._is_measured:
            firsts = self.served_by.searchsorted(np.arange(len(self.tx_dbm)))
            return np.array(self._physical.path_loss.station_losses)[firsts]
        own = np.arange(len(self.tx_dbm))
        return self._loss(self._stations, own, self._cells, own)

    @cached_property
    def signal(self) -> Array:
        return linear(self.tx_dbm - self.own_loss_db)

    @cached_property
    def _antennas(self) -> tuple[Nodes, Indexes]:
        """Each cell's and its stations', then each outside network's; and whose each is."""
        physical, points, keys, owners = self._physical, [], [], []
        members = [
            (place, physical.stations_of(cell), ("cell", name), ("station", name))
            for cell, (name, place) in enumerate(zip(self._names, physical.positions, strict=True))
        ] + [
            (
                one.position,
                one.stations,
                ("outside", repr(one.position)),
                ("guest", repr(one.position)),
            )
            for one in physical.outside
        ]
        for owner, (place, stations, own, theirs) in enumerate(members):
            labels = [own, theirs, *((*theirs, str(at)) for at in range(1, len(stations)))]
            points += [place, *stations]
            keys += [
                stream_seed(self._seed, "shadowing", *key) for key in labels[: 1 + len(stations)]
            ]
            owners += [owner] * (1 + len(stations))
        return Nodes(np.array(points, float), np.array(keys, np.uint64)), np.array(owners)

    @property
    def owners(self) -> Indexes:
        return self._antennas[1]

    @cached_property
    def _all_stations(self) -> Indexes:
        """The antennas of the cells' stations."""
        owners = self.owners
        return np.flatnonzero((np.diff(owners, prepend=-1) == 0) & (owners < len(self.tx_dbm)))

    @cached_property
    def served_by(self) -> Indexes:
        return self.owners[self._all_stations]

    @cached_property
    def station_signals(self) -> Array:
        """What each station receives of its cell, in the order of `served_by`."""
        stations = self._all_stations
        loss = self._between(stations, self.owners.searchsorted(self.served_by))
        return linear(self.tx_dbm[self.served_by] - loss)

    def from_stations(self, cell: int) -> Array:
        """What the cell receives of each of its stations."""
        own = slice(*self.served_by.searchsorted([cell, cell + 1]))
        powers: Array = self.station_signals[own] * linear(self._station_dbm - self.tx_dbm)[cell]
        return powers

    def among(self, antennas: Indexes) -> Table:
        """What each of these, as a row, brings to each other."""
        key, tables = antennas.tobytes(), self._tables
        # The table goes to the end, so that the one in front is the longest unused.
        table = tables[key] = tables.pop(key) if key in tables else self._table_among(antennas)
        while len(tables) > 1 and sum(kept.size for kept in tables.values()) > _KEPT_ENTRIES:
            del tables[next(iter(tables))]
        return table

    def _table_among(self, antennas: Indexes) -> Table:
        dbm = np.append(self.tx_dbm, [one.tx_dbm for one in self._physical.outside])[self.owners]
        dbm[self._all_stations] = self._station_dbm[self.served_by]
        count = len(antennas)
        table, step = np.empty((count, count), np.float32), 1 + _ENTRIES_AT_ONCE // count
        for first in range(0, count, step):
            senders = antennas[first : first + step]
            # A model gives the same loss both ways, so only half of them are worked out.
            start = 0 if self._is_measured else first
            receivers = antennas[start:]
            loss = self._between(senders.repeat(len(receivers)), np.tile(receivers, len(senders)))
            table[first : first + step, start:] = gains = linear(-loss).reshape(len(senders), -1)
            if not self._is_measured:
                table[first:, first : first + step] = gains.T
        table *= linear(dbm[antennas, None]).astype(np.float32)
        np.fill_diagonal(table, 0)
        return table

    def _between(self, senders: Indexes, receivers: Indexes) -> Array:
        antennas, owners = self._antennas
        if self._is_measured:
            loss = self._surveyed(senders, receivers)
        else:
            loss = self._loss(antennas, senders, antennas, receivers)
        # A network that was only heard has no place. Its station is heard as it is, and near it.
        if networks := [at for at, one in enumerate(self._physical.outside) if one.heard]:
            cells, ends = len(self.tx_dbm), (owners[senders], owners[receivers])
            one, other = np.minimum(*ends), np.maximum(*ends) - cells
            dbm = np.array([network.tx_dbm for network in self._physical.outside])
            at = np.isin(other, networks) | np.isin(one - cells, networks)
            heard = dbm[other[at]] - decibels(self._heard_outside.at(one[at], other[at]))
            loss[at] = np.where(ends[0][at] == ends[1][at], _BESIDE_DB, heard)
        if self._is_measured and self._physical.shadowing_db:
            # Nobody has measured how a station hears other cells, nor how they hear it.
            is_station = np.diff(owners, prepend=-1) == 0
            is_apart = owners[senders] != owners[receivers]
            is_guessed = is_apart & (is_station[senders] | is_station[receivers])
            errors = _shadowing(antennas.keys[senders], antennas.keys[receivers])
            loss += self._physical.shadowing_db * errors * is_guessed
        return loss

    @cached_property
    def _measured(self) -> Array:
        """A row for each pair of cells: the sender, the receiver and the loss."""
        return np.array(self._physical.path_loss.losses).reshape(-1, 3)

    @cached_property
    def _heard_outside(self) -> Pairs:
        return _gather(self._heard())

    def _surveyed(self, senders: Indexes, receivers: Indexes) -> Array:
        owners = self.owners
        model, own = self._physical.path_loss, np.zeros(len(owners))
        own[self._all_stations] = model.station_losses
        table = self._measured.T
        gains = Pairs(table[1].astype(np.intp), table[0].astype(np.intp), linear(-table[2]))
        apart = -decibels(gains.at(owners[receivers], owners[senders]))
        within = np.maximum(own[senders], own[receivers])
        return np.where(owners[senders] == owners[receivers], within, apart)

    @cached_property
    def at_cells(self) -> Pairs:
        return self._from_cells(self._cells, self._listened_dbm)

    def heard_from(self, floor_dbm: float) -> tuple[Pairs, Pairs]:
        """What reaches the cells at this level or more: of other cells, and of outside networks."""
        near = self._near(self._cells, self._outside, self._outside_dbm, floor_dbm)
        return self._from_cells(self._cells, floor_dbm), _gather(chain(near, self._heard()))

    @cached_property
    def at_stations(self) -> Pairs:
        """With measured losses, a station receives others as its cell does."""
        return self._from_cells(self._stations, self._faintest_dbm)

    @cached_property
    def from_outside(self) -> tuple[Pairs, Pairs]:
        """At the cells, and at their stations."""
        at_cells = self._near(self._cells, self._outside, self._outside_dbm, self._listened_dbm)
        at_stations = self._near(
            self._stations, self._outside, self._outside_dbm, self._faintest_dbm
        )
        return _gather(chain(at_cells, self._heard())), _gather(chain(at_stations, self._heard()))

    def _heard(self) -> Iterator[tuple[Indexes, Indexes, Array]]:
        for at, network in enumerate(self._physical.outside):
            cells, dbm = np.reshape(network.heard, (-1, 2)).T
            yield cells.astype(np.intp), np.full(len(cells), at), dbm

    def _from_cells(self, receivers: Nodes, floor_dbm: float) -> Pairs:
        if not self._is_measured:
            near = self._near(receivers, self._cells, self.tx_dbm, floor_dbm)
            return _gather((r[r != s], s[r != s], dbm[r != s]) for r, s, dbm in near)
        sender, receiver = self._measured[:, :2].astype(np.intp).T
        dbm = (self.tx_dbm[sender] - self._measured[:, 2]).round(6)
        kept = dbm >= floor_dbm
        return _gather(iter([(receiver[kept], sender[kept], dbm[kept])]))

    def _near(
        self, receivers: Nodes, senders: Nodes, tx_dbm: Array, floor_dbm: float
    ) -> Iterator[tuple[Indexes, Indexes, Array]]:
        """Receivers, senders and dBm, a part at a time."""
        if not np.isfinite(tx_dbm).any():
            return
        physical, count = self._physical, len(receivers.points)
        if count * len(tx_dbm) <= _PAIRS_AT_ONCE / 4:
            parts = iter([np.indices((count, len(tx_dbm))).reshape(2, -1)])
        else:
            most_loss = tx_dbm.max() - floor_dbm + _DEVIATIONS * physical.shadowing_db
            top = max(receivers.points[:, 2].max(), senders.points[:, 2].max())
            radius = reach(physical.path_loss, self._ghz, most_loss, top)
            parts = _within(receivers.points[:, :2], senders.points[:, :2], radius)
        for receiver, sender in parts:
            dbm = (tx_dbm[sender] - self._loss(receivers, receiver, senders, sender)).round(6)
            kept = dbm >= floor_dbm
            yield receiver[kept], sender[kept], dbm[kept]

    def _loss(self, ones: Nodes, one: Indexes, others: Nodes, other: Indexes) -> Array:
        physical = self._physical
        ends = ones.points[one], others.points[other]
        loss = loss_between(physical.path_loss, self._ghz, *ends)
        if self._walls:
            loss += self._walls.loss_between(*ends)
        if physical.shadowing_db:
            loss += physical.shadowing_db * _shadowing(ones.keys[one], others.keys[other])
        # Rounded, so that links which are alike on paper are tied.
        return np.maximum(loss, 0).round(6)


def _within(receivers: Array, senders: Array, radius: float) -> Iterator[Indexes]:
    from scipy.spatial import KDTree  # Slow to import, and small networks have no use for it.

    tree, sample = KDTree(senders), receivers[:: 1 + len(receivers) // 200]
    each = 1 + tree.query_ball_point(sample, radius, return_length=True).mean()
    if each * len(receivers) > 10 * MOST_PAIRS:
        raise TooManyPairsError
    step = 1 + int(_PAIRS_AT_ONCE / each)
    for first in range(0, len(receivers), step):
        part = KDTree(receivers[first : first + step])
        found = part.sparse_distance_matrix(tree, radius, output_type="ndarray")
        yield np.array([found["i"] + first, found["j"]], np.intp)


def _gather(parts: Iterator[tuple[Indexes, Indexes, Array]]) -> Pairs:
    kept, count = [(np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0))], 0
    for part in parts:
        kept.append(part)
        if (count := count + len(part[0])) > MOST_PAIRS:
            raise TooManyPairsError
    receivers, senders, dbm = map(np.concatenate, zip(*kept, strict=True))
    order = np.lexsort((senders, -dbm, receivers))
    return Pairs(receivers[order], senders[order], linear(dbm[order]))


def _shadowing(one: NDArray[np.uint64], other: NDArray[np.uint64]) -> Array:
    """A standard normal value that depends on the two ends alone, whichever comes first."""
    from scipy.special import ndtri

    # The SplitMix64 hash.
    mixed = np.minimum(one, other) * np.uint64(0x9E3779B97F4A7C15) + np.maximum(one, other)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        mixed = (mixed ^ mixed >> np.uint64(shift)) * np.uint64(factor)
    normal: Array = ndtri(((mixed >> np.uint64(12)) + 0.5) / 2**52)
    return normal.clip(-_DEVIATIONS, _DEVIATIONS)
