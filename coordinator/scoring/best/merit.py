"""What a physical network's plan is judged by: the geometric mean of its cells' rates."""

import math
from collections.abc import Sequence

import numpy as np

from physics.units import Array
from wire.physical import FLOOR_MBPS


def merits(rates: Array) -> Array:
    """Their sum orders plans as the geometric mean does. A silent cell has 0."""
    # Rounded, since the last digit of a logarithm depends on the processor.
    found: Array = np.log(np.maximum(rates, FLOOR_MBPS) / FLOOR_MBPS).round(9)
    return found


def geometric_mean(rates: Sequence[float]) -> float | None:
    if not rates:
        return None
    return math.exp(math.fsum(math.log(max(rate, FLOOR_MBPS)) for rate in rates) / len(rates))
