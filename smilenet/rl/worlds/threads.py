"""Runs the kernel on several threads, while that is quicker. Either way gives the same worlds.

Threads lose on small steps, and lose badly where other work has the cores.
"""

import os
import threading
from time import perf_counter

from physics.compiled import for_each
from smilenet.rl.worlds.kernel import advance
from smilenet.rl.worlds.state import Worlds

# Below this many seconds a step is not worth sharing out.
_SHORT = 30e-6
# The weight of the last step in a mean time. The slower way is tried again once the quicker one
# has run for this many times what that try will lose.
_WEIGHT, _PATIENCE = 0.2, 100
# Some of Numba's pools of threads survive neither a fork nor two callers at once.
_lock, _owner = threading.Lock(), list[int]()


class Stepper:
    def __init__(self, threads: int) -> None:
        self._threads = threads
        # Alone and on threads: the mean time of a step, and the steps so far.
        self._times, self._steps = [0.0, 0.0], [0, 0]
        self._since_try = 0.0

    def __call__(self, worlds: Worlds, count: int) -> None:
        if self._threads == 1:
            for_each(advance, False)(worlds, count)
            return
        way, began = self._choose(), perf_counter()
        if not (way and self._on_threads(worlds, count)):
            for_each(advance, False)(worlds, count)
        took, self._steps[way] = perf_counter() - began, self._steps[way] + 1
        # The first step compiles, and a mean that has lain idle is stale.
        weight = 1 if self._steps[way] <= 2 or not self._since_try else _WEIGHT
        self._times[way] += weight * (took - self._times[way])
        self._since_try += took

    def _choose(self) -> int:
        alone, shared = self._times
        if self._steps[0] < 2 or alone < _SHORT:
            return 0
        if self._steps[1] < 2:
            return 1
        if self._since_try > _PATIENCE * max(abs(alone - shared), _SHORT):
            self._since_try = 0.0
            return int(shared >= alone)
        return int(shared < alone)

    def _on_threads(self, worlds: Worlds, count: int) -> bool:
        if _owner not in ([], [os.getpid()]) or not _lock.acquire(False):
            return False
        try:
            import numba

            _owner[:], before = [os.getpid()], numba.get_num_threads()
            most = min(self._threads, numba.config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined]
            if most != before:
                numba.set_num_threads(most)
            for_each(advance, True)(worlds, count)
            if most != before:
                numba.set_num_threads(before)
        finally:
            _lock.release()
        return True
