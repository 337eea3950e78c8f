"""Finds each cell's rivals: the others that are loud enough for the surrogate to mind them."""

from typing import Any, NamedTuple

import numpy as np

from coordinator.planning.surrogate.state import Rival
from physics.compiled import records
from physics.coverage import Coverage
from physics.units import Array, Indexes

# Each cell minds this many of the strongest others, and also those that mind it.
_STRONGEST = 24
# A set of rivals is the bits of a signed number of 64.
_BITS = 63


class Rivals(NamedTuple):
    """These are the `rivals`, `first_rival` and `powers` of a `Model`."""

    entries: Any
    first: Indexes
    powers: Array


def find_rivals(coverage: Coverage, defers_at: float) -> Rivals:
    """`defers_at` is the power from which a cell waits for another."""
    cells, others, strengths = _strongest_pairs(coverage)
    first = cells.searchsorted(np.arange(len(coverage.signal) + 1))
    entries = records(Rival, len(cells))
    entries["cell"], entries["strength"] = others, strengths / coverage.noise
    codes = _codes(cells, others)
    order = codes.argsort()
    entries["back"] = order[codes.searchsorted(_codes(others, cells), sorter=order)]
    _set_bits(entries, first, coverage)
    levels = [
        np.column_stack(
            [
                band.at_cells.at(cells, others) / defers_at,
                band.at_cells.at(others, cells) / defers_at,
                band.at_stations.at(cells, others) / coverage.noise,
            ]
        )
        for band in coverage.bands
    ]
    return Rivals(entries, first, np.array(levels))


def _codes(cells: Indexes, others: Indexes) -> Indexes:
    """One number for each ordered pair."""
    return cells << 32 | others


def _strongest_pairs(coverage: Coverage) -> tuple[Indexes, Indexes, Array]:
    """Each pair in both orders, with its largest power in any band and direction.

    They are sorted by the first cell, and then from the strongest down.
    """
    tables = [pairs for band in coverage.bands for pairs in (band.at_cells, band.at_stations)]
    receivers, senders, powers = map(np.concatenate, zip(*tables, strict=True))
    cells, others = np.append(receivers, senders), np.append(senders, receivers)
    powers = np.tile(powers, 2)
    order = np.lexsort((others, -powers, cells))
    _, firsts = np.unique(_codes(cells, others)[order], return_index=True)
    order = order[np.sort(firsts)]
    cells, others, powers = cells[order], others[order], powers[order]
    is_strong = np.arange(len(cells)) - cells.searchsorted(cells) < _STRONGEST
    is_kept = is_strong | np.isin(_codes(cells, others), _codes(others, cells)[is_strong])
    return cells[is_kept], others[is_kept], powers[is_kept]


def _set_bits(entries: Any, first: Indexes, coverage: Coverage) -> None:
    neighbors = [set[int]() for _ in coverage.signal]
    for one, other in coverage.edges:
        neighbors[one].add(other)
        neighbors[other].add(one)
    for cell, near in enumerate(neighbors):
        own = entries[first[cell] : first[cell + 1]]
        others = own["cell"].tolist()
        bits = {other: 1 << at for at, other in enumerate(others[:_BITS])}
        own["bit"] = [bits.get(other, 0) for other in others]
        own["hears"] = [
            sum(bits[one] for one in neighbors[other] & bits.keys()) if other in near else 0
            for other in others
        ]
