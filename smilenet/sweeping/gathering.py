"""Runs a sweep's jobs into its folder, and groups what they found."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from coordinator.scenario.parsing.problems import ScenarioError
from smilenet.sweeping.index import write_index
from smilenet.sweeping.jobs import Job
from smilenet.sweeping.ledger import complete
from smilenet.sweeping.own_measures import Function, with_measures
from smilenet.sweeping.statistics import Series
from smilenet.sweeping.tables import write_tables


def gather(
    jobs: Sequence[Job],
    measures: Mapping[str, Function],
    folder: Path,
    scheduler: str | None,
    workers: int | None,
    progress: Callable[[int], None],
) -> tuple[list[Series], list[str]]:
    """It also gives what went wrong with a measure, which must not cost the user the runs."""
    outcomes = complete(jobs, folder, scheduler, workers, progress)
    by_arm: dict[int, Series] = {}
    for job in jobs:
        outcome = outcomes[job.key] | {"key": job.key}
        by_arm.setdefault(id(job.arm), Series(job.arm, {})).runs[job.seed] = outcome
    series, problems = list(by_arm.values()), []
    try:
        series = with_measures(series, measures)
    except ScenarioError as error:
        problems = list(error.problems)
    write_tables(folder, series)
    write_index(folder, series)
    return series, problems
