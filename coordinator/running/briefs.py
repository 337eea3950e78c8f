"""What each cell is told before it starts."""

from itertools import groupby
from typing import Any

from agents.baselines.references import Best, Oracle
from coordinator.scenario.load import Scenario
from coordinator.scoring.best.plan import best_plan
from coordinator.scoring.shared_world import world_of
from medium.record.meter import reading_slots
from wire.names import stream_seed
from wire.plan import Brief, Plan


def make_briefs(scenario: Scenario, plan: Plan) -> tuple[Brief, ...]:
    policy = scenario.policy
    settings = _schedules(scenario) if policy.policy in (Oracle, Best) else None
    if policy.plan:
        settings = [{"channel": channel or None} for channel in policy.plan]
    return tuple(
        Brief(
            name=name,
            seed=stream_seed(plan.seed, "cell", name),
            constants=plan.constants,
            policy=policy.name,
            settings=settings[cell] if settings else policy.settings,
            files=policy.files,
            logs=plan.logs,
            data=policy.data,
        )
        for cell, name in enumerate(plan.cells)
    )


def _schedules(scenario: Scenario) -> list[dict[str, Any]]:
    world, turns = world_of(scenario), {change.slot for change in scenario.timeline.changes}

    def answer(slot: int) -> list[int]:
        stable = world.stable_allocation()
        if scenario.policy.policy is Oracle:
            return stable
        if world.shares and slot < (stored[-1][0] if (stored := scenario.stored_plans) else 0):
            # A run's record has the plan at its next reading.
            reading = min(
                end for end in (*reading_slots(scenario.spec.slots), *turns) if end > slot
            )
            return next(plan for end, plan in stored if end >= reading)
        return best_plan(world, stable, scenario.policy.settings["may_silence"]).allocation

    schedules = [[[0, channel]] for channel in answer(0)]
    for slot, changes in groupby(scenario.timeline.changes, lambda change: change.slot):
        for change in changes:
            world.apply(change)
        for schedule, channel in zip(schedules, answer(slot), strict=True):
            if channel != schedule[-1][1]:
                schedule.append([slot, channel])
    return [{"schedule": schedule} for schedule in schedules]
