"""Means over seeds, with 95% intervals."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri, stdtrit

from coordinator.scoring.over_time import Metrics
from physics.units import Array
from smilenet.sweeping.jobs import OF_THE_RADIO, Arm, Outcome
from smilenet.sweeping.ledger import metrics_of

_MEASURES: dict[str, Callable[[Outcome], float]] = {
    "sum_rate": itemgetter("mean_sum_rate"),
    "final_sum_rate": itemgetter("final_sum_rate"),
    "regret": itemgetter("regret"),
    "regret_per_ln_t": lambda run: run["regret"] / math.log(max(2, run["slots"])),
    "cell_regret": itemgetter("cell_regret"),
    "stable_share": itemgetter("is_stable"),
    "cells_on_stable": itemgetter("cells_on_stable"),
    "signaling": lambda run: run["messages"] + run["csma_frames"] + run["signals"],
    # Both are undefined where no cell gets anything, which counts as 0.
    "fairness": lambda run: run.get("fairness") or 0.0,
    "worst_rate": lambda run: run.get("worst_rate") or 0.0,
}
# Only some scenarios have these.
_OPTIONAL = (
    *("share_of_best", "mean_share_of_best", "outage", "geometric_mean"),
    *("throughput", "mean_delay", "p95_delay", "dropped", *OF_THE_RADIO),
)


def group_measures(runs: Iterable[Outcome]) -> list[str]:
    return list(dict.fromkeys(key for run in runs for key in run if key.startswith("groups.")))


def measures_of(runs: Sequence[Outcome]) -> dict[str, Callable[[Outcome], float]]:
    """Those that all of these runs have, since a mean over the rest would be a biased one."""
    optional = (*_OPTIONAL, *group_measures(runs[:1]))
    had = (name for name in optional if all(run.get(name) is not None for run in runs))
    return _MEASURES | {name: itemgetter(name) for name in had}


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

    arm: Arm
    runs: dict[int, Outcome]

    @property
    def finished(self) -> list[Outcome]:
        return [run for run in self.runs.values() if run["status"] == "complete"]

    def curve(self, column: str) -> Interval:
        """A column of the metrics, at the slots that all runs share."""
        return Interval(*(part[:, Metrics._fields.index(column)] for part in self._curves))

    @cached_property
    def _curves(self) -> Interval:
        """By Welford's method, which needs only one run in memory at a time."""
        first, *rest = self.finished
        mean = np.array(metrics_of(first), float)
        squares = np.zeros_like(mean)
        for count, run in enumerate(rest, 2):
            rows = np.array(metrics_of(run), float)
            _, ours, theirs = np.intersect1d(mean[:, 0], rows[:, 0], return_indices=True)
            step = rows[theirs] - mean[ours]
            mean = mean[ours] + step / count
            squares = squares[ours] + step * (rows[theirs] - mean)
        return _interval(1 + len(rest), mean, squares)

    def totals(self) -> dict[str, Interval]:
        runs = self.finished
        if not runs:
            return {}
        means = {name: student([*map(of, runs)]) for name, of in measures_of(runs).items()}
        return means | {"stable_share": wilson(sum(run["is_stable"] for run in runs), len(runs))}


def by_scenario(series: Sequence[Series]) -> dict[str, list[Series]]:
    """Of those that finished at least one run."""
    groups: dict[str, list[Series]] = {one.arm.scenario: [] for one in series}
    for one in series:
        groups[one.arm.scenario] += [one] if one.finished else []
    return groups
