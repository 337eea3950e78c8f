"""A sweep's tables for people to read: a row for each arm, with rounded means and intervals."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from coordinator.scenario.parsing.problems import ScenarioError
from smilenet.sweeping.jobs import Heading
from smilenet.sweeping.measures import SHARES_OF_RUNS, group_measures
from smilenet.sweeping.naming import Labels, find, find_measure, measures_in, quoted
from smilenet.sweeping.outcomes import group_measure
from smilenet.sweeping.pairing import Difference, differences
from smilenet.sweeping.statistics import (
    Interval,
    Series,
    by_scenario,
    cells_share,
    further_keys,
    own_measures_in,
)
from wire.names import figure

# The usual columns, where cells collide and where they share. The CSV files have all.
_ON_A_GRAPH = ("regret", "cell_regret", "stable_share", "regret_against_best")
_IN_SHARED_AIR = ("sum_rate", "share_of_best", "mean_share_of_best", "worst_rate", "retunes")
_ANYWHERE = ("time_to_converge", "signaling", "throughput", "mean_delay", "dropped")
_COMPARED = (
    *("regret", "cell_regret", "regret_against_best"),
    *("share_of_best", "mean_share_of_best", "mean_delay"),
)
_OF_GROUPS = {
    "mean_cell_rate": "rate a cell over the run",
    "final_cell_rate": "rate a cell at the end",
    "worst_rate": "worst rate at the end",
}
INCLUDES_ZERO = " (includes 0)"
# Finer figures are written with an exponent.
_FINEST = 1e-9


class Table(NamedTuple):
    """The first `left` columns say what a row is of, and the others hold figures."""

    header: list[str]
    rows: list[list[str]]
    left: int


def _usual_measures(series: Sequence[Series]) -> list[str]:
    runs = [run for one in series for run in one.finished]
    usual = [*(_IN_SHARED_AIR if cells_share(series) else _ON_A_GRAPH), *_ANYWHERE]
    if any(run.get("shares") for run in runs) and not cells_share(series):
        usual[:0] = ["sum_rate", "share_of_best"]
    had = measures_in(series)
    return [name for name in (*usual, *own_measures_in(series)) if name in had]


def usual_tables(series: Sequence[Series]) -> list[Table]:
    tables = means(series, Labels(series)), _groups(series), _paired(series)
    return [table for table in tables if table.rows]


def means(
    series: Sequence[Series],
    labels: Labels,
    columns: Sequence[str] | None = None,
    reference: str | None = None,
) -> Table:
    """With a `reference`, each measure is followed by its paired difference from that."""
    names = [find_measure(name, series, ["runs"]) for name in columns or ()]
    names = names or ["runs", *_usual_measures(series)]
    if reference in labels.policies - {one.arm.policy for one in series}:
        raise ScenarioError(f"`only` leaves out the reference {reference}; keep that policy too")
    paired = _against(series, reference) if reference else {}
    header, rows = _headings(series, labels)
    left = len(header)
    for name in names:
        header.append(labels.of_measure(name))
        if reference and name != "runs":
            header.append(labels("difference", f"minus {labels(reference)}"))
    for one, row in zip(series, rows, strict=True):
        totals, difference = one.totals, paired.get(id(one.arm))
        for name in names:
            row.append(_entry(one, name, totals.get(name)))
            if reference and name != "runs":
                row.append(_difference(name, difference))
    return Table(header, rows, left)


def _groups(series: Sequence[Series]) -> Table:
    titles = _OF_GROUPS | ({"retunes": "retunes"} if cells_share(series) else {"regret": "regret"})
    header, headings = _headings(series, Labels(series))
    rows = []
    for one, heading in zip(series, headings, strict=True):
        totals = one.totals
        keys = (key.removeprefix("groups.") for key in group_measures(one.finished[:1]))
        for name in dict.fromkeys(key.rpartition(".")[0] for key in keys):
            found = [totals.get(group_measure(name, measure)) for measure in titles]
            if found[0]:
                rows.append([*heading, name, *map(_mean, found)])
    return Table([*header, "group", *titles.values()], rows, len(header) + 1)


def _paired(series: Sequence[Series]) -> Table:
    own = own_measures_in(series)
    names = [name for name in _usual_measures(series) if name in (*_COMPARED, *own)]
    if "regret_against_best" in names:
        # Between policies the two differ alike, but with tied means only this one is fair.
        names.remove("regret")
    labels, rows = Labels(series), []
    header, headings = _headings(series, labels)
    heading_of = {id(one.arm): heading for one, heading in zip(series, headings, strict=True)}
    for found in differences(series):
        row = [*heading_of[id(found.arm)], _what_differs(found.base, found.arm)]
        for name in names:
            is_open = name in found.measures and found.measures[name].includes_zero
            row.append(_difference(name, found) + (INCLUDES_ZERO if is_open else ""))
        rows.append(row)
    return Table([*header, "minus", *map(labels.of_measure, names)], rows, len(header) + 1)


def _what_differs(base: Heading, arm: Heading) -> str:
    keys = [f"{key}={text}" for key, text in base.varied.items() if arm.varied.get(key) != text]
    return ", ".join(keys if base.policy == arm.policy else [base.policy, *keys])


def _headings(series: Sequence[Series], labels: Labels) -> tuple[list[str], list[list[str]]]:
    """The columns that tell the arms apart."""
    keys = further_keys(series)
    first = ["scenario", "policy"] if len(by_scenario(series)) > 1 else ["policy"]

    def row(arm: Heading) -> list[str]:
        named = arm.values
        return [labels(named[key]) if key in named else "-" for key in (*first, *keys)]

    return [*map(labels, (*first, *keys))], [row(one.arm) for one in series]


def _against(series: Sequence[Series], reference: str) -> dict[int, Difference]:
    """By the identity of each arm."""
    known = dict.fromkeys(name for one in series for name in (one.arm.policy, one.arm.label))
    named, found = find(reference, known, "policy"), dict[int, Difference]()
    rows = [one.arm.label for one in series if one.arm.policy == named]
    too_many = ScenarioError(f"the reference {named} has several rows; name one of: {quoted(rows)}")
    for difference in differences(series, named):
        if found.setdefault(id(difference.arm), difference) is not difference:
            raise too_many
    if len(rows) == len(series) > 1 and named not in rows:
        raise too_many
    return found


def _entry(one: Series, name: str, interval: Interval | None) -> str:
    if name == "runs":
        return figure(len(one.finished))
    if interval and name in SHARES_OF_RUNS:
        mean, low, high = map(float, interval)
        return f"{mean:.0%} ({low:.0%}-{high:.0%})"
    if interval and name == "time_to_converge":
        never = sum(run["time_to_converge"] is None for run in one.finished)
        if never:
            return "never" if never == len(one.finished) else f"{_mean(interval)} ({never} never)"
    return _mean(interval)


def _difference(name: str, difference: Difference | None) -> str:
    interval = difference.measures.get(name) if difference else None
    if interval and name in SHARES_OF_RUNS:
        # Student's interval would have no width where all seeds agree.
        return f"{100 * interval.mean:.0f} points"
    return _mean(interval)


def _mean(interval: Interval | None) -> str:
    if interval is None:
        return "-"
    mean, _, high = map(float, interval)
    if math.isnan(high):
        return figure(mean)
    # What is left of equal values is rounding.
    half = 0.0 if high - mean < 1e-12 * abs(mean) else float(f"{high - mean:.2g}")
    if not _FINEST <= half < 1000 or abs(mean) >= 1 / _FINEST:
        return f"{figure(mean)} ± {figure(half)}"
    # Both end at the same place, so that rounding cannot move the mean out of its interval.
    places = max(0, 1 - math.floor(math.log10(half)))
    return f"{mean:z,.{places}f} ± {half:,.{places}f}"
