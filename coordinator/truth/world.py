"""What the true means say of a network in which neighbors on one channel collide."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from coordinator.scenario.sections.channels.pair_values import Array
from physics.units import Indexes
from wire.messages.changes import (
    Change,
    NewAllowed,
    NewLaw,
)
from wire.names import tie_order
from wire.network import Network

# A channel for each cell, from 1, with 0 for a cell that stays silent.
Allocation = Sequence[int]


class World:
    """A channel that a cell may not use has the mean 0 for it. Change the network only through this
    object, so that its arrays keep up.
    """

    def __init__(self, network: Network, is_physical: bool = False) -> None:
        self.network, self.is_physical = network, is_physical
        self.cells, self.neighbors, self.absent = network.cells, network.neighbors, network.absent

    def apply(self, changes: Sequence[Change]) -> bool:
        """Returns whether they begin a period."""
        begins = self.network.apply_all(changes)
        if any(isinstance(change, NewLaw | NewAllowed) for change in changes):
            self._forget_arrays()
        return begins

    def periods(self, changes: Iterable[Change]) -> Iterator[int]:
        """As the network's own."""
        for start in self.network.periods(changes):
            self._forget_arrays()
            yield start

    @cached_property
    def allowed(self) -> NDArray[np.bool_]:
        """By cell and channel, from 0."""
        allowed = np.ones((len(self.cells), self.network.channels), bool)
        for cell, channels in enumerate(self.network.allowed):
            if len(channels) < self.network.channels:
                allowed[cell] = False
                allowed[cell, np.array(channels, np.intp) - 1] = True
        return allowed

    @cached_property
    def means(self) -> Array:
        means = np.array(self.network.first_means, dtype=float)
        for cell, new in self.network.new_means.items():
            means[cell, np.array([*new]) - 1] = [*new.values()]
        means[~self.allowed] = 0
        return means

    def _forget_arrays(self) -> None:
        for name in ("allowed", "means", "_entries"):
            vars(self).pop(name, None)

    def shrink(self) -> None:
        """Drops what it keeps only for speed."""

    def usable(self, allocation: Allocation) -> list[int]:
        """With silence in place of any forbidden channel."""
        held = np.array(allocation, np.intp)
        found: list[int] = (held * self.allowed[np.arange(len(held)), held - 1]).tolist()
        return found

    @cached_property
    def _entries(self) -> tuple[Indexes, Indexes, Indexes]:
        """Each entry's cell, channel and rank, from the largest mean down. Equals share a rank."""
        order = np.array(sorted(range(len(self.cells)), key=lambda c: tie_order(self.cells[c])))
        negated = -self.means[order].ravel()
        entries = negated.argsort(kind="stable")
        entries = entries[self.allowed[order].ravel()[entries]]
        places, choices = np.divmod(entries, self.means.shape[1])
        return order[places], choices + 1, (np.diff(negated[entries], prepend=0) != 0).cumsum()

    def stable_allocation(self, *preferred: Allocation) -> list[int]:
        """Take (cell, channel) entries from the largest mean down.

        Of equal entries, those of the `preferred` allocations go first, and the rest in a fixed
        order. So if the first of them is stable, it is the result.
        """
        cells, channels, ranks = self._entries
        for other in preferred:
            ranks = 2 * ranks + (np.array(other)[cells] != channels)
        allocation = [0] * len(self.cells)
        barred: list[set[int]] = [set() for _ in range(self.means.shape[1] + 1)]
        waiting = np.ones(len(allocation), bool)
        waiting[list(self.absent)] = False
        # In batches, since most entries belong to cells that have a channel by then.
        for batch in np.array_split(ranks.argsort(kind="stable"), 1 + len(ranks) // 1000):
            batch = batch[waiting[cells[batch]]]
            for cell, channel in zip(cells[batch].tolist(), channels[batch].tolist(), strict=True):
                if not (cell in barred[channel] or allocation[cell]):
                    allocation[cell], waiting[cell] = channel, False
                    barred[channel] |= self.neighbors[cell]
        for cell, held in enumerate(preferred[0] if preferred else ()):
            # Silence is tied with a channel that pays nothing.
            if not held and not self.means[cell, allocation[cell] - 1]:
                allocation[cell] = 0
        return allocation

    def tied(self, stable: Allocation) -> list[int]:
        """The cells whose place in `stable` has an equal. Without any, no other is stable."""
        means, held = self.means, np.array(stable) - 1
        own = means[np.arange(len(held)), held]
        tied = ((means == own[:, None]).sum(axis=1) > 1) | (own == 0)
        cells = np.arange(len(held)).repeat([*map(len, self.neighbors)])
        others = np.fromiter(chain.from_iterable(self.neighbors), np.intp)
        equal = (means[others, held[cells]] == own[cells]) & ~np.isin(others, list(self.absent))
        tied[cells[equal]] = True
        return [int(cell) for cell in np.flatnonzero(tied & (held >= 0))]

    def rates(self, allocation: Allocation) -> list[float]:
        """What each cell earns in the mean. Colliding cells earn nothing."""
        holders, allocation = defaultdict[int, set[int]](set), self.usable(allocation)
        for cell, channel in enumerate(allocation):
            holders[channel].add(cell)
        return [
            self.means.item(cell, channel - 1)
            if channel and holders[channel].isdisjoint(self.neighbors[cell])
            else 0.0
            for cell, channel in enumerate(allocation)
        ]

    def means_under(self, allocation: Allocation) -> list[float | None]:
        """Each cell's mean on its channel, with no other cell on the air."""
        held = enumerate(allocation)
        return [self.means.item(cell, channel - 1) if channel else None for cell, channel in held]

    def final_rates(self, allocation: Allocation) -> list[float]:
        """The same, as exactly as they can be had. These are the ones to report."""
        return self.rates(allocation)

    @property
    def offered(self) -> Array:
        """No cell's rate is above this. It is finite only where rates are of delivered load."""
        return np.full(len(self.cells), np.inf)

    def taken_from(self, cell: int, allocation: Allocation) -> set[int]:
        """The channels on which its neighbors leave a cell nothing."""
        return {allocation[other] for other in self.neighbors[cell]}

    def present(self, rates: Sequence[float]) -> list[float]:
        return [rate for cell, rate in enumerate(rates) if cell not in self.absent]

    def is_stable(self, allocation: Allocation) -> bool:
        """The paper's Definition 1, allowing ties and cells for which no channel is left."""
        for cell, own in enumerate(allocation):
            if cell in self.absent:
                continue
            if own and any(allocation[other] == own for other in self.neighbors[cell]):
                return False
            row = self.means[cell]
            for better in np.flatnonzero(row > (row[own - 1] if own else 0)).tolist():
                if not self._is_defended(better + 1, row[better], self.neighbors[cell], allocation):
                    return False
        return True

    def random_access_rate(self) -> float:
        """The mean sum rate when every cell picks an allowed channel uniformly at random."""
        if not self.allowed.all():
            picks = self.allowed / np.maximum(self.allowed.sum(axis=1, keepdims=True), 1)
            picks[list(self.absent)] = 0
            clears = [(1 - picks[sorted(near)]).prod(axis=0) for near in self.neighbors]
            return float((picks * clears * self.means).sum())
        clear = 1 - 1 / self.means.shape[1]
        return float(
            sum(
                mean * clear ** len(self.neighbors[cell] - self.absent)
                for cell, mean in enumerate(self.means.mean(axis=1).tolist())
                if cell not in self.absent
            )
        )

    def _is_defended(
        self, channel: int, rate: float, neighbors: Collection[int], allocation: Allocation
    ) -> bool:
        holders = (other for other in neighbors if allocation[other] == channel)
        return any(self.means[holder, channel - 1] >= rate for holder in holders)
