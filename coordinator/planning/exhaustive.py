"""Tries every plan of a small network in which cells take turns or interfere."""

from itertools import product

import numpy as np

from coordinator.planning.merit import CLASH_COST, Limits, merit_of
from physics.fields import Field
from physics.units import Array, Indexes
from physics.wifi_channels import band_of, coupled

# It works out the rates of this many plans at most, or of fewer by frames, and adds up that many.
_MOST_TRIED, _MOST_PLAYED, _MOST_PLANS = 800, 260, 300_000
# What silence costs, so that it loses a tie.
_SILENCE = 1e-6


def exhaust(field: Field, limits: Limits, may_silence: bool) -> list[int] | None:
    """Channels that do not overlap are independent, so each group of them has its own table."""
    coverage, physical = field.coverage, field.coverage.physical
    cells = [cell for cell, own in enumerate(limits.choices) if any(own)]
    count, channels = len(cells), len(physical.mhz)
    if count > 64 or channels**count > _MOST_PLANS or any(0 in limits.choices[c] for c in cells):
        return None
    places = {physical.channel(at): at for at in range(channels)}
    groups = [sorted(map(places.__getitem__, own)) for own in coupled((*places,), physical.leaks)]
    laws = coverage.signal, coverage.background, coverage.free, coverage.duty
    # Groups that are alike share a table.
    kinds = [
        (
            coverage.band_of[group].tobytes(),
            band_of(lowest := min(physical.channel(group[0]))) == 2.4,
            *(tuple(mhz - lowest for mhz in physical.channel(at)) for at in group),
            *(law[:, group].tobytes() for law in laws),
        )
        for group in groups
    ]
    distinct = dict(zip(kinds, groups, strict=True))
    # A cell on another group's channel counts as silent in this one's table.
    elsewhere = [0] * (len(groups) > 1 or may_silence)
    most_tried = _MOST_PLAYED if field.is_simulated else _MOST_TRIED
    if sum((len(group) + len(elsewhere)) ** count for group in distinct.values()) > most_tried:
        return None
    field.tune(dict.fromkeys(range(len(field.plan)), 0))
    tables = {
        kind: _table(field, limits, cells, [*elsewhere, *(channel + 1 for channel in group)])
        for kind, group in distinct.items()
    }
    shapes = {kind: (len(group) + len(elsewhere),) * count for kind, group in distinct.items()}
    best = {
        kind: _with_silence(table.reshape(shapes[kind])) if may_silence else table
        for kind, table in tables.items()
    }
    powers = np.arange(count)[::-1]
    plans = np.arange(channels**count)[:, None] // channels**powers % channels
    totals = _limited(plans + 1, cells, limits)
    for kind, group in zip(kinds, groups, strict=True):
        digits = np.zeros(channels, np.intp)
        digits[group] = np.arange(len(group)) + len(elsewhere)
        totals += best[kind].ravel()[digits[plans] @ (len(group) + len(elsewhere)) ** powers]
    plan = np.zeros(len(field.plan), np.intp)
    plan[cells] = plans[totals.round(7).argmax()] + 1
    found: list[int] = plan.tolist()
    for kind, group in zip(kinds, groups, strict=True) if may_silence else ():
        own = [1 + group.index(found[c] - 1) if found[c] - 1 in group else 0 for c in cells]
        table = tables[kind].reshape(shapes[kind])
        subsets = product(*((digit, 0) if digit else (0,) for digit in own))
        kept = max(subsets, key=lambda digits: table[digits] - _SILENCE * digits.count(0))
        for cell, digit, left in zip(cells, own, kept, strict=True):
            found[cell] *= digit == left
    return found


def _limited(plans: Indexes, cells: list[int], limits: Limits) -> Array:
    """For each of these plans: minus its cost, or minus infinity if it is ruled out."""
    moved = np.zeros(plans.shape, bool)
    if limits.current:
        moved = plans != np.array(limits.current)[cells]
    changes, clashes = moved.sum(axis=1), np.zeros(len(plans))
    table = limits.clashes.table(1 + int(plans.max(initial=0)))
    for pair in filter({*cells}.issuperset, limits.clashes.pairs):
        one, other = map(cells.index, pair)
        counts = moved[:, one] | moved[:, other] | (not limits.clashes.may_stay)
        clashes += table[plans[:, one], plans[:, other]] & counts
    is_open = changes <= limits.most_changes
    for held, cell in zip(plans.T, cells, strict=True):
        is_open &= np.isin(held, limits.choices[cell])
    return np.where(is_open, -limits.stickiness * changes - CLASH_COST * clashes, -np.inf)


def _with_silence(table: Array) -> Array:
    """Each entry becomes the best that it leads to when some of its cells fall silent."""
    for axis in range(table.ndim):
        table = np.maximum(table, table.take([0], axis) - _SILENCE)
    return table


def _table(field: Field, limits: Limits, cells: list[int], choices: list[int]) -> Array:
    totals = []
    for held in product(choices, repeat=len(cells)):
        field.tune(dict(zip(cells, held, strict=True)))
        totals.append(merit_of(field, limits))
    return np.array(totals)
