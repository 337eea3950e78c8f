"""What each cell is told before it starts."""

from collections.abc import Sequence
from functools import cache, partial
from typing import Any

from agents.runtime.cell import Cell
from coordinator.planning.best_plan import best_plan
from coordinator.scenario.load import Scenario
from coordinator.scenario.sections.policy.choice import PolicyChoice
from coordinator.truth.shared_world import world_of
from wire.messages.setup import Brief, Program, Setup
from wire.names import stream_seed


def make_briefs(scenario: Scenario, setup: Setup) -> tuple[Brief, ...]:
    schedules = cache(partial(_schedules, scenario))

    def program(cell: int, policy: PolicyChoice) -> Program:
        if policy.traits.knows_the_future:
            return Program(policy.name, schedules(policy.traits.is_told)[cell])
        if policy.plan:
            return Program(policy.name, {"channel": policy.plan[cell] or None})
        return policy.program

    briefs = []
    for cell, name in enumerate(setup.cells):
        first, *later = (program(cell, policy) for policy in scenario.mix.by_cell[cell])
        seed = stream_seed(setup.seed, "cell", name)
        own = {"logs": setup.logs, "later": tuple(later), **first._asdict()}
        briefs.append(Brief(name, seed, setup.constants, **own))
    return tuple(briefs)


def make_cells(scenario: Scenario, briefs: Sequence[Brief]) -> list[Cell]:
    """To run in this process."""
    both = zip(briefs, scenario.mix.by_cell, strict=True)
    return [Cell(brief, [one.policy for one in policies]) for brief, policies in both]


def _schedules(scenario: Scenario, told: str | None) -> list[dict[str, Any]]:
    world = world_of(scenario)

    def answer() -> list[int]:
        stable = world.stable_allocation()
        if told == "stable allocation":
            return stable
        return best_plan(world, stable).allocation

    schedules: list[list[list[int]]] = [[] for _ in world.cells]
    for start in world.periods(scenario.timeline.changes):
        for schedule, channel in zip(schedules, answer(), strict=True):
            if not schedule or channel != schedule[-1][1]:
                schedule.append([start, channel])
    return [{"schedule": schedule} for schedule in schedules]
