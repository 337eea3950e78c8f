"""Tries every plan of a small network in which cells take turns or interfere.

Channels fall into groups that do not touch each other, and a plan's merit is a sum over the groups.
So it is enough to play, for each group, every way in which the cells can be on its channels or off
them. With 8 cells on three separate channels that are alike, that is 256 plays for 6,561 plans.
"""

from collections.abc import Hashable
from itertools import product

import numpy as np

from coordinator.planning.merit import Limits, merit_of
from physics.coverage import Coverage
from physics.fields import Field
from physics.units import Array, Indexes
from physics.wifi_channels import band_of, coupled

# It gives up beyond this many plays: by averages, and by simulation. Both take a few seconds.
_MOST_SOLVED, _MOST_PLAYED = 800, 260
# It also gives up beyond this many plans, or beyond as many cells as an array can have axes.
_MOST_PLANS, _MOST_CELLS = 300_000, 64
# What silence costs, so that it loses a tie.
_SILENCE = 1e-6


def exhaust(field: Field, limits: Limits) -> list[int] | None:
    """None if the network is too large."""
    physical = field.coverage.physical
    cells = [cell for cell, own in enumerate(limits.choices) if any(own)]
    count, channels = len(cells), len(physical.mhz)
    if count > _MOST_CELLS or channels**count > _MOST_PLANS:
        return None
    places = {physical.channel(at): at + 1 for at in range(channels)}
    groups = [sorted(places[one] for one in own) for own in coupled((*places,), physical.leaks)]
    # To one group, a cell on another's channel is silent. That is then the first of its options.
    options = [[0, *group] for group in groups]
    kinds = [_kind(field.coverage, group) for group in groups]
    distinct = dict(zip(kinds, options, strict=True))
    plays = sum(len(own) ** count for own in distinct.values())
    if plays > (_MOST_PLAYED if field.is_simulated else _MOST_SOLVED):
        return None

    field.tune(dict.fromkeys(range(len(field.plan)), 0))
    by_kind = {kind: _play_all(field, limits, cells, own) for kind, own in distinct.items()}
    tables = [by_kind[kind] for kind in kinds]
    # A row for each plan, whose channels are the digits of its number.
    plans = 1 + np.arange(channels**count)[:, None] // channels ** np.arange(count)[::-1] % channels
    is_open = [np.isin(plans[:, at], limits.choices[cell]) for at, cell in enumerate(cells)]
    totals = np.where(np.all(is_open, axis=0), 0.0, np.full(len(plans), -np.inf))
    for table, own in zip(tables, options, strict=True):
        entries = _places_in(own, plans) @ len(own) ** np.arange(count)[::-1]
        totals += _with_silence(table).ravel()[entries]
    # Rounded, so that the order of the sum decides no tie.
    best = plans[totals.round(7).argmax()]
    for table, own in zip(tables, options, strict=True):
        best[_better_silent(table, _places_in(own, best).tolist())] = 0
    plan = np.zeros(len(field.plan), np.intp)
    plan[cells] = best
    found: list[int] = plan.tolist()
    return found


def _kind(coverage: Coverage, group: list[int]) -> Hashable:
    """Groups of one kind give cells the same rates, and so share a table."""
    columns = [channel - 1 for channel in group]
    parts = [*map(coverage.physical.channel, columns)]
    lowest = min(parts[0])
    laws = coverage.signal, coverage.background, coverage.free, coverage.duty
    return (
        coverage.band_of[columns].tobytes(),
        band_of(lowest) == 2.4,
        tuple(tuple(mhz - lowest for mhz in own) for own in parts),
        tuple(law[:, columns].tobytes() for law in laws),
    )


def _play_all(field: Field, limits: Limits, cells: list[int], options: list[int]) -> Array:
    """The merits, with an axis for each cell, and on it an entry for each option."""
    totals = []
    for held in product(options, repeat=len(cells)):
        field.tune(dict(zip(cells, held, strict=True)))
        totals.append(merit_of(field, limits))
    return np.reshape(totals, (len(options),) * len(cells))


def _places_in(options: list[int], channels: Indexes) -> Indexes:
    """Each channel's place among these options. Any other channel gets the first."""
    return np.where(np.isin(channels, options), np.searchsorted(options, channels), 0)


def _with_silence(table: Array) -> Array:
    """Each entry becomes the best that it leads to when some of its cells fall silent."""
    for axis in range(table.ndim):
        table = np.maximum(table, table.take([0], axis) - _SILENCE)
    return table


def _better_silent(table: Array, places: list[int]) -> list[int]:
    """Those of one group's cells that fall silent on the way to that best entry."""
    subsets = product(*((place, 0) if place else (0,) for place in places))
    kept = max(subsets, key=lambda subset: table[subset] - _SILENCE * subset.count(0))
    return [at for at, place in enumerate(places) if place != kept[at]]
