"""Runs jobs on this machine's cores."""

import threading
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from functools import partial
from multiprocessing.connection import wait
from typing import Any

from smilenet.sweeping.jobs import CLASSES, Job, Outcome, failure, perform
from smilenet.workers import Worker, count_cores, pack

_TRIES = 3


def run_locally(jobs: Sequence[Job], workers: int | None) -> Generator[tuple[Job, Outcome]]:
    """A worker has one job at a time, so that its death costs no other."""
    classes = {key: CLASSES[key] for job in jobs if (key := job.arm.policy_class)}
    task = partial(_perform, classes)
    packed = pack(task, classes.values())
    queue, idle = deque((job, 1) for job in jobs), list[Worker]()
    running: dict[Any, tuple[Worker, Job, int]] = {}
    try:
        while queue or running:
            while queue and len(running) < (workers or count_cores()):
                may_fork = threading.active_count() == 1
                worker = idle.pop() if idle else Worker(task if may_fork else packed or task)
                running[worker.pipe] = (worker, *queue.popleft())
                # A death shows when its answer is awaited.
                with suppress(OSError):
                    worker.pipe.send(running[worker.pipe][1])
            for pipe in wait([*running]):
                worker, job, tries = running[pipe]
                try:
                    outcome = worker.pipe.recv()
                    idle.append(worker)
                except (EOFError, OSError):
                    worker.close()
                    outcome = tries == _TRIES and failure(
                        f"its worker died, {_TRIES} times in a row"
                    )
                del running[pipe]
                if outcome:
                    yield job, outcome
                else:
                    queue.append((job, tries + 1))
    finally:
        for worker in (*idle, *(entry[0] for entry in running.values())):
            worker.close()


def _perform(classes: dict[int, type], job: Job) -> Outcome:
    CLASSES.update(classes)
    try:
        return perform(job)
    except Exception as error:
        return failure(repr(error))
