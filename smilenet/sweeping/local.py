"""Runs jobs on this machine's cores."""

import threading
from collections import defaultdict, deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from functools import partial
from multiprocessing.connection import wait
from typing import Any

from smilenet.sweeping.jobs import CLASSES, Job, perform
from smilenet.sweeping.outcomes import Outcome, failure
from smilenet.workers import Worker, count_cores, pack

_TRIES = 3


def run_locally(jobs: Sequence[Job], workers: int | None) -> Generator[tuple[Job, Outcome]]:
    """A worker has one job at a time, so that its death costs no other.

    It keeps to one seed while it can, since it then knows that network's best plan already.
    """
    classes = {key: CLASSES[key] for job in jobs for key in job.arm.classes.values()}
    task = partial(_perform, classes)
    packed = pack(task, classes.values())
    queues, idle = defaultdict[int, deque[tuple[Job, int]]](deque), list[tuple[Worker, int]]()
    for job in jobs:
        queues[job.seed].append((job, 1))
    running: dict[Any, tuple[Worker, Job, int]] = {}
    try:
        while queues or running:
            while queues and len(running) < (workers or count_cores()):
                may_fork = threading.active_count() == 1
                worker, seed = (
                    idle.pop() if idle else (Worker(task if may_fork else packed or task), -1)
                )
                if seed not in queues:
                    begun = {entry[1].seed for entry in running.values()}
                    seed = next((one for one in queues if one not in begun), next(iter(queues)))
                running[worker.pipe] = (worker, *queues[seed].popleft())
                if not queues[seed]:
                    del queues[seed]
                # A death shows when its answer is awaited.
                with suppress(OSError):
                    worker.pipe.send(running[worker.pipe][1])
            for pipe in wait([*running]):
                worker, job, tries = running[pipe]
                try:
                    outcome = worker.pipe.recv()
                    idle.append((worker, job.seed))
                except (EOFError, OSError):
                    worker.close()
                    outcome = tries == _TRIES and failure(
                        f"its worker died, {_TRIES} times in a row"
                    )
                del running[pipe]
                if outcome:
                    yield job, outcome
                else:
                    queues[job.seed].append((job, tries + 1))
    finally:
        for worker, _ in idle:
            worker.close()
        for worker, _, _ in running.values():
            worker.close()


def _perform(classes: dict[int, type], job: Job) -> Outcome:
    CLASSES.update(classes)
    try:
        return perform(job)
    except Exception as error:
        return failure(repr(error))
