"""Runs jobs on a Dask cluster. Its workers need smilenet, and no shared folder."""

import logging
import math
from collections import deque
from collections.abc import Generator, Sequence
from contextlib import suppress
from typing import Any

from smilenet.sweeping.jobs import Job, perform
from smilenet.sweeping.outcomes import Outcome, failure

_CONNECT_SECONDS = 10


def run_on_cluster(jobs: Sequence[Job], address: str) -> Generator[tuple[Job, Outcome]]:
    """Dask itself runs a lost worker's jobs again."""
    import distributed

    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield from _run(distributed, jobs, address)
    finally:
        logger.setLevel(level)


def _run(dask: Any, jobs: Sequence[Job], address: str) -> Generator[tuple[Job, Outcome]]:
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError, TypeError) as error:
        raise OSError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    queue, idle_rounds = deque(jobs), 0
    running: dict[Any, Job] = {}
    patience = max(job.arm.resolved["timeouts"]["join"] or math.inf for job in jobs)
    with client:
        while queue or running:
            workers = _count_workers(client, address)
            # Counted in rounds of waiting, so that time spent stopped does not count.
            idle_rounds = 0 if workers else idle_rounds + 1
            if idle_rounds > patience:
                remedy = "--set timeouts.join=off waits for as long as it takes"
                raise OSError(
                    f"the scheduler at {address} has had no worker for {patience:g} s; {remedy}"
                )
            # Jobs carry their files, so only enough are sent to keep the workers busy.
            # A cluster that adapts gets its first worker only once it has work.
            while queue and len(running) < 8 * max(1, workers):
                job = queue.popleft()
                running[client.submit(perform, job, pure=False)] = job
            with suppress(TimeoutError, dask.client.FuturesCancelledError):
                dask.wait(list(running), 1, "FIRST_COMPLETED")
            for future in [future for future in running if future.done()]:
                try:
                    outcome = future.result(timeout=_CONNECT_SECONDS)
                except TimeoutError:
                    continue  # Its worker has just gone, so it is being run again.
                except Exception as error:
                    _count_workers(client, address)
                    outcome = failure(f"{type(error).__name__}: {error}"[:500])
                yield running.pop(future), outcome


def _count_workers(client: Any, address: str) -> int:
    with suppress(Exception):
        if client.status == "running":
            return len(client.nthreads(callback_timeout=_CONNECT_SECONDS))
    raise OSError(f"lost the Dask scheduler at {address}; the same command resumes the sweep")
