"""How long one queue's packets waited. The nth packet to come is the nth to go."""

from collections import Counter
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from physics.distinct import distinct

# Delays are counted to this many binary digits, which bounds the memory that a percentile takes.
_DIGITS = 12


class Delays:
    def __init__(self) -> None:
        # `waited` sums the delays of the delivered packets, and `held` the queue over all slots.
        self.delivered = self.waited = self.held = 0
        self.counts: Counter[int] = Counter()
        # The slots in which the packets that still wait came, and how many came in each.
        self._waiting = np.zeros((2, 0), np.int64)

    def forget_waiting(self) -> None:
        self._waiting = self._waiting[:, :0]

    def add(self, first: int, admitted: NDArray[np.int64], lengths: NDArray[np.int64]) -> None:
        """For each slot from the `first` on: the packets let in, and those that then waited."""
        is_used = (lengths > 0) | (np.diff(lengths, prepend=self._waiting[1].sum()) < 0)
        if not is_used.any():
            return
        slots, admitted, lengths = (
            first + np.flatnonzero(is_used),
            admitted[is_used],
            lengths[is_used],
        )
        came, counts = np.hstack([self._waiting, [slots[admitted > 0], admitted[admitted > 0]]])
        come_by, gone_by = counts.cumsum(), self._waiting[1].sum() + admitted.cumsum() - lengths
        gone = int(gone_by[-1])
        ends = distinct(come_by[come_by <= gone], gone_by[gone_by > 0])
        delays = slots[gone_by.searchsorted(ends)] - came[come_by.searchsorted(ends)]
        packets = np.diff(ends, prepend=0)
        self.delivered += gone
        self.waited += int(np.sum(packets * delays, dtype=float))
        self.held += int(lengths.sum())
        coarse = np.maximum(0, np.frexp(delays)[1] - _DIGITS)
        values, places = np.unique(delays >> coarse << coarse, return_inverse=True)
        sums = np.bincount(places, packets).astype(np.int64)
        self.counts.update(dict(zip(values.tolist(), sums.tolist(), strict=True)))
        self._waiting = np.array([came, np.minimum(counts, come_by - gone)])[:, come_by > gone]


def p95(delays: Counter[int]) -> int | None:
    """The least delay that 95% of the packets did not exceed."""
    ordered, total = sorted(delays), delays.total()
    within = zip(ordered, accumulate(map(delays.__getitem__, ordered)), strict=True)
    return next((delay for delay, count in within if 20 * count >= 19 * total), None)
