"""What cells do to each other under one channel plan, with `share` or `interfere`.

All that it holds depends on the plan alone, and not on the changes that led to it. A change costs
work in proportion to the changed cell's neighborhood.
"""

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import ClassVar

import numpy as np

from physics.airtime import FAINTEST, Heard, Share, airtime
from physics.coverage import Coverage
from physics.distinct import distinct
from physics.frames.answer import Link
from physics.frames.site import USUAL, Effort
from physics.propagation import Pairs, Propagation
from physics.units import Array, Indexes, decibels
from physics.wifi_channels import overlaps_of, sensed

_LONE_CELL_MS = 0.015


class _Rows:
    """Finds the entries of some rows of a sparse table, given each entry's row."""

    def __init__(self, rows: Indexes, count: int) -> None:
        self._order = rows.argsort(kind="stable")
        self._sizes = np.bincount(rows, minlength=count)
        self._ends = self._sizes.cumsum()

    def entries(self, rows: Indexes) -> Indexes:
        sizes = self._sizes[rows]
        offsets = (self._ends[rows] - sizes.cumsum()).repeat(sizes)
        return self._order[offsets + np.arange(len(offsets))]  # type: ignore[no-any-return]


class _Band:
    def __init__(self, propagation: Propagation, sense: float) -> None:
        count, heard = len(propagation.signal), propagation.at_cells
        self.hits = hits = propagation.at_stations
        self.by_victim, self.by_sender = _Rows(hits.receivers, count), _Rows(hits.senders, count)
        # The weaker direction between the two cells, in thresholds.
        ways = heard.at(hits.receivers, hits.senders), heard.at(hits.senders, hits.receivers)
        self.mutual: Array = np.minimum(*ways) / sense
        self.hears = _lists(heard._replace(powers=heard.powers / sense), count)
        self.listeners: list[list[tuple[int, float]]] = [[] for _ in range(count)]
        for listener, senders in enumerate(self.hears):
            for sender, power in senders:
                self.listeners[sender].append((listener, power))


def _lists(pairs: Pairs, count: int) -> list[list[tuple[int, float]]]:
    entries = list(zip(pairs.senders.tolist(), pairs.powers.tolist(), strict=True))
    bounds = pairs.receivers.searchsorted(np.arange(count + 1)).tolist()
    return [entries[first:last] for first, last in pairwise(bounds)]


class _Hearing(dict[int, Heard]):
    """What each cell hears under the present plan, worked out when it is first needed."""

    def __init__(
        self,
        bands: list[_Band],
        weights: list[list[float]],
        plan: list[int],
        free: Array,
        power_share: Array,
    ) -> None:
        self._bands, self._weights, self._plan, self._free = bands, weights, plan, free
        self._share_of = power_share.item

    def __missing__(self, cell: int) -> Heard:
        plan, own = self._plan, self._plan[cell]
        weights = self._weights[own]
        powers = {
            other: weighed
            for other, power in self._bands[own].hears[cell]
            if (weight := weights[plan[other]])
            and (weighed := weight * power * self._share_of(other, plan[other])) >= FAINTEST
        }
        found = self[cell] = Heard(powers, float(self._free[cell, own]))
        return found


