"""Events that change a physical radio, and the changes to the graph and the laws that follow."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.parsing.spec import EventKeys
from coordinator.scenario.sections.physical.radio import POWERS, PhysicalRadio
from coordinator.scenario.sections.physical.stations import read_points
from coordinator.scenario.sections.physical.warnings import radio_warnings
from coordinator.scenario.sections.places import by_name, numbers_by_cell, read_number, read_point
from formats.findings import Key
from wire.messages.changes import (
    Change,
    EdgeChange,
    Move,
    NewLaw,
    NewOutside,
    NewPower,
    StationsMove,
)
from wire.network import changed_radio

KEYS = ("move", "move_station", "tx_dbm", "outside")


def follow(
    radio: PhysicalRadio, event: EventKeys, key: Key, problems: Problems
) -> tuple[PhysicalRadio, list[Change]]:
    """The radio after the event, and all that it changes."""
    physical, changes = radio.physical, [*_asked(radio, event, key, problems)]
    for change in changes:
        physical = changed_radio(physical, change)
    later = radio.as_changed(physical, key, problems)
    known = set(radio_warnings(radio.coverage, radio.graph))
    for warning in radio_warnings(later.coverage, radio.graph):
        if warning not in known:
            problems.warn(key, warning)
    before, after = set(radio.graph.edges), set(later.graph.edges)
    changes += [EdgeChange(event.at, pair, "remove_edge") for pair in sorted(before - after)]
    changes += [EdgeChange(event.at, pair, "add_edge") for pair in sorted(after - before)]
    for cell, channel in np.ndindex(later.laws.means.shape):
        if (source := later.laws.source(cell, channel)) != radio.laws.source(cell, channel):
            mean = float(later.laws.means[cell, channel])
            changes.append(NewLaw(event.at, cell, channel + 1, mean, source))
    return later, changes


def _asked(
    radio: PhysicalRadio, event: EventKeys, key: Key, problems: Problems
) -> Iterator[Change]:
    physical, graph, slot = radio.physical, radio.graph, event.at

    def named(name: str) -> list[tuple[int, Key, Any]]:
        value = getattr(event, name)
        if value is not None and name != "tx_dbm" and physical.path_loss.model == "measured":
            problems.fail((*key, name), "moves need a path loss model, not measured levels")
        return [] if value is None else by_name(value, (*key, name), graph, problems)

    for cell, at, value in named("move"):
        old = physical.positions[cell]
        new = read_point(value, at, old[2], problems)
        stations = np.add(physical.stations_of(cell), np.subtract(new, old))
        yield Move(slot, cell, new)
        yield StationsMove(slot, cell, tuple(map(tuple, stations.tolist())))
    for cell, at, value in named("move_station"):
        places = read_points(value, at, physical.stations[cell][2], problems)
        if len(places) != (count := len(physical.stations_of(cell))):
            problems.fail(at, f"give a position for each of the cell's {count} stations")
        yield StationsMove(slot, cell, tuple(places))
    by_cell = isinstance(event.tx_dbm, dict) and not isinstance(event.tx_dbm.get("uniform"), list)
    if by_cell or event.tx_dbm is None:
        powers = {cell: read_number(v, at, *POWERS, problems) for cell, at, v in named("tx_dbm")}
    else:
        every = numbers_by_cell(event.tx_dbm, (*key, "tx_dbm"), POWERS, graph, radio.seed, problems)
        powers = dict(enumerate(every))
    for cell, power in powers.items():
        yield NewPower(slot, cell, power)
    if event.outside is not None:
        outside = radio.outside(event.outside, (*key, "outside"), problems).outside
        yield NewOutside(slot, outside)
