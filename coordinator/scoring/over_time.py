"""A run's rows of metrics, and what can be read from them once it has ended."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

# A sum rate within this share of the final one has converged.
NEAR = 0.01


class Metrics(NamedTuple):
    """A row of metrics.csv. `sum_rate` covers the slots since the row before; counts add up."""

    slot: int
    sum_rate: float
    stable_sum_rate: float
    random_sum_rate: float
    regret: float
    cell_regret: float
    cells_on_stable: int
    collisions: int
    messages: int


def time_to_converge(metrics: Sequence[Metrics], start: int, final_sum_rate: float) -> int | None:
    """The slots from `start` until the sum rate is `NEAR` its final one for good, if it ever is.

    Learners explore now and then for ever, so the rate is averaged over each doubling of the time.
    """
    rows = [row for row in metrics if row.slot > start]
    times = [0, *(row.slot - start for row in rows)]
    earned = [0.0, *accumulate(_earnings(rows, start))]
    converged = None
    for first in reversed(range(len(rows))):
        last = bisect_left(times, max(1, 2 * times[first]))
        if last < len(times):
            mean = (earned[last] - earned[first]) / (times[last] - times[first])
            if abs(mean - final_sum_rate) > NEAR * abs(final_sum_rate):
                break
            converged = times[first]
    return converged


def regret_against_best(metrics: Sequence[Metrics], summary: Mapping[str, Any]) -> list[float]:
    """At each row. It is empty unless the best plan of each period is known."""
    if summary["regret_against_best"] is None or summary["mean_share_is_rough"]:
        return []
    periods = summary["best_over_time"]
    starts = [period["slot"] for period in periods]
    best = [
        row._replace(sum_rate=periods[bisect_left(starts, row.slot) - 1]["measure"] - row.sum_rate)
        for row in metrics
    ]
    return [*accumulate(_earnings(best, 0))]


def _earnings(rows: Sequence[Metrics], start: int) -> list[float]:
    before = [start, *(row.slot for row in rows)]
    return [row.sum_rate * (row.slot - slot) for row, slot in zip(rows, before, strict=False)]
