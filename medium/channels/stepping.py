"""Steps a chain slot by slot: in Python at first, and in a compiled kernel once that repays.

Both take the same path for the same draws, so when a process changes over makes no difference.
"""

from bisect import bisect
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from physics.compiled import compiled, part

# A call to the kernel costs as much as this many plain steps, and loading Numba as this many.
_A_CALL, _LOADING = 24, 4_000_000
# Draws are sorted into this many bins, most of which lead from a state to only one next state.
_BINS = 256


@part
def step_through(arrays: tuple[NDArray[Any], ...]) -> None:
    """The last count is the chain's state, and the others are its visits."""
    cuts, lowest, counts, draws = arrays
    state = np.uint16(counts[-1])
    for draw in draws:
        reached = lowest[state, np.uint16(draw * _BINS)]
        while draw >= cuts[state, reached]:
            reached = np.uint16(reached + 1)
        counts[reached] += 1
        state = reached
    counts[-1] = state


class Stepper:
    """`rows` has the cut points between each state's next states."""

    # Over all chains of this process.
    steps_taken = 0

    def __init__(self, rows: Sequence[Sequence[float]]) -> None:
        self._rows, self._own_steps = rows, 0

    @property
    def has_loaded_the_kernel(self) -> bool:
        """Whether its own steps were enough for that. Earlier runs in the process have no say."""
        return self._own_steps >= _LOADING

    def walk(self, state: int, draws: NDArray[np.float64]) -> tuple[list[int], int]:
        """The visits to each state, and the last one."""
        if len(draws) >= _A_CALL:
            self._own_steps += len(draws)
            if Stepper.steps_taken >= _LOADING:
                return self.walk_compiled(state, draws)
            Stepper.steps_taken += len(draws)
        rows, visits = self._rows, [0] * len(self._rows)
        for draw in draws.tolist():
            state = bisect(rows[state], draw)
            visits[state] += 1
        return visits, state

    def walk_compiled(self, state: int, draws: NDArray[np.float64]) -> tuple[list[int], int]:
        counts = np.zeros(len(self._rows) + 1, np.int64)
        counts[-1] = state
        compiled(step_through)((*self._tables, counts, draws))
        *visits, last = counts.tolist()
        return visits, last

    @cached_property
    def _tables(self) -> tuple[NDArray[Any], ...]:
        """For each state: its cut points, and the lowest state that each bin can lead to."""
        cuts, edges = np.array([[*row, np.inf] for row in self._rows]), np.arange(_BINS) / _BINS
        return cuts, np.array([row.searchsorted(edges, "right") for row in cuts], np.uint16)
