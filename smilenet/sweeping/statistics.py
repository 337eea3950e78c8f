"""Means over seeds, with 95% intervals."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri, stdtrit

from physics.units import Array
from smilenet.sweeping.jobs import POLICY_KEYS, Heading
from smilenet.sweeping.ledger import columns_of
from smilenet.sweeping.measures import SHARES_OF_RUNS, own_measures, values_of
from smilenet.sweeping.outcomes import Outcome


class Interval(NamedTuple):
    """With one seed there is no interval, and its ends are NaN."""

    mean: Array
    low: Array
    high: Array

    @property
    def includes_zero(self) -> bool | None:
        return None if math.isnan(self.high) else bool(self.low <= 0 <= self.high)


def student(samples: ArrayLike) -> Interval:
    """Over the first axis."""
    values = np.asarray(samples, dtype=float)
    count, mean = len(values), values.mean(axis=0)
    return _interval(count, mean, ((values - mean) ** 2).sum(axis=0))


def _interval(count: int, mean: Array, squares: Array) -> Interval:
    spread = np.sqrt(squares / (count - 1)) if count > 1 else math.nan
    half = stdtrit(max(1, count - 1), 0.975) * spread / math.sqrt(count)
    return Interval(mean, mean - half, mean + half)


def wilson(hits: int, count: int) -> Interval:
    """For a share, where Student's interval would have no width at 0 and 1."""
    z = float(ndtri(0.975))
    center = (hits + z * z / 2) / (count + z * z)
    half = z * math.sqrt(hits * (count - hits) / count + z * z / 4) / (count + z * z)
    share = hits / count
    ends = max(0.0, min(share, center - half)), min(1.0, max(share, center + half))
    return Interval(*map(np.array, (share, *ends)))


@dataclass
class Series:
    """An arm's runs, by seed."""

    arm: Heading
    runs: dict[int, Outcome]

    @property
    def finished(self) -> list[Outcome]:
        return [run for run in self.runs.values() if run["status"] == "complete"]

    @cached_property
    def curves(self) -> dict[str, Interval]:
        """Those that all runs have, at the slots that all share.

        It uses Welford's method, which needs only one run in memory at a time.
        """
        first, *rest = self.finished
        columns = columns_of(first)
        means = {name: np.array(values, float) for name, values in columns.items()}
        squares = {name: np.zeros_like(mean) for name, mean in means.items()}
        for count, run in enumerate(rest, 2):
            columns = columns_of(run)
            _, ours, theirs = np.intersect1d(means["slot"], columns["slot"], return_indices=True)
            means = {name: mean[ours] for name, mean in means.items() if name in columns}
            for name, mean in means.items():
                values = np.array(columns[name], float)[theirs]
                step = values - mean
                mean += step / count
                squares[name] = squares[name][ours] + step * (values - mean)
        return {name: _interval(1 + len(rest), means[name], squares[name]) for name in means}

    def with_own(self, values: Mapping[int, dict[str, float | None]]) -> "Series":
        """With a user's measures of the runs that have these seeds."""
        runs = dict(self.runs)
        for seed, own in values.items():
            runs[seed] = runs[seed] | {"own": runs[seed].get("own", {}) | own}
        return Series(self.arm, runs)

    @cached_property
    def totals(self) -> dict[str, Interval]:
        return {
            name: wilson(int(sum(values)), len(values))
            if name in SHARES_OF_RUNS
            else student(values)
            for name, values in values_of(self.finished).items()
        }


def varied_keys(series: Sequence[Series]) -> list[str]:
    return list(dict.fromkeys(key for one in series for key in one.arm.varied))


def further_keys(series: Sequence[Series]) -> list[str]:
    """Those that are varied, but for the policy, by which the arms are named already."""
    return [key for key in varied_keys(series) if key not in POLICY_KEYS]


def own_measures_in(series: Sequence[Series]) -> list[str]:
    return own_measures(run for one in series for run in one.finished[:1])


def cells_share(series: Sequence[Series]) -> bool:
    return all(run.get("shares") for one in series for run in one.finished)


def by_scenario(series: Sequence[Series]) -> dict[str, list[Series]]:
    """Of those that finished at least one run."""
    groups: dict[str, list[Series]] = {one.arm.scenario: [] for one in series}
    for one in series:
        groups[one.arm.scenario] += [one] if one.finished else []
    return groups
