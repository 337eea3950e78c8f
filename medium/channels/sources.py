"""One cell's rate on one channel, slot by slot. Nothing is drawn until somebody looks."""

import math
from bisect import bisect
from collections.abc import Callable, Sequence
from functools import partial
from operator import add, mul
from typing import Protocol

import numpy as np

from medium.channels.chains import Chain
from wire.messages.laws import Source
from wire.messages.setup import Setup
from wire.names import stream_seed

# A trace with more distinct rates than this counts as continuous, and so has one state.
MAX_TRACE_STATES = 16
_SINGLES_BEFORE_BATCHES, _BATCH = 4, 64

_Table = tuple[tuple[float, ...], ...]


class Rates(Protocol):
    """Calls never go back before the last slot observed. States count from 1."""

    def observe(self, start: int, slots: int) -> tuple[float, int, float]:
        """The sum of the rates over a stretch, with its last state and last rate."""

    def path(self, start: int, slots: int) -> tuple[list[float], int]:
        """The rate in each slot of a stretch, and its last state."""

    def find(self, start: int, state: int, most: int) -> int:
        """The length of the stretch that ends on first reaching `state`, but at most `most`."""


class MarkovRates:
    __slots__ = ("_ahead", "_chain", "_rates", "_rng", "_slot", "_state")

    def __init__(self, chain: Chain, rates: Sequence[float], rng: np.random.Generator) -> None:
        self._chain, self._rates, self._rng = chain, rates, rng
        self._slot = -1
        self._state = bisect(chain.stationary, rng.random())
        # The path that `find` drew beyond `_slot`. Drawing it afresh would bias the chain.
        self._ahead: list[int] = []

    def _follow(self, slot: int) -> list[int]:
        """Go along the path that was drawn ahead, up to `slot` at most. Returns its states."""
        steps = max(0, slot - self._slot)
        path, self._ahead = self._ahead[:steps], self._ahead[steps:]
        if path:
            self._slot, self._state = self._slot + len(path), path[-1]
        return path

    def _move_to(self, slot: int) -> None:
        if self._ahead and self._slot < slot:
            self._follow(slot)
        if self._slot < slot:
            self._state = self._chain.skip(self._state, slot - self._slot, self._rng.random())
            self._slot = slot

    def observe(
        self, start: int, slots: int, visits: list[int] | None = None
    ) -> tuple[float, int, float]:
        """It also adds to `visits`, if given, the slots that the stretch spends in each state."""
        rates, last = self._rates, start + slots - 1
        self._move_to(start)
        total = rates[self._state]
        if visits:
            visits[self._state] += 1
        if self._ahead:
            for state in self._follow(last):
                total += rates[state]
                if visits:
                    visits[state] += 1
        if self._slot < last:
            more, self._state = self._chain.walk(self._state, last - self._slot, self._rng)
            self._slot = last
            total += math.fsum(map(mul, more, rates))
            if visits:
                visits[:] = map(add, visits, more)
        return total, self._state + 1, rates[self._state]

    def states(self, start: int, slots: int) -> list[int]:
        """The state in each slot of a stretch, from 0."""
        states = self.foresee(start, slots)
        self._follow(start + slots - 1)
        return states

    def foresee(self, start: int, slots: int) -> list[int]:
        """The states that a stretch will have, which can still be observed."""
        self._move_to(start)
        ahead, rows = self._ahead, self._chain.rows
        state = ahead[-1] if ahead else self._state
        draws = self._rng.random(max(0, slots - 1 - len(ahead))).tolist()
        ahead += [state := bisect(rows[state], draw) for draw in draws]
        return [self._state, *ahead[: slots - 1]]

    def path(self, start: int, slots: int) -> tuple[list[float], int]:
        return [*map(self._rates.__getitem__, self.states(start, slots))], self._state + 1

    def find(self, start: int, state: int, most: int) -> int:
        self._move_to(start)
        current, rows, ahead = self._state, self._chain.rows, self._ahead
        drawn, draw, wanted = len(ahead), self._rng.random, state - 1
        for slots in range(1, most):
            if current == wanted:
                return slots
            if slots > drawn:
                ahead.append(current := bisect(rows[current], draw()))
            else:
                current = ahead[slots - 1]
        return most


