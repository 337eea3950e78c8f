"""Every cell's queue of packets. These go slot by slot, so only a run with traffic has them.

Time is cut into *blocks*, which bounds the memory. Within one, `rates` says what each cell can
send in each slot, and the kernel takes a queue through those slots when somebody looks at it.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from medium.traffic import kernel
from medium.traffic.arrivals import Arrivals
from medium.traffic.delays import Delays, p95
from physics.compiled import compiled, records
from physics.frames.pairs import Rival
from physics.units import Array
from wire.messages.setup import Setup
from wire.messages.traffic import PacketCounts, Traffic
from wire.names import stream_seed

# A block has about so many slots for all cells together. Its length is no power of 2, at which
# the cells' rows would push each other out of the processor's cache.
_CELL_SLOTS, _SHORTEST, _LONGEST = 2_000_000, 250, 4000


class Queues:
    def __init__(self, traffic: Traffic, cells: Sequence[str], seed: int) -> None:
        count, self._traffic = len(cells), traffic
        self.block_slots = min(_LONGEST, max(_SHORTEST, _CELL_SLOTS // count))
        self._block_began = 0
        self._rngs = [np.random.default_rng(stream_seed(seed, "traffic", name)) for name in cells]
        both = zip(traffic.loads, self._rngs, strict=True)
        self._arrivals = [Arrivals(traffic, load, rng) for load, rng in both]
        self._delays, self._counted = [Delays() for _ in cells], [0 for _ in cells]
        self.records: Any = records(kernel.Queue, count)
        self._task = records(kernel.Task, 1)
        self._task["buffer"], self._task["parts"] = (
            traffic.buffer,
            2**kernel.BITS / traffic.packet_rate,
        )
        self._block = kernel.Block(
            task=self._task,
            queues=self.records,
            rivals=records(kernel.Rival, (count, 1)),
            rates=np.zeros((count, self.block_slots)),
            arrivals=np.array([one.take(self.block_slots) for one in self._arrivals]),
            lengths=np.zeros((count, self.block_slots), np.int64),
        )
        self._done, self._work = self.records["done"], self.records["work"]
        # Whether every cell's rates are set ahead of time, so that all can go on together.
        self.go_together = False

    def rates(self, cell: int, slot: int) -> Array:
        """To be written to: the cell's rates from this slot to the end of the block."""
        return self._block.rates[cell, slot - self._block_began :]

    def set_rivals(self, cell: int, rivals: list[Rival]) -> None:
        table: Any = self._block.rivals
        if len(rivals) > table.shape[1]:
            wider = records(kernel.Rival, (len(table), 2 * len(rivals)))
            wider[:, : table.shape[1]], table = table, wider
            self._block = self._block._replace(rivals=table)
        table[cell, : len(rivals)], self.records["rivals"][cell] = rivals, len(rivals)

    def serve(self, cell: int, until: int) -> None:
        """The cell's rates up to this slot must have been set."""
        if self._done[cell] < until - self._block_began:
            cells = range(len(self._done)) if self.go_together else range(cell, cell + 1)
            self._serve(cells, until)

    def length(self, cell: int, slot: int) -> int:
        self.serve(cell, slot)
        return self.waiting(cell)

    def waiting(self, cell: int) -> int:
        """As of when it was last served."""
        return -(-int(self._work[cell]) >> kernel.BITS)

    def switch(self, cell: int, slot: int, on: bool) -> None:
        """A cell that is off gets no packets, and loses those that it had."""
        waiting = self.length(cell, slot)
        self._count_delays(cell)
        self._delays[cell].forget_waiting()
        self.records["dropped"][cell] += waiting
        self.records["is_on"][cell], self._work[cell] = on, 0

    def offer(self, cell: int, slot: int, rate: float) -> None:
        """A new load from this slot on."""
        load = rate / self._traffic.packet_rate
        self._arrivals[cell] = Arrivals(self._traffic, load, self._rngs[cell])
        rest = self._block.arrivals[cell, slot - self._block_began :]
        rest[:] = self._arrivals[cell].take(len(rest))

    def next_block(self) -> None:
        """At the end of one, once every stretch has been sampled up to there."""
        self._catch_up(self._block_began + self.block_slots)
        self._block_began += self.block_slots
        self._done[:], self._block.rates[:] = 0, 0
        for cell, arrivals in enumerate(self._arrivals):
            self._block.arrivals[cell], self._counted[cell] = arrivals.take(self.block_slots), 0

    def totals(self, slot: int) -> tuple[tuple[PacketCounts, ...], int | None]:
        """Each cell's counts, and the percentile of all delays, once every stretch has ended."""
        self._catch_up(slot)
        found, all_delays = [], Counter[int]()
        for cell, delays in enumerate(self._delays):
            dropped = int(self.records["dropped"][cell])
            counts = PacketCounts(
                arrived=float(delays.delivered + dropped + self.length(cell, slot)),
                delivered=float(delays.delivered),
                dropped=float(dropped),
                waited=float(delays.waited),
                held=float(delays.held),
                p95_delay=p95(delays.counts),
            )
            found.append(counts)
            all_delays.update(delays.counts)
        return tuple(found), p95(all_delays)

    def _catch_up(self, slot: int) -> None:
        self._serve(range(len(self._done)), slot)
        for cell in range(len(self._done)):
            self._count_delays(cell)

    def _serve(self, cells: range, until: int) -> None:
        task = self._task[0]
        task["first"], task["end"], task["slots"] = (
            cells.start,
            cells.stop,
            until - self._block_began,
        )
        compiled(kernel.serve)(self._block)

    def _count_delays(self, cell: int) -> None:
        first, end, block = self._counted[cell], int(self._done[cell]), self._block
        admitted, lengths = block.arrivals[cell, first:end], block.lengths[cell, first:end]
        self._delays[cell].add(self._block_began + first, admitted, lengths)
        self._counted[cell] = end


def make_queues(setup: Setup) -> Queues | None:
    return Queues(setup.traffic, setup.cells, setup.seed) if setup.traffic else None
