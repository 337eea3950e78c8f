"""A run's rows of metrics, and what can be read from them once it has ended."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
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
    earned = _totals([row.sum_rate for row in rows], times)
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
    best = [periods[bisect_left(starts, row.slot) - 1]["measure"] for row in metrics]
    lost = [shortfall(most, row.sum_rate) for most, row in zip(best, metrics, strict=True)]
    return _totals(lost, [0, *(row.slot for row in metrics)])[1:]


def shortfall(due: float, earned: float) -> float:
    """Sums of the same rates in another order differ by rounding, which is no regret."""
    return 0.0 if math.isclose(due, earned, rel_tol=1e-12) else due - earned


def _totals(rates: Sequence[float], times: Sequence[int]) -> list[float]:
    """Up to each of the `times`, of rates that hold from one of them to the next."""
    spans = (end - start for start, end in pairwise(times))
    return [0.0, *accumulate(rate * span for rate, span in zip(rates, spans, strict=True))]