class BernoulliRates(MarkovRates):
    """A two-state chain without memory, whose long sums are one binomial draw.

    Single slots are drawn in batches. Any other use first gives the rest of the batch back to the
    stream, so the path is that of single draws.
    """

    __slots__ = ("_batch", "_singles", "_success")

    def __init__(self, chain: Chain, values: Sequence[float], rng: np.random.Generator) -> None:
        super().__init__(chain, values[:2], rng)
        self._success = values[2]
        self._batch, self._singles = bytearray(), 0

    def observe(
        self, start: int, slots: int, visits: list[int] | None = None
    ) -> tuple[float, int, float]:
        if self._ahead or self._slot >= start or visits:
            return super().observe(start, slots, visits)
        if slots > 1:
            self._give_back()
        elif not self._batch:
            self._singles += 1
            if self._singles > _SINGLES_BEFORE_BATCHES:
                self._batch += (self._rng.random(_BATCH)[::-1] < self._success).tobytes()
        state = self._batch.pop() if self._batch else int(self._rng.random() < self._success)
        self._slot, self._state = start + slots - 1, state
        total = rate = self._rates[state]
        if slots > 1:
            good = int(self._rng.binomial(slots - 1, self._success))
            total += good * self._rates[1] + (slots - 1 - good) * self._rates[0]
        return total, state + 1, rate

    def _move_to(self, slot: int) -> None:
        self._give_back()
        super()._move_to(slot)

    def _give_back(self) -> None:
        self._singles = 0
        if self._batch:
            # The stream is a cycle of this length, and each uniform number takes one step.
            stream = self._rng.bit_generator
            assert isinstance(stream, np.random.PCG64)
            stream.advance(2**128 - len(self._batch))
            self._batch.clear()


class GaussianRates:
    """Independent draws, which count as one state. A deviation of 0 gives a constant."""

    def __init__(self, mean: float, deviation: float, rng: np.random.Generator) -> None:
        self._mean, self._deviation, self._rng = mean, deviation, rng

    def observe(self, start: int, slots: int) -> tuple[float, int, float]:
        total = last = self._rng.normal(self._mean, self._deviation)
        if earlier := slots - 1:
            total += self._rng.normal(self._mean * earlier, self._deviation * math.sqrt(earlier))
        return total, 1, last

    def path(self, start: int, slots: int) -> tuple[list[float], int]:
        return self._rng.normal(self._mean, self._deviation, slots).tolist(), 1

    def find(self, start: int, state: int, most: int) -> int:
        return 1 if state == 1 else most


class TraceRates:
    """Measured rates, one a slot, repeated from the top when they run out."""

    def __init__(self, rates: Sequence[float]) -> None:
        self._rates = rates
        self._sums = np.concatenate([[0.0], np.cumsum(rates)])
        levels = sorted(set(rates))
        few = len(levels) <= MAX_TRACE_STATES
        self._states = {rate: state for state, rate in enumerate(levels, 1)} if few else {}

    def observe(self, start: int, slots: int) -> tuple[float, int, float]:
        length = len(self._rates)
        first = start % length
        laps, rest = divmod(first + slots, length)
        last = self._rates[rest - 1]
        total = laps * self._sums[-1] + self._sums[rest] - self._sums[first]
        return last if slots == 1 else float(total), self._states.get(last, 1), last

    def path(self, start: int, slots: int) -> tuple[list[float], int]:
        rates = [self._rates[slot % len(self._rates)] for slot in range(start, start + slots)]
        return rates, self._states.get(rates[-1], 1)

    def find(self, start: int, state: int, most: int) -> int:
        for slots in range(1, most):
            if self._states.get(self._rates[(start + slots - 1) % len(self._rates)], 1) == state:
                return slots
        return most


class _ByChannel(dict[int, Rates]):
    def __init__(self, make: Callable[[int], Rates]) -> None:
        self._make = make

    def __missing__(self, channel: int) -> Rates:
        rates = self[channel] = self._make(channel)
        return rates


class Sources:
    """`rates[cell][channel]` is made when first used, each with a random stream of its own."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self.use_tables(setup.matrices, setup.traces)
        self.rates = [_ByChannel(partial(self._make, cell)) for cell in range(len(setup.cells))]
        self._replaced: dict[tuple[int, int], Source] = {}
        self._chains: dict[object, Chain] = {}
        self._traces: dict[int, TraceRates] = {}

    def use_tables(self, matrices: tuple[_Table, ...], traces: _Table) -> None:
        """Those that a source's `table` points into."""
        self._matrices, self._measured = matrices, traces

    def law(self, cell: int, channel: int) -> Source:
        return self._replaced.get((cell, channel)) or self._setup.sources[cell][channel - 1]

    def replace(self, cell: int, channel: int, source: Source, slot: int) -> None:
        self._replaced[cell, channel] = source
        self.rates[cell][channel] = self._make(cell, channel, slot)

    def _make(self, cell: int, channel: int, since: int = 0) -> Rates:
        source, name = self.law(cell, channel), self._setup.cells[cell]
        if source.model == "trace":
            if source.table not in self._traces:
                self._traces[source.table] = TraceRates(self._measured[source.table])
            return self._traces[source.table]
        rng = np.random.default_rng(stream_seed(self._setup.seed, "rates", name, channel, since))
        if source.model == "gaussian":
            return GaussianRates(source.values[0], source.values[1], rng)
        if source.model == "bernoulli":
            row = (1 - source.values[2], source.values[2])
            return BernoulliRates(self._chain((row, row)), source.values, rng)
        return MarkovRates(self._chain(self._matrices[source.table]), source.values, rng)

    def _chain(self, matrix: _Table) -> Chain:
        if matrix not in self._chains:
            self._chains[matrix] = Chain(matrix)
        return self._chains[matrix]
