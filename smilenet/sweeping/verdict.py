"""What a sweep comes to, in words and rounded figures: for the terminal and for a notebook."""

import math
import textwrap
from collections.abc import Iterator, Sequence

from coordinator.scenario.sections.policy.groups import OTHERS
from smilenet.sweeping.jobs import group_measure
from smilenet.sweeping.pairing import differences
from smilenet.sweeping.statistics import Interval, Series
from wire.names import figure

Shown = tuple[Sequence[str], Sequence[Sequence[object]]]

# The measures in the tables of means and of differences. The CSV files have all.
_SHOWN = (
    *("sum_rate", "final_sum_rate", "regret", "cell_regret", "stable_share", "cells_on_stable"),
    *("signaling", "share_of_best", "mean_share_of_best", "fairness", "worst_rate", "outage"),
    *("retunes", "evictions", "throughput", "mean_delay", "p95_delay", "dropped"),
)
_COMPARED = (
    "sum_rate",
    "regret",
    "cell_regret",
    "share_of_best",
    "mean_share_of_best",
    "mean_delay",
)
_OF_GROUPS = ("mean_cell_rate", "final_cell_rate", "worst_rate", "regret", "retunes")
# These say nothing where cells share channels.
_OF_STABILITY = ("regret", "cell_regret", "stable_share", "cells_on_stable")
_TITLES = {
    "sum_rate": "sum rate over the run",
    "final_sum_rate": "sum rate at the end",
    "share_of_best": "share of best at the end",
    "mean_share_of_best": "share of best over the run",
    "fairness": "fairness at the end",
    "worst_rate": "worst rate at the end",
    "mean_cell_rate": "rate a cell over the run",
    "final_cell_rate": "rate a cell at the end",
    "outage": "longest outage",
}
INCLUDES_ZERO = " (includes 0)"


def means(series: Sequence[Series]) -> Shown:
    found = [one.totals() for one in series]
    measures = [
        measure
        for measure in _fitting(_SHOWN, series)
        if any(measure in totals for totals in found)
    ]
    rows = [
        (
            one.arm.scenario,
            one.arm.label,
            len(one.finished),
            *(_show(m, totals.get(m)) for m in measures),
        )
        for one, totals in zip(series, found, strict=True)
    ]
    return ("scenario", "policy", "runs", *map(_title, measures)), rows


def groups(series: Sequence[Series]) -> Shown:
    measures = _fitting(_OF_GROUPS, series)
    rows = []
    for one in series:
        totals = one.totals() if one.arm.resolved.get("groups") else {}
        for name in (*one.arm.resolved.get("groups", ()), OTHERS):
            if group_measure(name, measures[0]) in totals:
                figures = (_show(m, totals.get(group_measure(name, m))) for m in measures)
                rows.append((one.arm.scenario, one.arm.label, name, *figures))
    return ("scenario", "policy", "group", *map(_title, measures)), rows


def paired(series: Sequence[Series]) -> Shown:
    compared = list(differences(series))
    measures = [
        name
        for name in _fitting(_COMPARED, series)
        if any(name in one.measures for one in compared)
    ]
    rows = [
        (
            arm.scenario,
            f"{arm.label} - {base.label}",
            pairs,
            *(
                _show(m, found.get(m))
                + (INCLUDES_ZERO if m in found and found[m].includes_zero else "")
                for m in measures
            ),
        )
        for arm, base, pairs, found in compared
    ]
    return (
        "scenario",
        "paired difference",
        "seeds",
        *map(_title, measures),
    ), rows


def warnings(series: Sequence[Series]) -> Iterator[str]:
    for one in series:
        label, runs = one.arm.label, one.finished
        if lost := sum(run["lost"] for run in runs):
            yield f"{label} lost {lost:,} cells; its figures cover only the rest"
        if colliding := sum(bool(run["colliding"]) for run in runs):
            where = f"{colliding:,} of {len(runs):,} runs of {one.arm.scenario}"
            yield f"{label} ends with cells that collide, in {where}"
        if warned := [run["warnings"] for run in runs if run["warnings"]]:
            where = f"{len(warned):,} of {len(runs):,} runs of {one.arm.scenario}"
            yield f"{label} has warnings in {where}, such as: {textwrap.shorten(warned[0], 200)}"


def failures(series: Sequence[Series]) -> list[str]:
    """The first few, and then their count."""
    failed = [
        f"{one.arm.scenario}, {one.arm.label}, seed {seed}: {run['cause']}"
        for one in series
        for seed, run in one.runs.items()
        if run["status"] != "complete"
    ]
    count = f"{len(failed):,} of the runs failed; the table of runs has the causes"
    return [*failed[:10], count] if failed else []


def _fitting(measures: Sequence[str], series: Sequence[Series]) -> list[str]:
    shares = all(run.get("shares") for one in series for run in one.finished)
    left_out = {*_OF_STABILITY} if shares else set()
    if not any("physical" in one.arm.resolved for one in series):
        left_out.add("retunes")
    if not any(run.get("evictions") for one in series for run in one.finished):
        left_out.add("evictions")
    return [measure for measure in measures if measure not in left_out]


def _title(measure: str) -> str:
    return _TITLES.get(measure, measure.replace("_", " "))


def _show(measure: str, interval: Interval | None) -> str:
    if interval is None:
        return "-"
    mean, low, high = map(float, interval)
    if measure == "stable_share":
        return f"{mean:.0%} ({low:.0%}-{high:.0%})"
    return (
        figure(mean)
        if math.isnan(high)
        else f"{figure(mean)} ± {figure(float(f'{high - mean:.2g}'))}"
    )
