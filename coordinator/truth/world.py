"""The stable allocation, from true means. It serves scoring alone, and the `oracle` reference."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import chain

import numpy as np

from coordinator.scenario.sections.channels.pair_values import Array
from formats.graph import Graph
from physics.units import Indexes
from wire.messages.setup import Change
from wire.names import tie_order

# A channel for each cell, from 1, with 0 for a cell that stays silent.
Allocation = Sequence[int]


class World:
    """The network as it truly is. A channel that a cell may not use has the mean 0 for it."""

    # Whether neighbors on one channel share it, and do not collide.
    shares = False

    def __init__(
        self,
        graph: Graph,
        means: Array,
        absent: Collection[int] = (),
        is_physical: bool = False,
        allowed: Sequence[Sequence[int]] = (),
    ) -> None:
        self.cells, self.is_physical = graph.cells, is_physical
        self.neighbors = [set(others) for others in graph.neighbors]
        self.means = np.array(means, dtype=float)
        self.absent = set(absent)
        self._laws, self.allowed = self.means.copy(), np.ones(self.means.shape, bool)
        for cell, channels in enumerate(allowed):
            self._allow(cell, channels)

    def _allow(self, cell: int, channels: Sequence[float]) -> None:
        self.allowed[cell] = np.isin(1 + np.arange(self.means.shape[1]), channels)
        self.means[cell] = np.where(self.allowed[cell], self._laws[cell], 0)
        vars(self).pop("_entries", None)

    def lift_bans(self) -> None:
        for cell in range(len(self.cells)):
            self._allow(cell, range(1, 1 + self.means.shape[1]))

    def shrink(self) -> None:
        """Drops what it keeps only for speed."""

    def usable(self, allocation: Allocation) -> list[int]:
        """With silence in place of any forbidden channel."""
        held = np.array(allocation, np.intp)
        found: list[int] = (held * self.allowed[np.arange(len(held)), held - 1]).tolist()
        return found

    def apply(self, change: Change) -> None:
        if not change.cells:
            return
        one, other = change.cells[0], change.cells[-1]
        if change.action in ("leave", "crash"):
            self.absent.add(one)
        elif change.action in ("join", "restart"):
            self.absent.discard(one)
        elif change.action == "add_edge":
            self.neighbors[one].add(other)
            self.neighbors[other].add(one)
        elif change.action == "remove_edge":
            self.neighbors[one].discard(other)
            self.neighbors[other].discard(one)
        elif change.action == "channel":
            pair = one, change.channel - 1
            self._laws[pair], self.means[pair] = change.mean, change.mean * self.allowed[pair]
            vars(self).pop("_entries", None)
        elif change.action == "allowed":
            self._allow(one, change.values)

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

    def final_rates(self, allocation: Allocation) -> list[float]:
        """The same, as exactly as they can be had. These are the ones to report."""
        return self.rates(allocation)

    @property
    def offered(self) -> Array:
        """No cell's rate is above this. It is finite only where rates are of delivered load."""
        return np.full(len(self.cells), np.inf)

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
