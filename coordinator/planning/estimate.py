"""Sets up the estimate of `annealing` for one network, teaches it, and asks it for plans."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from coordinator.planning.annealing import improve
from coordinator.planning.harms import (
    COMPANIES,
    HARMS,
    LAST_BIT,
    LOWEST,
    STEPS,
    Job,
    Model,
    Pressure,
    Rival,
)
from coordinator.planning.merit import CLASH_COST, Limits, merits
from physics.compiled import compiled, records
from physics.coverage import Coverage
from physics.rates import rate_at
from physics.timing import BLOCKS, LONGEST, MOST_PACKETS, PAYLOAD_BITS, US
from physics.units import Array, Indexes, linear
from physics.wifi_channels import coupling, reaching, span_of
from wire.messages.physical import Channel

# Each cell minds this many of the strongest others, and those that mind it.
_MOST_RIVALS = 24
# After each plan, it learns from each cell so often, in any of the plans so far.
_PASSES = 60
# What is to spare above the load counts for this much, as a margin for the estimate's errors.
_LEAST_SPARE = 0.005
_FIRST_WEIGHTS = {"frames": (1, 0.8, 2, 0.7, 1, 1, 0), "other": (1, 1, 1.5, 0.7, 1, 0, 0)}


class Estimate:
    def __init__(self, coverage: Coverage, limits: Limits, lessons: int) -> None:
        physical, (count, channels) = coverage.physical, coverage.means.shape
        job, (first, rivals, powers) = records(Job, 1), _rivals(coverage)
        job["random"], job["stickiness"] = 1, limits.stickiness
        job["most_changes"], job["may_stay"] = limits.most_changes, limits.clashes.may_stay
        job["spare"], self._limits = max(_LEAST_SPARE, limits.spare), limits
        both_ways = sorted(way for pair in limits.clashes.pairs for way in (pair, pair[::-1]))
        ones, others = np.array(both_ways, np.int64).reshape(-1, 2).T
        choices = np.zeros((count, channels + 2), np.int64)
        for cell, own in enumerate(limits.choices):
            choices[cell, : 1 + len(own)] = len(own), *own
        offered = np.array([*map(physical.offered, range(count))])
        means = np.maximum(coverage.means, 1e-3)
        turn = np.minimum(MOST_PACKETS * PAYLOAD_BITS / means, LONGEST / US)
        parts = [len(physical.channel(at)) for at in range(channels)]
        noise = coverage.noise * np.array(parts) + coverage.background.mean(axis=2)
        snr, ladder = np.maximum(coverage.signal / noise, 1e-9), _ladder(coverage)
        own_tables = (
            merits(coverage.means),
            snr,
            np.interp((np.log(snr) - LOWEST) * STEPS, np.arange(len(ladder)), ladder).round(9),
            (0.01 + offered[:, None] / means).clip(0, 1),
            turn if physical.access == "frames" else np.ones(turn.shape),
        )
        fields: Any = (
            *(job, first, rivals, powers, np.append(0, coverage.band_of), *_sharing(coverage)),
            *(np.pad(table, ((0, 0), (1, 0))) for table in own_tables),
            *(merits(np.minimum(offered, 1e12)), ladder),
            np.array(_FIRST_WEIGHTS.get(physical.access, _FIRST_WEIGHTS["other"]), float),
            *(np.zeros((count, channels + 1)), np.zeros((count, COMPANIES)), choices),
            *(np.array(limits.current or [0] * count, np.int64), choices[:, 1].copy()),
            *(np.zeros(count), records(Pressure, count + 1), np.ones(len(HARMS))),
            *(np.zeros((lessons, count), np.int64), np.zeros((lessons, count))),
            np.array(limits.weights or [1.0] * count),
            *(ones.searchsorted(np.arange(count + 1)), others.copy()),
            CLASH_COST * limits.clashes.table(channels + 1),
        )
        self._model, self._job, self._learned = Model(*fields), job, 0
        # About the milliseconds of a move, and of one look at every cell.
        self.work_a_move = (2 + len(rivals) / count) / 12_000
        self.work_a_look = 0.02 + count * self.work_a_move / 8

    def learn(self, plan: Sequence[int], rates: Array) -> float:
        """Returns the work that it took."""
        model = self._model
        at, self._learned = self._learned % len(model.played), self._learned + 1
        model.played[at], model.results[at] = plan, merits(rates)
        self._job["lessons"] = min(self._learned, len(model.played))
        self._run(plan, steps=_PASSES * len(plan))
        return float(_PASSES * (self.work_a_look - 0.02))

    def anneal(self, plan: Sequence[int], moves: int, hot: float) -> tuple[int, ...]:
        self._run(plan, moves=moves, hot=hot)
        return tuple(self._model.plan.tolist())

    def merit(self, plan: Sequence[int]) -> float:
        self._run(plan)
        return round(float(self._model.merits.sum()) - self._limits.cost(plan), 7)

    def _run(self, plan: Sequence[int], steps: int = 0, moves: int = 0, hot: float = 1.0) -> None:
        job, self._model.plan[:] = self._job, plan
        job["steps"], job["moves"], job["hot"], job["cold"] = steps, moves, hot, min(hot, 0.015)
        compiled(improve)(self._model)


def _rivals(coverage: Coverage) -> tuple[Indexes, Any, Array]:
    """From the strongest down, for each cell."""
    count, bands = len(coverage.signal), coverage.bands
    tables = [pairs for band in bands for pairs in (band.at_cells, band.at_stations)]
    cells, others, powers = map(np.concatenate, zip(*tables, strict=True))
    cells, others, powers = np.append(cells, others), np.append(others, cells), np.tile(powers, 2)
    order = np.lexsort((others, -powers, cells))
    order = order[np.sort(np.unique((cells << 32 | others)[order], return_index=True)[1])]
    cells, others, powers = cells[order], others[order], powers[order]
    is_near = np.arange(len(cells)) - cells.searchsorted(cells) < _MOST_RIVALS
    kept = is_near | np.isin(cells << 32 | others, (others << 32 | cells)[is_near])
    cells, others = cells[kept], others[kept]
    rivals, first = records(Rival, len(cells)), cells.searchsorted(np.arange(count + 1))
    rivals["cell"], rivals["strength"] = others, powers[kept] / coverage.noise
    codes, places = cells << 32 | others, np.arange(len(cells)) - first[cells]
    order = codes.argsort()
    rivals["back"] = order[codes.searchsorted(others << 32 | cells, sorter=order)]
    rivals["bit"] = (places <= LAST_BIT) << np.minimum(places, LAST_BIT)
    rivals["key"] = np.random.default_rng(0).integers(1, COMPANIES, len(cells))
    near = [set[int]() for _ in range(count)]
    for one, other in coverage.edges:
        near[one].add(other)
        near[other].add(one)
    for cell in range(count):
        own = others[first[cell] : first[cell + 1]].tolist()
        bits = {other: 1 << at for at, other in enumerate(own[: LAST_BIT + 1])}
        for at, other in enumerate(own, first[cell]):
            if other in near[cell]:
                rivals["knows"][at] = sum(bits[one] for one in near[other] & bits.keys())
    # Under `frames`, cells take turns for sure only where they hear each other's mere energy.
    by_access = {"interfere": np.inf, "frames": coverage.energy}
    sense = by_access.get(coverage.physical.access, coverage.sense)
    levels = [
        [
            band.at_cells.at(cells, others) / sense,
            band.at_cells.at(others, cells) / sense,
            band.at_stations.at(cells, others) / coverage.noise,
        ]
        for band in bands
    ]
    return first, rivals, np.ascontiguousarray(np.transpose(levels, (0, 2, 1)))


def _sharing(coverage: Coverage) -> list[Array]:
    """For each pair of channels: the share that is sensed, that in each 20 MHz, and the most."""
    physical, leaks = coverage.physical, coverage.physical.leaks
    channels = [*map(physical.channel, range(len(physical.mhz)))]
    if not leaks and min(physical.mhz) > 3000:
        return [np.diag([0.0] + [1.0] * len(channels)) for _ in range(3)]

    def sensed(sender: Channel, own: Channel) -> float:
        parts = ((span, own[1 << span - 1 : 1 << span]) for span in range(1, span_of(own) + 1))
        wider = (reaching(sender, part, leaks) / BLOCKS[span] for span, part in parts)
        return max(coverage.as_sensed(sender, own), 0.0, *wider)

    tables = [
        [(sensed(a, b), reaching(a, b, leaks) / len(b), coupling(a, b, leaks)) for b in channels]
        for a in channels
    ]
    return [
        np.pad(np.ascontiguousarray(table), (1, 0)) for table in np.transpose(tables, (2, 0, 1))
    ]


def _ladder(coverage: Coverage) -> Array:
    """Rates rise in steps. Spread over a few dB, a small harm is no longer nothing."""
    gains = np.outer(coverage.gains, linear(np.linspace(-3, 2, 6))).ravel()
    sinrs = np.exp(LOWEST + np.arange(24 * STEPS) / STEPS)
    return merits(rate_at(coverage.physical.rate, np.outer(sinrs, gains)).mean(axis=1))
