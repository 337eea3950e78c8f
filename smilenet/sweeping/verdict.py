"""What a reader must know before trusting a sweep's figures."""

import textwrap
from collections.abc import Iterator, Sequence

from smilenet.sweeping.statistics import Series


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
