"""From a scenario to the medium's setup."""

import math

from coordinator.scenario.load import Scenario
from coordinator.scenario.sections.profile import own_clock
from wire.messages.links import Links
from wire.messages.setup import Constants, Discovery, Setup


def make_constants(scenario: Scenario) -> Constants:
    radio, spectrum = scenario.radio, scenario.physical and scenario.physical.spectrum
    mix, links = scenario.mix, Links(**dict(scenario.links))
    # A cell that is told everything is told the time too.
    is_told = any(policy.traits.knows_the_future for policy in mix.policies)
    clock = None if is_told else radio.clock or (own_clock() if radio.profile else None)
    physical = scenario.physical.physical if scenario.physical else None
    return Constants(
        channels=scenario.laws.means.shape[1],
        max_rate=scenario.max_rate,
        minislots=radio.minislots,
        signal_delay=radio.signal_delay,
        message_delay=links.longest_delay,
        sense_collided=radio.sense_collided,
        shares=scenario.shares,
        mhz=spectrum.mhz if spectrum and spectrum.wifi else (),
        usual_delay=links.delay + links.jitter // 2,
        drift_ppm=clock.drift_ppm if clock else None,
        local_signals=any(policy.traits.signals_locally for policy in mix.policies)
        or radio.signal_scope == "neighbors",
        beacon=radio.discovery.beacon if radio.discovery else None,
        limits_means=radio.max_rate is not None or scenario.physical is not None,
        bonded=physical.bonded if physical and any(physical.bonded) else (),
        retune=math.ceil(physical.retune_ms / physical.slot_ms - 1e-9) if physical else 0,
        slot_seconds=scenario.timeline.slot_ms / 1000,
        has_frames=physical is not None and physical.access == "frames",
        is_access_point=radio.profile is not None,
        radar_checks=scenario.timeline.radar_checks,
    )


def make_setup(scenario: Scenario) -> Setup:
    radio, laws, timeline = scenario.radio, scenario.laws, scenario.timeline
    cells, channels = map(range, laws.means.shape)
    constants = make_constants(scenario)
    return Setup(
        seed=scenario.spec.seed,
        slots=scenario.spec.slots,
        cells=scenario.graph.cells,
        edges=scenario.graph.edges,
        sources=tuple(tuple(laws.source(cell, channel) for channel in channels) for cell in cells),
        constants=constants,
        matrices=timeline.matrices,
        traces=timeline.traces,
        signal_scope="neighbors" if constants.local_signals else radio.signal_scope,
        links=Links(**dict(scenario.links)),
        sense_miss=radio.sense_miss,
        crash_notice=radio.crash_notice,
        absent=timeline.absent,
        changes=timeline.changes,
        logs=scenario.spec.logs or bool(scenario.rules),
        physical=scenario.physical.physical if scenario.physical else None,
        traffic=scenario.traffic,
        signal_miss=radio.signal_miss,
        discovery=Discovery(**dict(radio.discovery)) if radio.discovery else None,
        allowed=timeline.allowed,
    )
