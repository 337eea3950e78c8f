"""A quick estimate of a plan's merit: each cell's own, less the harms in pairs and in chains.

It only proposes plans. Values are whole thousandths, so that sums are the same on any machine.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from coordinator.scoring.best.merit import merits
from physics.fields import AnyField
from physics.propagation import Propagation
from physics.rates import rate_at
from physics.units import Array, Indexes, decibels, linear
from physics.wifi_channels import sensed

_UNIT = 1000
# Annealing takes this many rounds, or fewer if that would look at more pairs than _WORK.
_ROUNDS, _FEWEST_ROUNDS, _WORK = 300, 20, 5_000_000
_HOT, _COLD = 1.0 * _UNIT, 0.003 * _UNIT
# A cell between two that do not hear each other waits for both, and is starved. This is the harm
# beyond that of the two pairs. Chains are left out where there would be too many to look at.
_CHAIN, _MOST_CHAINS = 1.0, 300_000
_SINR_DB = np.arange(-30, 70, 0.5)


class _Harms(NamedTuple):
    """Between a cell and another, if their channels are a pair that `applies` marks.

    The harm needs the cell in `thirds` on the other's channel too. In a pair, that is the other.
    """

    applies: Array
    cells: Indexes
    others: Indexes
    thirds: Indexes
    sizes: Array


class Pairwise:
    def __init__(self, field: AnyField, cells: list[int]) -> None:
        coverage = self._coverage = field.coverage
        self._own = (_UNIT * merits(coverage.means)).round()
        count, channels = self._own.shape
        offered = np.array([*map(coverage.physical.offered, range(count))])
        # The share of the air that each cell asks for. A little load still costs others something.
        self._need = (0.02 + offered / np.maximum(coverage.means.max(axis=1), 1)).clip(0, 1)
        self._present = np.isin(np.arange(count), cells)
        overlaps, self._harms = field.overlaps[1:, 1:], []
        for at, band in enumerate(coverage.bands):
            inside = overlaps * (coverage.band_of == at)[:, None]
            apart = max(1.0, channels / sensed(overlaps).sum(axis=1).mean())
            for overlap in np.unique(inside[inside > 0.001]).tolist():
                victims, senders, sizes = self._between(band, overlap, apart)
                sizes = (sizes * self._weight(victims, senders)).round()
                kept = (sizes > 0) & self._present[victims] & self._present[senders]
                ends = victims[kept], senders[kept]
                others = np.append(*ends[::-1])
                both_ways = np.append(*ends), others, others, np.tile(sizes[kept], 2)
                self._harms.append(_Harms((inside == overlap) * 1.0, *both_ways))
        if coverage.physical.access != "interfere":
            self._harms += self._chains((sensed(overlaps) >= 0.5).astype(float))

    def good_plans(self, tries: int) -> list[list[int]]:
        """Anneals copies of the network side by side, at most `tries` of them."""
        rng, (count, channels) = np.random.default_rng(0), self._own.shape
        size = 1 + sum(len(harms.cells) for harms in self._harms) + 4 * self._own.size
        tries = max(1, min(tries, _WORK // _ROUNDS // size))
        rounds = max(_FEWEST_ROUNDS, min(_ROUNDS, _WORK // size))
        offsets = count * np.arange(tries)[:, None]
        copies = [
            _Harms._make([applies, *((e + offsets).ravel() for e in ends), np.tile(sizes, tries)])
            for applies, *ends, sizes in self._harms
        ]
        own, rows = np.tile(self._own, (tries, 1)), np.arange(count * tries)
        plans = rng.integers(channels, size=len(rows))
        best, most = plans.reshape(tries, count).copy(), np.full(tries, -np.inf)
        for done in np.linspace(0, 1, rounds).tolist():
            worth = _worth(own, copies, plans)
            totals = (worth + own)[rows, plans].reshape(tries, count)[:, self._present].sum(axis=1)
            best[totals > most] = plans.reshape(tries, count)[totals > most]
            most = np.maximum(most, totals)
            # Neighbors that move at once undo each other's gains, so ever fewer move.
            movers = np.flatnonzero(rng.random(len(rows)) < 0.4 - 0.25 * done)
            heat = _HOT * (_COLD / _HOT) ** done * (done < 0.8)
            noise = (heat * rng.gumbel(size=(len(movers), channels))).round()
            plans[movers] = (worth[movers] + noise).argmax(axis=1)
        found: list[list[int]] = ((best + 1) * self._present).tolist()
        return found

    def promising_moves(self, plan: list[int]) -> list[tuple[int, int]]:
        """Each cell that harms or could gain, with each other channel, the likeliest first."""
        held = np.maximum(np.array(plan) - 1, 0)
        worth = _worth(self._own, self._harms, held)
        now = worth[np.arange(len(held)), held]
        losses, content = now[:, None] - worth, (now == self._own.max(axis=1)).tolist()
        cells, channels = np.divmod(losses.argsort(axis=None, kind="stable"), worth.shape[1])
        moves = zip(cells.tolist(), (channels + 1).tolist(), strict=True)
        return [
            (cell, channel)
            for cell, channel in moves
            if plan[cell] not in (0, channel) and not content[cell]
        ]

    def _chains(self, applies: Array) -> list[_Harms]:
        near: list[set[int]] = [set() for _ in self._present]
        for one, other in self._coverage.edges:
            if self._present[one] and self._present[other]:
                near[one].add(other)
                near[other].add(one)
        degrees = np.array([*map(len, near)])
        if (degrees**2).sum() > _MOST_CHAINS:
            return []
        chains = [
            (middle, one, other)
            for middle, around in enumerate(near)
            for one, other in combinations(around, 2)
            if other not in near[one]
        ]
        members = np.array(chains, np.intp).reshape(-1, 3).T
        crowd = np.maximum(1, (1 + degrees[members[0]]) * applies.mean() / 2)
        sizes = _UNIT * _CHAIN / crowd * self._weight(*members)
        roles = (np.roll(members, turn, axis=0).ravel() for turn in range(3))
        return [_Harms._make([applies, *roles, np.tile(sizes.round(), 3)])]

    def _weight(self, *cells: Indexes) -> Array:
        """Cells harm each other by how far they together ask for more than the air."""
        needs = self._need[np.array(cells)]
        excess = (needs.sum(axis=0) - 0.8).clip(0, 1)
        return np.maximum(excess, 0.1) * np.minimum(1, 2 * needs.min(axis=0))  # type: ignore[no-any-return]

    def _between(
        self, band: Propagation, overlap: float, apart: float
    ) -> tuple[Indexes, Indexes, Array]:
        """Victims, senders and harms. `apart` is how many channels do not overlap."""
        coverage, heard, hits = self._coverage, band.at_cells, band.at_stations
        physical, signal = coverage.physical, band.signal
        loudness = heard.powers * sensed(np.array(overlap)) / coverage.sense
        loudness *= physical.access != "interfere"
        waits = loudness >= 1
        listeners, talkers = heard.receivers[waits], heard.senders[waits]
        # In a crowd, one more rival matters less, and each sends for less of the time.
        crowd = np.maximum(1, (1 + np.bincount(listeners, minlength=len(signal))) / apart)
        codes = np.intersect1d(listeners << 32 | talkers, talkers << 32 | listeners)
        hidden = ~np.isin(hits.receivers << 32 | hits.senders, codes)
        victims, senders = hits.receivers[hidden], hits.senders[hidden]
        noise = coverage.noise + hits.powers[hidden] * overlap / crowd[senders]
        # Rates rise in steps. Spread over a few dB, a small harm is no longer nothing.
        gains = np.outer(coverage.gains, linear(np.linspace(-3, 2, 6))).ravel()
        ladder = merits(rate_at(physical.rate, np.outer(linear(_SINR_DB), gains)).mean(axis=1))
        alone = np.interp(decibels(signal / coverage.noise), _SINR_DB, ladder)
        drowns = alone[victims] - np.interp(decibels(signal[victims] / noise), _SINR_DB, ladder)
        # Senders that are each too weak to make a cell wait can do so together.
        turns = np.where(waits, np.log(2), loudness / 2) / crowd[heard.receivers]
        sizes = (_UNIT * np.append(turns, drowns)).round()
        return np.append(heard.receivers, victims), np.append(heard.senders, senders), sizes


def _worth(own: Array, harms: list[_Harms], plan: Indexes) -> Array:
    """What each cell would add on each channel, with the others where they are."""
    worth = own.copy()
    for applies, cells, others, thirds, sizes in harms:
        held = plan[others]
        by_channel = np.bincount(
            cells * own.shape[1] + held, sizes * (held == plan[thirds]), own.size
        )
        worth -= by_channel.reshape(own.shape) @ applies
    return worth
