"""Judges a run over its whole length: against the best plan, and by its outages."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from coordinator.planning.best_plan import BestPlan, best_plan, is_yardstick, measure
from coordinator.scenario.load import Scenario
from coordinator.scoring.over_time import shortfall
from coordinator.truth.shared_world import world_of
from coordinator.truth.world import World
from wire.messages.changes import Change
from wire.messages.session import Silences

# A cell is out while it gets less than this share of its best channel's rate.
_OUT = 0.01
# A plan may take seconds to find, so only this many of the longest periods get one. A small
# graph's take no time, and it gets about as many as make up that many cells.
_SOLVED_PERIODS, _SOLVED_CELLS = 4, 400


@dataclass
class _Period:
    """`score` sums the measure over its slots."""

    start: int
    # Those that began it.
    changes: tuple[Change, ...]
    # The measure if every cell had its best channel to itself.
    ceiling: float
    slots: int = 0
    score: float = 0.0


class WholeRun:
    def __init__(self, scenario: Scenario, world: World) -> None:
        self._scenario, self._world = scenario, world
        self._periods: list[_Period] = []
        self._best_rates = np.zeros(len(world.cells))
        # For each cell: the slots of the outage under way, and the length and end of its longest.
        self._out, self._longest, self._ended = np.zeros((3, len(world.cells)), np.int64)
        self.begin_period(0, ())

    def begin_period(self, slot: int, changes: tuple[Change, ...]) -> None:
        """The world has taken these changes."""
        world, tops = self._world, np.minimum(self._world.means.max(axis=1), self._world.offered)
        # A cell whose channels have all been jammed is out too.
        self._best_rates = np.where(tops > 0, tops, self._best_rates) * (world.offered > 0)
        self._periods.append(_Period(slot, changes, measure(tops.tolist(), world)))

    def add(self, rates: Sequence[float], span: int, slot: int) -> None:
        """Each cell's true mean rate over the `span` slots before this one."""
        period = self._periods[-1]
        period.slots += span
        period.score += span * measure(rates, self._world)
        is_out = np.less(rates, _OUT * self._best_rates)
        is_out[list(self._world.absent)] = False
        self._out = (self._out + span) * is_out
        self._ended[self._out > self._longest] = slot
        self._longest = np.maximum(self._longest, self._out)

    def add_silences(self, silences: Sequence[Silences]) -> None:
        """Readings are far apart and miss short outages, but the medium knows each silence."""
        for cell, own in enumerate(silences):
            if self._best_rates[cell] and own.longest > self._longest[cell]:
                self._longest[cell], self._ended[cell] = own.longest, own.longest_ended

    def outages(self) -> dict[str, int]:
        return dict(zip(self._world.cells, self._longest.tolist(), strict=True))

    def outage_of(self, cell: int) -> tuple[int, int]:
        """The first slot of its longest outage, and the first after it."""
        return int(self._ended[cell] - self._longest[cell]), int(self._ended[cell])

    def figures(self, last: BestPlan, is_hopping: bool) -> dict[str, Any]:
        """`last` is the best plan of the network as it now is."""
        solved, periods = self._solve(last), dict(enumerate(self._periods))
        known = [(periods[at].slots, most, periods[at].ceiling) for at, (most, _) in solved.items()]
        ceilings = math.fsum(slots * ceiling for slots, _, ceiling in known)
        reached = math.fsum(slots * most for slots, most, _ in known) / (ceilings or 1)
        shares, slots, regret, is_fair = 0.0, 0, 0.0, True
        for at, period in periods.items():
            # An unsolved period's best plan is taken to come as near its ceiling as the others do.
            if most := solved[at][0] if at in solved else reached * period.ceiling:
                shares, slots = shares + period.score / most, slots + period.slots
            regret += shortfall(most * period.slots, period.score)
            if at in solved:
                is_fair &= is_yardstick(solved[at][1], self._world, is_hopping)
        return {
            "mean_share_of_best": shares / slots if slots and is_fair else None,
            # A geometric mean does not add up over slots to anything that was earned.
            "regret_against_best": None if self._world.is_physical else regret,
            "mean_share_is_rough": any(
                period.slots and at not in solved for at, period in periods.items()
            ),
            "best_over_time": [
                {"slot": periods[at].start, "sum_rate": math.fsum(plan.rates), "measure": most}
                for at, (most, plan) in sorted(solved.items())
            ],
        }

    def _solve(self, last: BestPlan) -> dict[int, tuple[float, BestPlan]]:
        *earlier, _ = self._periods
        solved = {len(earlier): (_as_played(last, self._world), last)}
        most = 0 if self._scenario.shares else _SOLVED_CELLS // len(self._world.cells)
        by_length = sorted(range(len(earlier)), key=lambda at: -earlier[at].slots)
        wanted = {at for at in by_length[: max(_SOLVED_PERIODS, most)] if earlier[at].slots}
        world = world_of(self._scenario) if wanted else self._world
        for at, period in enumerate(earlier[: max(wanted, default=-1) + 1]):
            world.apply(period.changes)
            if at in wanted:
                plan = best_plan(world, world.stable_allocation())
                solved[at] = _as_played(plan, world), plan
        return solved


def _as_played(plan: BestPlan, world: World) -> float:
    """Its measure by the rates that the medium would give it, since the cells' own are those."""
    return measure(world.rates(plan.allocation), world)
