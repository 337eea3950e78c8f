"""The true network of a physical scenario in which cells take turns or interfere."""

import math
import random
from collections.abc import Callable, Hashable, Sequence
from itertools import product
from statistics import fmean
from typing import Any, TypeVar

import numpy as np

from coordinator.scenario.load import Scenario
from coordinator.truth.world import Allocation, World
from physics.coverage import Coverage
from physics.fields import Field, field_of, model_of
from physics.frames.site import LONG, SHORT, USUAL, Effort
from physics.units import Array
from wire.messages.changes import Change
from wire.messages.physical import Physical

# Random access is averaged over every plan if there are this few, and else over a sample of
# plans with about this many cells in all.
_FEW_PLANS, _SAMPLED_CELLS = 256, 1000
# Each period needs that average anew, so both numbers shrink with every so many periods.
_PERIODS_FOR_THRIFT = 4
# They are also this many times smaller where each plan must be simulated.
_SIMULATION_THRIFT = 3
Answer = TypeVar("Answer")
# What has been worked out about the latest networks. Runs ask again for the same, and so do sweeps.
_answers: dict[Hashable, Any] = {}
_MOST_ANSWERS = 500


class SharedWorld(World):
    """The stable allocation is that of the means without other cells. Rates count all cells.

    If it `is_one_of_many`, it remembers few answers, so that thousands fit in memory.
    """

    def __init__(self, scenario: Scenario, is_one_of_many: bool = False) -> None:
        super().__init__(scenario.first_network(), is_physical=True)
        assert scenario.physical
        self._seed, self._coverage = scenario.spec.seed, scenario.physical.coverage
        self._remembers = not is_one_of_many
        self._fields: dict[Effort | None, Field] = {}
        self._periods = 0

    @property
    def physical(self) -> Physical:
        assert self.network.physical
        return self.network.physical

    @property
    def coverage(self) -> Coverage:
        if self._coverage.physical is not self.physical:
            self._coverage, self._fields = Coverage(self.physical, self._seed, self.cells), {}
        return self._coverage

    @property
    def is_simulated(self) -> bool:
        """Whether its rates come from playing transmissions, and so are noisy and dear."""
        return model_of(self.physical).is_simulated

    @property
    def offered(self) -> Array:
        return np.array([*map(self.physical.offered, range(len(self.cells)))])

    def apply(self, changes: Sequence[Change]) -> bool:
        begins = super().apply(changes)
        self._periods += begins
        return begins

    def taken_from(self, cell: int, allocation: Allocation) -> set[int]:
        return set()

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

    def field(self, effort: Effort = USUAL) -> Field:
        """By default, with the effort of the medium."""
        coverage, key = self.coverage, effort if self.is_simulated else None
        if key not in self._fields:
            self._fields[key] = field_of(coverage, effort, self._remembers)
        return self._fields[key]

    def under(self, allocation: Allocation, effort: Effort = USUAL) -> Field:
        """Valid until the next call."""
        field = self.field(effort)
        plan = enumerate(self.usable(allocation))
        field.tune({cell: held * (cell not in self.absent) for cell, held in plan})
        return field

    def rates(self, allocation: Allocation, effort: Effort = USUAL) -> list[float]:
        rates: list[float] = self.under(allocation, effort).means.tolist()
        return rates

    def final_rates(self, allocation: Allocation) -> list[float]:
        question = "final rates", *allocation
        return list(self.once(question, lambda: self.rates(allocation, LONG)))

    def random_access_rate(self) -> float:
        thrift = 1 + self._periods // _PERIODS_FOR_THRIFT
        return self.once(("random access", thrift), lambda: self._mean_over_plans(thrift))

    def _mean_over_plans(self, thrift: int) -> float:
        cells, channels = self.means.shape
        if self.is_simulated:
            thrift *= _SIMULATION_THRIFT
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
    return World(scenario.first_network(), is_physical=scenario.physical is not None)
