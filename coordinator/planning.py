"""From a scenario to the medium's plan and each cell's brief."""

from typing import Any

from coordinator.oracle import World
from coordinator.scenario.load import Scenario
from wire.names import stream_seed
from wire.plan import Brief, Constants, Links, Plan


def make_plan(scenario: Scenario) -> Plan:
    radio, laws, links = scenario.radio, scenario.laws, Links(**dict(scenario.links))
    cells, channels = map(range, laws.means.shape)
    constants = Constants(
        channels=len(channels),
        max_rate=scenario.max_rate,
        minislots=radio.minislots,
        signal_delay=radio.signal_delay,
        message_delay=links.longest_delay,
        sense_collided=radio.sense_collided,
    )
    return Plan(
        seed=scenario.spec.seed,
        slots=scenario.spec.slots,
        cells=scenario.graph.cells,
        edges=scenario.graph.edges,
        sources=tuple(tuple(laws.source(cell, channel) for channel in channels) for cell in cells),
        constants=constants,
        matrices=laws.matrices,
        traces=laws.traces,
        signal_scope=radio.signal_scope,
        links=links,
        sense_miss=radio.sense_miss,
        crash_notice=radio.crash_notice,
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
    stable = World(scenario.graph, scenario.laws.means).stable_allocation()
    return [{"schedule": [[0, channel]]} for channel in stable]
