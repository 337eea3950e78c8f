"""A sweep's tables, and their CSV files."""

import csv
import math
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from coordinator.scoring.delays import FIGURES
from coordinator.scoring.over_time import Metrics
from formats.numbers import as_text
from smilenet.sweeping.jobs import Heading
from smilenet.sweeping.ledger import columns_of
from smilenet.sweeping.measures import group_measures, own_measures
from smilenet.sweeping.outcomes import OF_THE_RADIO, Outcome
from smilenet.sweeping.pairing import differences
from smilenet.sweeping.statistics import Interval, Series, varied_keys
from wire.messages.session import COUNTS
from wire.replacing import replacing

_PER_RUN = (
    *("status", "cause", "slots", "digest", "is_stable", "cells", "lost", "cells_on_stable"),
    *("stable_sum_rate", "final_sum_rate", "mean_sum_rate", "regret", "cell_regret", *COUNTS),
    *("colliding", "hopping", "warnings", "fairness", "worst_rate"),
    *("share_of_best", "best_sum_rate", "best_is_exact", "geometric_mean", *FIGURES),
    *("mean_share_of_best", "outage", *OF_THE_RADIO, "regret_against_best", "time_to_converge"),
)
_CURVES = (*Metrics._fields, "regret_against_best")
# A user's measure must have another name.
COLUMNS = ("scenario", "policy", "seed", "runs", *_PER_RUN)


class ResultTable(NamedTuple):
    header: list[str]
    rows: Iterable[list[Any]]


def write_tables(folder: Path, series: Sequence[Series]) -> None:
    for name, table in tables(series).items():
        _write(folder / f"{name}.csv", *table)


def tables(series: Sequence[Series]) -> dict[str, ResultTable]:
    """The rows are made as they are read, and so can be read only once."""
    varied, firsts = varied_keys(series), [run for one in series for run in one.finished[:1]]
    per_run = (*_PER_RUN, *group_measures(firsts), *own_measures(firsts))
    taken = {"policy", *per_run}
    names = ["scenario", "policy", *(f"set.{key}" if key in taken else key for key in varied)]

    def keys(arm: Heading) -> list[str | None]:
        return [arm.scenario, arm.policy, *map(arm.varied.get, varied)]

    arms = [(keys(one.arm), one) for one in series]
    runs = [([*arm, seed], run) for arm, one in arms for seed, run in one.runs.items()]
    return {
        "runs": ResultTable(
            [*names, "seed", *per_run],
            ([*key, *map((run | run.get("own", {})).get, per_run)] for key, run in runs),
        ),
        "curves": ResultTable(
            [*names, "seed", *_CURVES],
            ([*key, *row] for key, run in runs for row in _curve_rows(run)),
        ),
        "summary": ResultTable(
            [*names, "runs", "measure", "mean", "low", "high"],
            (
                [*arm, len(one.finished), measure, *_ends(interval)]
                for arm, one in arms
                for measure, interval in one.totals.items()
            ),
        ),
        "differences": ResultTable(
            [*names, "against", "pairs", "measure", "mean", "low", "high", "includes_zero"],
            (
                [*keys(arm), base.label, pairs, measure, *_ends(interval), interval.includes_zero]
                for arm, base, pairs, measures in differences(series)
                for measure, interval in measures.items()
            ),
        ),
    }


def _curve_rows(run: Outcome) -> Iterable[tuple[float | None, ...]]:
    columns = columns_of(run)
    return zip_longest(*(columns.get(name, ()) for name in _CURVES))


def _ends(interval: Interval) -> list[float | None]:
    return [None if math.isnan(value) else float(value) for value in interval]


def _write(path: Path, header: list[str], rows: Iterable[list[Any]]) -> None:
    with (
        replacing(path) as draft,
        open(draft, "w", newline="", encoding="utf-8", errors="replace") as file,
    ):
        writer = csv.writer(file)
        writer.writerow(header)
        writer.writerows(map(as_text, row) for row in rows)
