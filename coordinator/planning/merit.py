"""What a physical network's plan is judged by: the geometric mean of its cells' rates."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from physics.fields import Field
from physics.units import Array
from wire.messages.physical import FLOOR_MBPS

# What a cell's room for more load counts for beside its rate. By default it only breaks ties.
_SPARE = 0.001
# Keeps an idle cell from being switched off for a gain that is only noise.
_ON_THE_AIR = 0.5
# More than any plan can gain by one.
CLASH_COST = 1e4

# A channel for each cell.
Plan = tuple[int, ...]


class Clashes(NamedTuple):
    """Two cells that are one of the `pairs` must not be on channels that are one of `channels`.

    `channels` has both orders. If `may_stay`, two cells that keep their channels do not count.
    """

    pairs: tuple[tuple[int, int], ...] = ()
    channels: frozenset[tuple[int, int]] = frozenset()
    may_stay: bool = False

    def among(self, plan: Sequence[int]) -> list[tuple[int, int]]:
        return [(a, b) for a, b in self.pairs if (plan[a], plan[b]) in self.channels]

    def table(self, size: int) -> NDArray[np.bool_]:
        """Whether each pair of channels clashes."""
        table = np.zeros((size, size), bool)
        for pair in self.channels:
            table[pair] = True
        return table


class Limits(NamedTuple):
    """What a search may choose, and what it seeks.

    `choices` has each cell's channels, or (0,). Up to `most_changes` cells may differ from the plan
    `current`, each at the cost `stickiness`. Cells count by their `weights`, whose mean is 1.
    `fees` has what it costs a cell to be silent, and then to be on each channel.
    """

    choices: tuple[tuple[int, ...], ...]
    current: tuple[int, ...] = ()
    most_changes: int = 2**31
    stickiness: float = 0.0
    weights: tuple[float, ...] = ()
    spare: float = _SPARE
    clashes: Clashes = Clashes()
    fees: tuple[float, ...] = ()

    def changes(self, plan: Sequence[int]) -> int:
        return sum(old != new for old, new in zip(self.current, plan, strict=False))

    def cost(self, plan: Sequence[int]) -> float:
        clashing = self.clashes.among(plan)
        if self.clashes.may_stay:
            clashing = [pair for pair in clashing if any(plan[c] != self.current[c] for c in pair)]
        fees = math.fsum(self.fees[held] for held in plan) if self.fees else 0.0
        return fees + self.stickiness * self.changes(plan) + CLASH_COST * len(clashing)

    def admits(self, plan: Sequence[int]) -> bool:
        is_open = all(held in own for held, own in zip(plan, self.choices, strict=True))
        return is_open and self.changes(plan) <= self.most_changes


def merits(rates: Array) -> Array:
    """Their sum orders plans as the geometric mean does. A silent cell has 0."""
    # Rounded, since the last digit of a logarithm depends on the processor.
    found: Array = np.log(np.maximum(rates, FLOOR_MBPS) / FLOOR_MBPS).round(9)
    return found


def merit_of(field: Field, limits: Limits) -> float:
    """Of its plan, before any cost."""
    each = merits(field.means)
    if field.coverage.physical.loads:
        each += limits.spare * merits(field.capacity) * (field.offered > 0)
        each[field.plan > 0] += _ON_THE_AIR
    if limits.weights:
        each *= limits.weights
    return float(each.sum())


def geometric_mean(rates: Sequence[float]) -> float | None:
    if not rates:
        return None
    return math.exp(math.fsum(math.log(max(rate, FLOOR_MBPS)) for rate in rates) / len(rates))
