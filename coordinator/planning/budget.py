"""How long a search may go on, and the threads that it may use."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from multiprocessing.pool import ThreadPool
from typing import TypeVar

Job = TypeVar("Job")
Answer = TypeVar("Answer")


class Budget:
    """Without `seconds`, work is counted and never timed, so any machine gives the same result.

    It is spent in stages, of which each gets a share of the seconds. Setting `stop` ends them all.
    """

    def __init__(self, threads: int, seconds: float | None = None) -> None:
        self._threads, self._seconds, self.stop = threads, seconds, threading.Event()
        self._began = time.monotonic()
        # The shares of the earlier stages and of this one, and its work: allowed and done.
        self._earlier, self._share, self._allowed, self._done = 0.0, 1.0, 1.0, 0.0

    @contextmanager
    def stage(self, share: float, work: float) -> Iterator[None]:
        self._share, self._allowed, self._done = share, work, 0.0
        yield
        self._earlier += share

    def charge(self, work: float) -> None:
        self._done += work

    @property
    def used(self) -> float:
        """Of the present stage, from 0 to 1."""
        if self.stop.is_set():
            return 1.0
        if self._seconds is None:
            return min(1.0, self._done / self._allowed)
        elapsed = (time.monotonic() - self._began) / self._seconds
        return min(1.0, max(0.0, elapsed - self._earlier) / self._share)

    @property
    def is_cut_short(self) -> bool:
        """Whether even the jobs that have been handed out are to be dropped."""
        return self.used == 1 and (self.stop.is_set() or self._seconds is not None)

    def progress(self) -> float:
        return min(1.0, self._earlier + self._share * self.used)

    def map(self, work_out: Callable[[Job], Answer], jobs: Iterable[Job]) -> list[Answer]:
        """Threads will do, since the kernels that take the time let go of Python's lock.

        Unlike an executor, this pool lets Ctrl-C end the program while a long job is under way.
        """
        with ThreadPool(self._threads) as pool:
            return pool.map(work_out, jobs, chunksize=1)
