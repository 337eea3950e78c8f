"""What each cell is told before it starts."""

from typing import Any

from coordinator.planning.best_plan import best_plan
from coordinator.scenario.load import Scenario
from coordinator.truth.shared_world import world_of
from wire.messages.setup import Brief, Setup
from wire.names import stream_seed


def make_briefs(scenario: Scenario, setup: Setup) -> tuple[Brief, ...]:
    policy = scenario.policy
    settings = _schedules(scenario) if policy.traits.knows_the_future else None
    if policy.plan:
        settings = [{"channel": channel or None} for channel in policy.plan]
    return tuple(
        Brief(
            name=name,
            seed=stream_seed(setup.seed, "cell", name),
            constants=setup.constants,
            policy=policy.name,
            settings=settings[cell] if settings else policy.settings,
            files=policy.files,
            logs=setup.logs,
            data=policy.data,
        )
        for cell, name in enumerate(setup.cells)
    )


def _schedules(scenario: Scenario) -> list[dict[str, Any]]:
    world = world_of(scenario)

    def answer() -> list[int]:
        stable = world.stable_allocation()
        if scenario.policy.traits.is_told == "stable allocation":
            return stable
        return best_plan(world, stable).allocation

    schedules: list[list[list[int]]] = [[] for _ in world.cells]
    for start in world.periods(scenario.timeline.changes):
        for schedule, channel in zip(schedules, answer(), strict=True):
            if not schedule or channel != schedule[-1][1]:
                schedule.append([start, channel])
    return [{"schedule": schedule} for schedule in schedules]
