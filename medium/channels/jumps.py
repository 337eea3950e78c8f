"""Steps a chain through several slots at a time, along the very path that single steps take.

The cut points of all rows divide the draws into a few classes, and two draws of one class lead
from any state to the same next one. So a table can say, for each state and each word of a few
classes, where the chain ends and which states it visits on the way.
"""

from bisect import bisect
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_MOST_ENTRIES = 40_000
# Visits are counted in one integer, with this many binary digits for each state.
_DIGITS = 12
_MASK = 2**_DIGITS - 1


class JumpTable:
    """`length` is the slots in a jump. With too many states it is 1, and nothing is gained."""

    def __init__(self, rows: Sequence[Sequence[float]]) -> None:
        cuts = sorted({cut for row in rows for cut in row if 0 < cut < 1})
        classes, self.length = len(cuts) + 1, 1
        while self.length < 16 and len(rows) * classes ** (self.length + 1) <= _MOST_ENTRIES:
            self.length += 1
        if self.length == 1:
            return
        self._cuts = np.array(cuts)[:, None]
        self._places = classes ** np.arange(self.length - 1, -1, -1)
        # A state's table has an entry for each word: the end's own table, the end, and the visits.
        self._tables: list[list[Any]] = [[] for _ in rows]
        entries = [[(table, state, 0)] for state, table in enumerate(self._tables)]
        for _ in range(self.length):
            entering = [_visiting(state, found) for state, found in enumerate(entries)]
            entries = [[] for _ in rows]
            for row, found in zip(rows, entries, strict=True):
                for least in (0.0, *cuts):
                    found += entering[bisect(row, least)]
        for table, found in zip(self._tables, entries, strict=True):
            table += found

    def walk(self, state: int, draws: NDArray[np.float64]) -> tuple[list[int], int]:
        """The visits to each state and the last one, over whole jumps of under 4,096 slots."""
        classes = np.add.reduce((draws >= self._cuts).view(np.uint8), dtype=np.uint8)
        table, visits = self._tables[state], 0
        for word in classes.reshape(-1, self.length).dot(self._places).tolist():
            table, state, more = table[word]
            visits += more
        return [visits >> _DIGITS * at & _MASK for at in range(len(self._tables))], state


def _visiting(state: int, entries: list[Any]) -> list[Any]:
    """These entries with one more visit to `state`. Equal ones stay one object."""
    distinct = {entry[1:]: entry[0] for entry in entries}
    made = {
        key: (table, key[0], key[1] + (1 << _DIGITS * state)) for key, table in distinct.items()
    }
    return [made[entry[1:]] for entry in entries]
