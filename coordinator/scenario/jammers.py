"""A jam on a physical radio: an outside network, always on, at each victim's station."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from coordinator.scenario.load import Scenario
from coordinator.scenario.sections.physical.radio import POWERS
from physics.coverage import Coverage
from physics.path_loss import loss_between
from physics.units import decibels
from wire.errors import InputError

# How much stronger than the cell's own signal a jammer arrives, before shadowing.
_MARGIN_DB = 10
# No value of `burst_ms` matters to a network that is always on, so this one marks a jammer.
_MARK = 12345.0


def jammed_outside(
    scenario: Scenario, slot: int, cells: Sequence[int], channel: int, label: str | int, on: bool
) -> list[dict[str, Any]]:
    """The outside networks at `slot`, with a jammer for each of these cells, or without."""
    physical = scenario.network_at(slot).physical
    assert physical
    networks = scenario.resolved["physical"].get("outside") or []
    for event in sorted(scenario.resolved["events"], key=lambda event: event["at"]):
        networks = event.get("outside", networks) if event["at"] <= slot else networks
    places = {physical.stations[cell] for cell in cells}
    everywhere = len(cells) == len(physical.stations)
    others = [
        given
        for given, one in zip(networks, physical.outside, strict=True)
        if (one.burst_ms, one.mhz) != (_MARK, physical.mhz[channel - 1])
        or not (everywhere or one.position in places)
    ]
    if not on:
        if len(others) == len(networks):
            raise InputError(f"no jammer stands there on channel {channel}")
        return others
    signals = decibels(Coverage(physical, scenario.spec.seed, scenario.graph.cells).signal)
    stations = np.array(physical.stations)
    losses = loss_between(physical.path_loss, physical.ghz[channel - 1], stations, stations)
    powers = signals[:, channel - 1] + losses + _MARGIN_DB + 2 * physical.shadowing_db
    return others + [
        {
            "position": list(physical.stations[cell]),
            "channel": label,
            "tx_dbm": round(float(np.clip(powers[cell], *POWERS)), 1),
            "duty": 1,
            "burst_ms": _MARK,
        }
        for cell in cells
    ]
