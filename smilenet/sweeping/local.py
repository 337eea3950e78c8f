"""Runs jobs on this machine's cores."""

import gc
import logging
import os
import signal
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from multiprocessing import get_context

from smilenet.sweeping.jobs import Job, Outcome, failure, perform
from wire import lifeline

_TRIES = 3


def run_locally(jobs: Sequence[Job], workers: int | None) -> Generator[tuple[Job, Outcome]]:
    """Each worker has a pool of its own, so that a death costs no other job."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    held, keeper = os.pipe()

    def new_pool() -> ProcessPoolExecutor:
        return ProcessPoolExecutor(1, get_context("fork"), _settle_in, (held, keeper))

    idle = [new_pool() for _ in range(min(len(jobs), workers or cores or 1))]
    queue = deque((job, 1) for job in jobs)
    running: dict[Future[Outcome], tuple[ProcessPoolExecutor, Job, int]] = {}
    try:
        while queue or running:
            while queue and idle:
                pool = idle.pop()
                try:
                    future = pool.submit(perform, queue[0][0])
                    running[future] = (pool, *queue.popleft())
                except BrokenProcessPool:
                    idle.append(new_pool())
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                pool, job, tries = running.pop(future)
                idle.append(pool)
                if not isinstance(future.exception(), BrokenProcessPool):
                    yield (
                        job,
                        failure(repr(error)) if (error := future.exception()) else future.result(),
                    )
                elif tries < _TRIES:
                    queue.append((job, tries + 1))
                else:
                    yield job, failure(f"its worker died, {_TRIES} times in a row")
    finally:
        os.close(keeper)
        os.close(held)
        for pool in (*idle, *(entry[0] for entry in running.values())):
            pool.shutdown()


def _settle_in(held: int, keeper: int) -> None:
    os.close(keeper)
    # Else a collection here could run the caller's finalizers, and delete its temporary files.
    gc.freeze()
    # Ctrl-C is for the sweep, whose end is then the workers' too.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    # The sweep reports lost cells itself.
    logging.getLogger("smilenet").disabled = True
    lifeline.hold(held)
