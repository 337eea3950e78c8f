"""The true network of a physical scenario in which cells take turns or interfere."""

import math
import random
from collections.abc import Callable, Hashable
from functools import cached_property
from itertools import product
from statistics import fmean
from typing import Any, TypeVar

import numpy as np

from coordinator.scenario.load import Scenario
from coordinator.truth.world import Allocation, World
from physics.coverage import Coverage
from physics.fields import AnyField, field_of
from physics.frames.site import LONG, SHORT, USUAL, Effort
from physics.units import Array
from wire.messages.setup import Change

# Random access is averaged over every plan if there are this few, and else over a sample of
# plans with about this many cells in all. Both numbers shrink as events add up.
_FEW_PLANS, _SAMPLED_CELLS = 256, 1000
# A plan costs more to play by frames, so this many times fewer are sampled.
_FRAMES_THRIFT = 3
Answer = TypeVar("Answer")
# What has been worked out about the latest networks. Runs ask again for the same, and so do sweeps.
_answers: dict[Hashable, Any] = {}
_MOST_ANSWERS = 500


class SharedWorld(World):
    """The stable allocation is that of the means without other cells. Rates count all cells."""

    shares = True

    def __init__(self, scenario: Scenario, is_one_of_many: bool = False) -> None:
        self._remembers = not is_one_of_many
        timeline = scenario.timeline
        super().__init__(
            scenario.graph, scenario.laws.means, timeline.absent, True, timeline.allowed
        )
        assert scenario.physical
        self._seed, self._first = scenario.spec.seed, scenario.physical.coverage
        self.physical = self._first.physical
        self._changed_at: set[int] = set()
        self._fields: dict[Effort, AnyField] = {}
        self.by_frames = self.physical.access == "frames"

    @cached_property
    def coverage(self) -> Coverage:
        if self.physical is self._first.physical:
            return self._first
        return Coverage(self.physical, self._seed, self.cells)

    @property
    def offered(self) -> Array:
        return np.array([*map(self.physical.offered, range(len(self.cells)))])

    def apply(self, change: Change) -> None:
        super().apply(change)
        self._changed_at.add(change.slot)
        if (physical := change.applied_to(self.physical)) is not self.physical:
            self.physical, self._fields = physical, {}
            vars(self).pop("coverage", None)

    def once(self, question: Hashable, work_out: Callable[[], Answer]) -> Answer:
        """The answer for the network as it now is. A process works it out only once."""
        limits = frozenset(self.absent), self.allowed.tobytes()
        key = question, self.physical, self._seed, self.cells, *limits
        answer: Answer = _answers.pop(key) if key in _answers else work_out()
        _answers[key] = answer
        if len(_answers) > _MOST_ANSWERS:
            del _answers[next(iter(_answers))]
        return answer

    def shrink(self) -> None:
        self._fields = {}

    def field(self, effort: Effort | None = None) -> AnyField:
        """By default, with the effort of the medium."""
        effort = effort if effort and self.by_frames else USUAL
        if effort not in self._fields:
            self._fields[effort] = field_of(self.coverage, effort, self._remembers)
        return self._fields[effort]

    def under(self, allocation: Allocation, effort: Effort | None = None) -> AnyField:
        """Valid until the next call."""
        field = self.field(effort)
        plan = enumerate(self.usable(allocation))
        field.tune({cell: held * (cell not in self.absent) for cell, held in plan})
        return field

    def rates(self, allocation: Allocation, effort: Effort | None = None) -> list[float]:
        rates: list[float] = self.under(allocation, effort).means.tolist()
        return rates

    def final_rates(self, allocation: Allocation) -> list[float]:
        question = "final rates", *allocation
        return list(self.once(question, lambda: self.rates(allocation, LONG)))

    def random_access_rate(self) -> float:
        thrift = 1 + len(self._changed_at) // 4
        return self.once(("random access", thrift), lambda: self._mean_over_plans(thrift))

    def _mean_over_plans(self, thrift: int) -> float:
        cells, channels = self.means.shape
        thrift *= _FRAMES_THRIFT if self.by_frames else 1
        choices = [(1 + np.flatnonzero(row)).tolist() or [0] for row in self.allowed]
        if cells * math.log(channels) <= math.log(_FEW_PLANS / thrift):
            plans = [*product(*choices)]
        else:
            draw = random.Random(0).random
            plans = [
                tuple(own[int(draw() * len(own))] for own in choices)
                for _ in range(max(1, _SAMPLED_CELLS // cells // thrift))
            ]
        return fmean(math.fsum(self.rates(plan, SHORT)) for plan in plans)


def world_of(scenario: Scenario) -> World:
    if scenario.shares:
        return SharedWorld(scenario)
    return plain_world(scenario)


def plain_world(scenario: Scenario) -> World:
    """As if neighbors collided."""
    timeline, is_physical = scenario.timeline, scenario.physical is not None
    return World(
        scenario.graph, scenario.laws.means, timeline.absent, is_physical, timeline.allowed
    )
