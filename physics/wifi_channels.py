"""Where Wi-Fi's 20 MHz channels lie, and how much of one leaks into another."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from physics.units import Array, linear

_LOW = {number: 2407 + 5 * number for number in range(1, 14)} | {14: 2484}
_FIVE = (*range(36, 65, 4), *range(100, 145, 4), *range(149, 178, 4))
# Centers in MHz by number. The numbers of 6 GHz repeat those of the other bands.
CENTERS = _LOW | {number: 5000 + 5 * number for number in _FIVE}
CENTERS_6_GHZ = {2: 5935} | {number: 5950 + 5 * number for number in range(1, 234, 4)}
# The transmit mask: MHz from the center, and dB.
_MASK = (9, 11, 20, 30), (0, -20, -28, -40)
# A sender on a channel that overlaps less than this is only energy to a listener, and must be
# 20 dB stronger to hold it back.
RECOGNIZED, _AS_ENERGY = 0.1, 0.01


def sensed(overlaps: Array) -> Array:
    """How much of a sender's power counts toward a listener's threshold."""
    return np.where(overlaps >= RECOGNIZED, overlaps, _AS_ENERGY * overlaps)


def overlaps_of(mhz: Sequence[float]) -> Array:
    """For each pair of channels, which count from 1. Row and column 0 stand for silence."""
    return np.pad([[overlap(a, b) for b in mhz] for a in mhz], (1, 0))


def band_of(mhz: float) -> float:
    return 2.4 if mhz < 3000 else 5 if mhz < 5925 else 6


def overlap(mhz: float, other: float) -> float:
    """The share of a co-channel sender's power that one on the other channel brings."""
    offset = abs(mhz - other)
    if not offset or band_of(mhz) != 2.4 or offset > 25:
        return float(not offset)
    return round(_through_filter(offset) / _through_filter(0), 6)


@cache
def _through_filter(offset: float) -> float:
    spots = np.abs(offset + (np.arange(2000) + 0.5) / 100 - 10)
    return float(linear(np.interp(spots, *_MASK)).sum())
