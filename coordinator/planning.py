"""From a scenario to the medium's plan and each cell's brief."""

from itertools import groupby
from typing import Any

from coordinator.oracle import World
from coordinator.scenario.load import Scenario
from wire.names import stream_seed
from wire.plan import Brief, Constants, Links, Plan


def make_constants(scenario: Scenario) -> Constants:
    radio = scenario.radio
    return Constants(
        channels=scenario.laws.means.shape[1],
        max_rate=scenario.max_rate,
        minislots=radio.minislots,
        signal_delay=radio.signal_delay,
        message_delay=Links(**dict(scenario.links)).longest_delay,
        sense_collided=radio.sense_collided,
    )


def make_plan(scenario: Scenario) -> Plan:
    radio, laws, timeline = scenario.radio, scenario.laws, scenario.timeline
    cells, channels = map(range, laws.means.shape)
    return Plan(
        seed=scenario.spec.seed,
        slots=scenario.spec.slots,
        cells=scenario.graph.cells,
        edges=scenario.graph.edges,
        sources=tuple(tuple(laws.source(cell, channel) for channel in channels) for cell in cells),
        constants=make_constants(scenario),
        matrices=timeline.matrices,
        traces=timeline.traces,
        signal_scope=radio.signal_scope,
        links=Links(**dict(scenario.links)),
        sense_miss=radio.sense_miss,
        crash_notice=radio.crash_notice,
        absent=timeline.absent,
        changes=timeline.changes,
        logs=scenario.spec.logs,
    )


def make_briefs(scenario: Scenario, plan: Plan) -> tuple[Brief, ...]:
    policy = scenario.policy
    settings = _oracle_settings(scenario) if policy.name == "oracle" else None
    return tuple(
        Brief(
            name=name,
            seed=stream_seed(plan.seed, "cell", name),
            constants=plan.constants,
            policy=policy.name,
            settings=settings[cell] if settings else policy.settings,
            files=policy.files,
            logs=plan.logs,
        )
        for cell, name in enumerate(plan.cells)
    )


def _oracle_settings(scenario: Scenario) -> list[dict[str, Any]]:
    world = World(scenario.graph, scenario.laws.means, scenario.timeline.absent)
    schedules = [[[0, channel]] for channel in world.stable_allocation()]
    for slot, changes in groupby(scenario.timeline.changes, lambda change: change.slot):
        for change in changes:
            world.apply(change)
        for schedule, channel in zip(schedules, world.stable_allocation(), strict=True):
            if channel != schedule[-1][1]:
                schedule.append([slot, channel])
    return [{"schedule": schedule} for schedule in schedules]
