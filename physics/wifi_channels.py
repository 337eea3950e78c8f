"""Where Wi-Fi's channels lie, and how much of one leaks into another."""

from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np

from physics.units import Array, linear
from wire.messages.physical import Channel

_LOW = {number: 2407 + 5 * number for number in range(1, 14)} | {14: 2484}
_FIVE = (*range(36, 65, 4), *range(100, 145, 4), *range(149, 178, 4))
# Centers in MHz by number. The numbers of 6 GHz repeat those of the other bands.
CENTERS = _LOW | {number: 5000 + 5 * number for number in _FIVE}
CENTERS_6_GHZ = {2: 5935} | {number: 5950 + 5 * number for number in range(1, 234, 4)}
BANDS, WIDTHS = (2.4, 5, 6), (20, 40, 80, 160)
# Wide channels fill each of these runs from its lower end.
_RUNS = range(5180, 5321, 20), range(5500, 5721, 20), range(5745, 5886, 20), range(5955, 7116, 20)
# The transmit mask: MHz from the center, and dB.
_MASK = (9, 11, 20, 30), (0, -20, -28, -40)
# A sender on a channel that overlaps less than this is only energy to a listener, and must be
# 20 dB stronger to hold it back.
RECOGNIZED, _AS_ENERGY = 0.1, 0.01


def bond(mhz: float, width: int, upward: bool | None = None) -> Channel | None:
    """The channel with this primary, if there is one. Only 2.4 GHz has a choice of direction."""
    if width == 20:
        return (mhz,)
    if band_of(mhz) == 2.4:
        other = mhz + (20 if (mhz < _LOW[7] if upward is None else upward) else -20)
        return (mhz, other) if width == 40 and {mhz, other} <= {*range(2412, 2473)} else None
    run = next(run for run in _RUNS if mhz in run) if mhz != CENTERS_6_GHZ[2] else range(0)
    places = [run.index(int(mhz)) ^ at for at in range(width // 20)] if run else [0]
    if max(places) >= len(run) or upward not in (None, places[0] % 2 == 0):
        return None
    return tuple(float(run[place]) for place in places)


def is_scanned(mhz: float) -> bool:
    """Whether clients look for networks there. In 6 GHz they scan only 5, 21, 37 and so on."""
    return band_of(mhz) != 6 or (mhz - CENTERS_6_GHZ[5]) % 80 == 0


def span_of(channel: Channel) -> int:
    """How often its width was doubled, from 0 for 20 MHz."""
    return len(channel).bit_length() - 1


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
def reaching(sender: Channel, listener: Channel, leaks: bool) -> float:
    """The share of a sender's power that falls into these parts. Above 2.4 GHz it may not leak."""
    return sum(_into(sender, mhz, leaks) for mhz in listener) / len(sender)


@cache
def noticed(sender: Channel, listener: Channel, leaks: bool, faint: float = _AS_ENERGY) -> float:
    """The share that counts toward the threshold of a listener's primary."""
    share = reaching(sender, listener[:1], leaks)
    is_energy = band_of(sender[0]) == 2.4 and share * len(sender) < RECOGNIZED
    return share * faint if is_energy else share


@cache
def coupling(one: Channel, other: Channel, leaks: bool) -> float:
    """The most of its power that either can bring into the other. It may send on its primary."""
    ways = (one, other), (other, one)
    return max(reaching(sent, to, leaks) for own, to in ways for sent in (own, own[:1]))


@lru_cache(maxsize=10_000)
def coupled(channels: tuple[Channel, ...], leaks: bool) -> list[list[Channel]]:
    """In groups, of which none can disturb another."""
    groups: list[list[Channel]] = []
    for channel in sorted(channels, key=min):
        # Only the last few are near enough.
        near = [g for g in groups[-16:] if any(coupling(channel, one, leaks) for one in g)]
        groups[-16:] = [group for group in groups[-16:] if group not in near]
        groups.append([*(one for group in near for one in group), channel])
    return groups


def _into(sender: Channel, mhz: float, leaks: bool) -> float:
    """In units of what it has in each of its own parts."""
    if mhz in sender or not leaks or band_of(mhz) == 2.4:
        return float(mhz in sender) or sum(overlap(own, mhz) for own in sender)
    # The mask's skirts are as wide as the signal.
    beyond = min(abs(own - mhz) for own in sender) - 20 + (np.arange(200) + 0.5) / 10
    skirts = np.interp(beyond / (20 * len(sender)), (0, 0.5, 1), (-20, -28, -40), right=-np.inf)
    return round(float(linear(skirts).mean()), 6)


@cache
def _through_filter(offset: float) -> float:
    spots = np.abs(offset + (np.arange(2000) + 0.5) / 100 - 10)
    return float(linear(np.interp(spots, *_MASK)).sum())
