"""From a scenario to the medium's plan."""

from coordinator.scenario.load import Scenario
from wire.plan import Constants, Links, Plan


def make_constants(scenario: Scenario) -> Constants:
    radio, spectrum = scenario.radio, scenario.physical and scenario.physical.spectrum
    return Constants(
        channels=scenario.laws.means.shape[1],
        max_rate=scenario.max_rate,
        minislots=radio.minislots,
        signal_delay=radio.signal_delay,
        message_delay=Links(**dict(scenario.links)).longest_delay,
        sense_collided=radio.sense_collided,
        shares=scenario.shares,
        mhz=spectrum.mhz if spectrum and spectrum.wifi else (),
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
        logs=scenario.spec.logs or bool(scenario.rules),
        physical=scenario.physical.physical if scenario.physical else None,
        traffic=scenario.traffic,
    )
