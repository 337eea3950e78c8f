"""What a physical network's plan is judged by: the geometric mean of its cells' rates."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from physics.fields import AnyField
from physics.frames.field import FrameField
from physics.units import Array
from wire.physical import FLOOR_MBPS

# The second keeps an idle cell from being switched off for a gain that is only noise.
_SPARE, _ON_THE_AIR = 0.001, 0.5


class Limits(NamedTuple):
    """Each cell's channels, or [0]; and a plan from which so many may differ, each at a cost."""

    choices: Sequence[Sequence[int]]
    current: Sequence[int] = ()
    most_changes: int = 2**31
    stickiness: float = 0.0

    def changes(self, plan: Sequence[int]) -> int:
        return sum(old != new for old, new in zip(self.current, plan, strict=False))

    def admits(self, plan: Sequence[int]) -> bool:
        is_open = all(held in own for held, own in zip(plan, self.choices, strict=True))
        return is_open and self.changes(plan) <= self.most_changes


def merits(rates: Array) -> Array:
    """Their sum orders plans as the geometric mean does. A silent cell has 0."""
    # Rounded, since the last digit of a logarithm depends on the processor.
    found: Array = np.log(np.maximum(rates, FLOOR_MBPS) / FLOOR_MBPS).round(9)
    return found


def merit_of(field: AnyField) -> float:
    """Of its plan. With a load, what is to spare decides between plans that deliver alike."""
    total = merits(field.means).sum()
    if isinstance(field, FrameField) and field.coverage.physical.loads:
        is_on = field.plan > 0
        spare = merits(field.capacity) * (field.offered > 0)
        total += _SPARE * spare.sum() + _ON_THE_AIR * is_on.sum()
    return float(total)


def geometric_mean(rates: Sequence[float]) -> float | None:
    if not rates:
        return None
    return math.exp(math.fsum(math.log(max(rate, FLOOR_MBPS)) for rate in rates) / len(rates))
