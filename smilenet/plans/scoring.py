"""Plays whole plans on the scenario's network, or on another that it could be."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coordinator.planning.merit import merits
from physics.fields import field_of
from physics.frames.site import Effort
from physics.units import Array
from smilenet.plans.choosing import Choice
from smilenet.plans.parts import Part, Setting, by_band
from smilenet.plans.present import Present
from smilenet.plans.searching import weights_of
from smilenet.plans.sketch import in_small_tiles
from wire.messages.physical import FLOOR_MBPS, Physical


class Score(NamedTuple):
    """Each cell's Mbit/s, and under a load what it could carry. Means weigh cells by clients."""

    rates: Array
    capacity: Array
    mean: float
    room: float | None


class Scoring:
    """Cells that have no channel yet are left out of the means, or they would be the whole gain."""

    def __init__(self, present: Present, choice: Choice) -> None:
        cells, self._absent = range(len(present.names)), present.world.absent
        plans = [self.running(plan) for plan in (choice.current, choice.plan) if plan]
        used = [*zip(*plans, strict=True)]
        self.parts = [Part(own, used, present.names) for own in by_band(present.physical, used)]
        counts = np.array([cell not in self._absent for cell in cells])
        if any(channel for channel, _ in choice.current):
            counts &= np.array([channel > 0 for channel, _ in choice.current])
        self.weights = np.array(weights_of(present.physical, cells)) * counts
        self._offered = np.array([*map(present.physical.offered, cells)])
        # Of loads that were made up for a busy time, it would mean nothing.
        self._has_room = not present.busy_time

    def running(self, plan: Sequence[Setting]) -> list[Setting]:
        return [Setting(0) if cell in self._absent else held for cell, held in enumerate(plan)]

    def of(
        self, plans: Sequence[Sequence[Setting]], physical: Physical, seed: int, effort: Effort
    ) -> list[Score]:
        rates, capacity = np.zeros((2, len(plans), len(self.weights)))
        for part in self.parts:
            coverage = part.coverage(physical, seed)
            field = field_of(coverage, in_small_tiles(effort, coverage), remembers=False)
            for at, plan in enumerate(plans):
                field.tune(dict(enumerate(part.local(self.running(plan)))))
                rates[at, part.cells], capacity[at, part.cells] = field.means, field.capacity
        return [self._score(*both) for both in zip(rates, capacity, strict=True)]

    def _score(self, rates: Array, capacity: Array) -> Score:
        weights, offered, room = self.weights, self._offered, None
        is_loaded = (weights > 0) & (offered > 0) & np.isfinite(offered)
        if is_loaded.any() and self._has_room:
            load = math.exp(np.average(np.log(offered[is_loaded]), weights=weights[is_loaded]))
            room = geometric_mean(capacity, weights * is_loaded) / load
        return Score(rates, capacity, geometric_mean(rates, weights), room)


def geometric_mean(rates: Array, weights: Array) -> float:
    if not weights.any():
        return 0.0
    return FLOOR_MBPS * math.exp(np.average(merits(rates), weights=weights))


def gain(before: float | None, after: float | None) -> float | None:
    return None if not before or after is None else after / before - 1
