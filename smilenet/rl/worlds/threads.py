"""Runs the kernel on several threads, while that is quicker. Either way gives the same worlds.

Threads lose on small steps, and lose badly where other work has the cores. They are Python's own,
since Numba's pool kills a forked child that uses it after its parent did, in our code or a user's.
"""

import os
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from itertools import pairwise
from time import perf_counter

from physics.compiled import for_each
from smilenet.rl.worlds.kernel import advance
from smilenet.rl.worlds.state import Worlds

# Below this many seconds a step is not worth sharing out.
_SHORT = 30e-6
# A way is kept for a stint of this many seconds. Its first step is not timed, since that one
# compiles, wakes the threads and fills their caches.
_STINT = 5e-3
# The slower way is tried again once the quicker one has run for this many times what that loses.
_PATIENCE = 100


class Stepper:
    def __init__(self, threads: int) -> None:
        self._threads = threads
        # Alone and on threads: the time of a step in the last stint, or 0 before the first.
        self._times, self._since_try = [0.0, 0.0], 0.0
        self._way, self._steps, self._spent = self._choose(), 0, 0.0

    def __call__(self, worlds: Worlds, count: int) -> None:
        began = perf_counter()
        if self._way:
            self._on_threads(worlds, count)
        else:
            for_each(advance)(worlds, 0, count)
        self._spent += perf_counter() - began if self._steps else 0
        if self._spent > _STINT:
            self._times[self._way] = self._spent / self._steps
            self._since_try += self._spent
            self._way, self._steps, self._spent = self._choose(), 0, 0.0
        else:
            self._steps += 1

    def _choose(self) -> int:
        alone, shared = self._times
        if self._threads == 1 or alone < _SHORT:
            return 0
        quick, slow = sorted(self._times)
        if self._since_try > _PATIENCE * (_STINT + 2 * slow) * (1 - quick / slow):
            self._since_try = 0.0
            return int(shared >= alone)
        return int(shared < alone)

    def _on_threads(self, worlds: Worlds, count: int) -> None:
        kernel, threads = for_each(advance), self._threads
        own, *parts = pairwise(count * part // threads for part in range(threads + 1))
        pool = _helpers(os.getpid(), len(parts))
        others = [pool.submit(kernel, worlds, *part) for part in parts]
        try:
            kernel(worlds, *own)
        finally:
            wait(others)
        for other in others:
            other.result()


@cache
def _helpers(process: int, count: int) -> ThreadPoolExecutor:
    """A forked process has none of its parent's threads, and so needs a pool of its own."""
    return ThreadPoolExecutor(max(1, count))
