"""The runs that a sweep has finished, kept as they come so that it can resume."""

import fcntl
import json
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from pathlib import Path

import smilenet
from coordinator.record.recorder import warn
from coordinator.record.run_folder import claim_folder
from coordinator.scoring.over_time import Metrics
from smilenet.reading.lines import LogFile
from smilenet.sweeping.cluster import run_on_cluster
from smilenet.sweeping.jobs import Job
from smilenet.sweeping.local import run_locally
from smilenet.sweeping.outcomes import BULKY, Outcome
from wire.errors import InputError
from wire.replacing import writing

LEDGER, INDEX = "ledger.jsonl", "sweep.json"
_RESULTS = (INDEX, "runs.csv", "curves.csv", "summary.csv", "differences.csv", "figures")


class Ledger(LogFile):
    def __init__(self, path: Path) -> None:
        super().__init__(path, {"key": str, "status": str})

    def outcomes(self) -> Iterator[Outcome]:
        """Without their bulky parts, which `stored` gives."""
        start = self.offset
        for outcome in self.read():
            yield _light(outcome, self.path, start)
            start = self.offset


def complete(
    jobs: Sequence[Job],
    folder: Path,
    scheduler: str | None,
    workers: int | None,
    progress: Callable[[int], None],
) -> dict[str, Outcome]:
    """Run the jobs that the folder lacks, failed ones among them. Outcomes come by job key."""
    path = folder / LEDGER
    with writing(folder):
        if folder.exists() and not path.exists() and any(folder.iterdir()):
            raise InputError(f"{folder} is not empty, and holds no sweep; name a new folder")
        folder.mkdir(parents=True, exist_ok=True)
        file = open(path, "a+b", buffering=0)  # noqa: SIM115
    with file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"another sweep is running in {folder}") from None
        wanted, kept = {job.key: job for job in jobs}, Ledger(path)
        done, release = {}, smilenet.__version__
        for outcome in kept.outcomes():
            release = outcome.get("release", "0.1.0")
            if outcome["key"] in wanted and outcome["status"] == "complete":
                done[outcome["key"]] = outcome
        if release != smilenet.__version__:
            _set_aside(folder, str(release))
        # A line that a kill cut short.
        file.truncate(kept.offset)
        left = [job for key, job in wanted.items() if key not in done]
        results = (
            run_on_cluster(left, scheduler) if scheduler and left else run_locally(left, workers)
        )
        progress(len(jobs) - len(left))
        with closing(results):
            for count, (job, outcome) in enumerate(results, len(jobs) - len(left) + 1):
                done[job.key] = _light(outcome, path, file.seek(0, os.SEEK_END))
                with writing(path):
                    line = {"key": job.key, "release": smilenet.__version__, **outcome}
                    file.write(json.dumps(line).encode() + b"\n")
                progress(count)
    return done


def stored(outcome: Outcome) -> Outcome:
    """The whole of it. The bulky parts stay on disk, since a sweep may have a million runs."""
    path, start = outcome["stored_at"]
    with open(path, "rb") as file:
        file.seek(start)
        whole: Outcome = json.loads(next(filter(bytes.strip, file)))
    return whole


def columns_of(outcome: Outcome) -> dict[str, Sequence[float]]:
    """A run's metrics and its further curves, by their names."""
    whole = stored(outcome)
    metrics = dict(zip(Metrics._fields, zip(*whole["metrics"], strict=True), strict=False))
    return {**metrics, **whole.get("curves", {})}


def _light(outcome: Outcome, path: Path, start: int) -> Outcome:
    kept = {sys.intern(key): value for key, value in outcome.items() if key not in BULKY}
    return kept | {"stored_at": (path, start)}


def _set_aside(folder: Path, release: str) -> None:
    """Another release may act or score otherwise, so its results are kept, but never mixed in."""
    results = [*filter(Path.exists, (folder / name for name in _RESULTS))]
    if results:
        aside = claim_folder(None, f"release {release}", folder)
        with writing(aside):
            for path in results:
                path.rename(aside / path.name)
        warn(f"warning: this runs anew what smilenet {release} ran, whose results are in {aside}")
