"""Each cell's queue of packets. These go slot by slot, so only a run with traffic has them.

In a slot the cell first sends, the oldest packet first, and then the slot's packets arrive. A
packet that is half sent keeps its progress, and still counts as waiting.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain, islice, repeat

import numpy as np

from medium.channels.chains import Chain
from medium.channels.sources import MarkovRates
from physics.distinct import distinct
from wire.messages.setup import Setup
from wire.messages.traffic import PacketCounts, Traffic
from wire.names import stream_seed

# Work is counted in whole parts of a packet, so that no rounding adds up.
_BITS = 30
_BLOCK = 1024
# Delays are counted to this many binary digits, which bounds the memory that a percentile takes.
_DIGITS = 12


def _arrivals(traffic: Traffic, load: float, rng: np.random.Generator) -> Iterator[list[int]]:
    while traffic.arrivals == "poisson":
        yield rng.poisson(load, _BLOCK).tolist()
    stops = 1 / traffic.burst
    starts = min(1.0, stops * traffic.duty / (1 - traffic.duty))
    source = MarkovRates(Chain([[1 - starts, starts], [stops, 1 - stops]]), (0, 1), rng)
    slot, owed = 0, rng.random()
    while True:
        totals = owed + np.cumsum(source.states(slot, _BLOCK)) * (load / traffic.duty)
        yield np.diff(totals.astype(np.int64), prepend=0).tolist()
        slot, owed = slot + _BLOCK, totals[-1] % 1


class Queue:
    def __init__(self, traffic: Traffic, cell: int, name: str, seed: int) -> None:
        self._traffic, self._rng = (
            traffic,
            np.random.default_rng(stream_seed(seed, "traffic", name)),
        )
        self._arrivals = chain.from_iterable(_arrivals(traffic, traffic.loads[cell], self._rng))
        self._buffer, self._parts = traffic.buffer, 2**_BITS / traffic.packet_rate
        self._is_on = False
        self._slot = self._work = self._dropped = self._delivered = self._waited = self._held = 0
        self.delays: Counter[int] = Counter()
        # For each slot since delays were last counted: the packets let in, and the work then left.
        self._admitted: list[int] = []
        self._left: list[int] = []
        # The slots in which the packets that were waiting at the last count came, and how many.
        self._waiting = np.zeros((2, 0), np.int64)

    @property
    def length(self) -> int:
        return -(-self._work >> _BITS)

    def switch(self, slot: int, on: bool) -> None:
        """A cell that is off gets no packets, and loses those that it had."""
        self.catch_up(slot)
        self._dropped += self.length
        self._is_on, self._work, self._waiting = on, 0, self._waiting[:, :0]

    def offer(self, slot: int, rate: float) -> None:
        """A new load from this slot on. All that was sent before it must have been counted."""
        self.wait(slot)
        load = rate / self._traffic.packet_rate
        self._arrivals = chain.from_iterable(_arrivals(self._traffic, load, self._rng))

    def catch_up(self, slot: int) -> None:
        self.wait(slot)
        self._count_delays()

    def wait(self, until: int) -> None:
        if (slots := until - self._slot) <= 0:
            return
        if self._is_on:
            self._step(repeat(0, slots), slots)
        else:
            next(islice(self._arrivals, slots, slots), None)
            self._slot = until

    def send(self, start: int, rates: Sequence[float]) -> None:
        self.wait(start)
        # Rounded up, so that three thirds of a packet are a whole one.
        parts = {rate: math.ceil(max(0.0, rate) * self._parts) for rate in set(rates)}
        self._step(map(parts.__getitem__, rates), len(rates))

    def _step(self, capacities: Iterable[int], slots: int) -> None:
        work, full = self._work, self._buffer << _BITS
        admit, leave = self._admitted.append, self._left.append
        for capacity, come in zip(capacities, self._arrivals, strict=False):
            work = work - capacity if work > capacity else 0
            if come:
                work += come << _BITS
                if work > full:
                    lost = -(full - work >> _BITS)
                    self._dropped += lost
                    come, work = come - lost, work - (lost << _BITS)
            admit(come)
            leave(work)
        self._work, self._slot = work, self._slot + slots

    def _count_delays(self) -> None:
        """Match departures with arrivals: the nth packet to come is the nth to go."""
        if not self._left:
            return
        admitted, left = (
            np.fromiter(one, np.int64, len(one)) for one in (self._admitted, self._left)
        )
        lengths = -(-left >> _BITS)
        slots = np.arange(self._slot - len(admitted), self._slot)
        self._admitted, self._left = [], []
        came, counts = np.hstack([self._waiting, [slots[admitted > 0], admitted[admitted > 0]]])
        come_by, gone_by = counts.cumsum(), self._waiting[1].sum() + admitted.cumsum() - lengths
        gone = int(gone_by[-1])
        ends = distinct(come_by[come_by <= gone], gone_by[gone_by > 0])
        delays = slots[gone_by.searchsorted(ends)] - came[come_by.searchsorted(ends)]
        packets = np.diff(ends, prepend=0)
        self._delivered += gone
        self._waited += int(np.sum(packets * delays, dtype=float))
        self._held += int(lengths.sum())
        coarse = np.maximum(0, np.frexp(delays)[1] - _DIGITS)
        values, places = np.unique(delays >> coarse << coarse, return_inverse=True)
        sums = np.bincount(places, packets).astype(np.int64)
        self.delays.update(dict(zip(values.tolist(), sums.tolist(), strict=True)))
        self._waiting = np.array([came, np.minimum(counts, come_by - gone)])[:, come_by > gone]

    def counts(self) -> PacketCounts:
        arrived = self._delivered + self._dropped + self.length
        counts = arrived, self._delivered, self._dropped, self._waited, self._held
        return PacketCounts._make([*map(float, counts), p95(self.delays)])


def make_queues(setup: Setup) -> list[Queue]:
    """One for each cell, or none without traffic."""
    if not setup.traffic:
        return []
    return [Queue(setup.traffic, cell, name, setup.seed) for cell, name in enumerate(setup.cells)]


def packet_totals(queues: list[Queue], slot: int) -> tuple[tuple[PacketCounts, ...], int | None]:
    """Each cell's counts, and the percentile of all delays, once every stretch has ended."""
    delays = Counter[int]()
    for queue in queues:
        queue.catch_up(slot)
        delays.update(queue.delays)
    return tuple(queue.counts() for queue in queues), p95(delays)


def p95(delays: Counter[int]) -> int | None:
    """The least delay that 95% of the packets did not exceed."""
    ordered, total = sorted(delays), delays.total()
    within = zip(ordered, accumulate(map(delays.__getitem__, ordered)), strict=True)
    return next((delay for delay, count in within if 20 * count >= 19 * total), None)