class AveragedField:
    """A `Field` that solves for long-run averages, so it has no use for an effort or a memory."""

    is_simulated: ClassVar[bool] = False

    def __init__(self, coverage: Coverage, effort: Effort = USUAL, remembers: bool = True) -> None:
        self.coverage, physical = coverage, coverage.physical
        count, self._shares = len(coverage.signal), physical.access == "share"
        self.overlaps = overlaps_of(physical.mhz)
        self._sensed = sensed(self.overlaps)
        self._weights: list[list[float]] = self._sensed.tolist()
        self._bands = [_Band(band, coverage.sense) for band in coverage.bands]
        self._band_of = np.array([-1, *coverage.band_of])
        self._by_channel = [self._bands[at] for at in self._band_of]
        self._held = [0] * count
        off, on = coverage.free.transpose(2, 0, 1)
        self._free = np.pad(off + coverage.duty * (on - off), ((0, 0), (1, 0)))
        self._power_share = np.pad(coverage.power_share, ((0, 0), (1, 0)))
        self._hearing = _Hearing(
            self._by_channel, self._weights, self._held, self._free, self._power_share
        )
        self.plan = np.zeros(count, np.intp)
        self.airtime, self.interference = np.zeros(count), np.zeros(count)
        self.busy = np.zeros((count, 2))
        self.rates = self.service = np.zeros((count, 2, len(coverage.gains)))
        self.means = self.capacity = np.zeros(count)
        self.offered = np.full(count, np.inf)
        # Cells with more rivals than the chain of turns was solved for.
        self.rough: set[int] = set()
        # For each cell, those whose airtime was worked out from what it hears, and the reverse.
        self._relying: list[set[int]] = [set() for _ in range(count)]
        self._groups: list[list[int]] = [[] for _ in range(count)]
        self._waiting = np.zeros(count)
        self.work = 0.0

    def tune(self, channels: Mapping[int, int]) -> list[int]:
        moves = {cell: (self._held[cell], to) for cell, to in channels.items()}
        moves = {cell: pair for cell, pair in moves.items() if pair[0] != pair[1]}
        if not moves:
            return []
        moved = np.array(sorted(moves))
        touched = [moved, self._victims(moved)]
        for cell, (_, to) in moves.items():
            self._held[cell] = self.plan[cell] = to
        told = self._listeners(moves)
        listeners = np.array(sorted(told.union(*(self._relying[cell] for cell in told))))
        before = self.airtime[listeners]
        for cell in listeners.tolist():
            self._take_turns(cell)
        louder = distinct(moved, listeners[self.airtime[listeners] != before])
        cells = distinct(*touched, listeners, self._victims(louder))
        rates, busy = self.rates[cells], self.busy[cells]
        self._rate(cells)
        differ = (rates != self.rates[cells]).any(axis=(1, 2)) | (busy != self.busy[cells]).any(1)
        return sorted({*cells[differ].tolist(), *moves})

    def time_on_air(self) -> Array:
        """Each cell's, beside that of a lone cell with no outside network."""
        if not self._shares:
            return self.airtime
        shares: Array = self.airtime * self._free[np.arange(len(self.plan)), self.plan]
        return shares

    def time_sensed(self, cell: int) -> float:
        rho = self.coverage.physical.rho
        return self.airtime.item(cell) * (rho / (1 + rho) if self._shares else 1)

    def most_busy(self, senders: int) -> float:
        return 1.0

    def links(self, cell: int) -> list[Link]:
        return []

    def partners(self) -> dict[int, list[int]]:
        found = defaultdict[int, set[int]](set)
        for cell in np.flatnonzero(self.plan).tolist():
            for other in self._hearing[cell].direct:
                found[cell].add(other)
                found[other].add(cell)
        return {cell: sorted(found[cell]) for cell in sorted(found)}

    def sinr_db(self, cell: int) -> float:
        """Of the mean powers, on the cell's channel."""
        coverage, pair = self.coverage, (cell, self._held[cell] - 1)
        off, on = coverage.background[pair]
        unwanted = coverage.noise + self.interference[cell] + off + coverage.duty[pair] * (on - off)
        return float(decibels(coverage.signal[pair] / unwanted))

    def _listeners(self, moves: dict[int, tuple[int, int]]) -> set[int]:
        found, held = set(moves), self._held
        for cell, pair in moves.items():
            for channel in filter(None, pair):
                weights = self._weights[channel]
                heard_by = self._by_channel[channel].listeners[cell]
                found.update([c for c, power in heard_by if weights[held[c]] * power >= FAINTEST])
        for cell in found:
            self._hearing.pop(cell, None)
        return found

    def _take_turns(self, cell: int) -> None:
        share, waiting = Share(float(bool(self._held[cell])), []), 0.0
        if self._held[cell] and self._shares:
            share = airtime(cell, self._hearing, self.coverage.physical.rho)
            waiting = max(0.0, 1 - share.airtime)
        elif self._held[cell]:
            waiting = float(self._hearing[cell].can_wait)
        self.airtime[cell], self._waiting[cell] = share.airtime, waiting
        (self.rough.add if share.is_rough else self.rough.discard)(cell)
        for member in self._groups[cell]:
            self._relying[member].remove(cell)
        for member in share.group:
            self._relying[member].add(cell)
        self._groups[cell] = share.group
        # Solving for a group takes time with the cube of its size.
        self.work += _LONE_CELL_MS * (1 + len(share.group) ** 3 / 100)

    def _victims(self, senders: Indexes) -> Indexes:
        found, plan = [], self.plan
        for at, band in enumerate(self._bands):
            entries = band.by_sender.entries(senders[self._band_of[plan[senders]] == at])
            victims = band.hits.receivers[entries]
            found.append(
                victims[self.overlaps[plan[victims], plan[band.hits.senders[entries]]] > 0]
            )
        return np.concatenate(found)

    def _rate(self, cells: Indexes) -> None:
        plan, coverage = self.plan, self.coverage
        self.interference[cells] = 0
        for at, band in enumerate(self._bands):
            entries = band.by_victim.entries(cells[self._band_of[plan[cells]] == at])
            victims, senders = band.hits.receivers[entries], band.hits.senders[entries]
            both = plan[victims], plan[senders]
            powers = band.hits.powers[entries] * self.overlaps[both] * self.airtime[senders]
            senders_share = self._power_share[senders, both[1]]
            powers *= senders_share
            if self._shares:
                # Cells that hear each other never send at once.
                quieter = np.minimum(senders_share, self._power_share[victims, both[0]])
                powers *= band.mutual[entries] * quieter * self._sensed[both] < 1
                # Two cells that wait for outside networks are taken to wait for the same ones.
                theirs, ours = self._free[senders, both[1]], self._free[victims, both[0]]
                powers *= np.divide(theirs, ours, out=np.ones(len(ours)), where=theirs < ours)
            self.interference[cells] += np.bincount(cells.searchsorted(victims), powers, len(cells))
        channels = plan[cells] - 1
        rates = coverage.rates(cells, channels, self.interference[cells])
        self.rates[cells] = rates = rates * self.airtime[cells, None, None]
        self.means[cells] = coverage.mean(cells, channels, rates)
        self.busy[cells] = 1 - (1 - self._waiting[cells, None]) * coverage.free[cells, channels]
