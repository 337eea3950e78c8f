"""Runs a sweep's jobs into its folder, and groups what they found."""

from collections.abc import Callable, Sequence
from pathlib import Path

from smilenet.sweeping.jobs import Job
from smilenet.sweeping.ledger import complete
from smilenet.sweeping.statistics import Series
from smilenet.sweeping.tables import write_tables


def gather(
    jobs: Sequence[Job],
    folder: Path,
    scheduler: str | None,
    workers: int | None,
    progress: Callable[[int], None],
) -> list[Series]:
    outcomes = complete(jobs, folder, scheduler, workers, progress)
    by_arm: dict[int, Series] = {}
    for job in jobs:
        by_arm.setdefault(id(job.arm), Series(job.arm, {})).runs[job.seed] = outcomes[job.key]
    write_tables(folder, list(by_arm.values()))
    return list(by_arm.values())
