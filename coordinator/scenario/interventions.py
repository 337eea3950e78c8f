"""Turns what a user does to a live run into an ordinary event of its scenario."""

from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

from coordinator.scenario.jammers import jammed_outside
from coordinator.scenario.load import Scenario
from coordinator.scenario.parsing.document import as_typed
from coordinator.scenario.parsing.files import Files
from coordinator.scenario.parsing.keys import validate
from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.parsing.spec import ChannelsKeys
from coordinator.scenario.sections.events import TimelineReader, check_events
from coordinator.scenario.sections.topology import find_cell
from formats.findings import Key
from wire.errors import InputError
from wire.messages.changes import (
    ON_PAIRS,
    Change,
    NewLaw,
    NewOutside,
    StationsMove,
    cells_of,
)
from wire.names import listing

Action = Literal[
    "crash", "restart", "leave", "join", "cut", "heal", "add_edge", "remove_edge", "jam", "unjam"
]  # fmt: skip
_MOST_EVENTS = 10_000


class Intervention(NamedTuple):
    """A jam with no `cells` is for all of them."""

    action: Action
    cells: tuple[str, ...] = ()
    channel: int = 0


class Amended(NamedTuple):
    """`remarks` are sentences on how it bears on the scenario's later events."""

    scenario: Scenario
    remarks: list[str]


class _Plain(Problems):
    """The user typed no file, so a cause has no place to name."""

    def add_at(self, place: str, cause: str) -> None:
        raise InputError(cause)


def why_fixed(scenario: Scenario) -> str | None:
    """The reason, if any, for which this run takes no interventions."""
    for policy in scenario.mix.policies:
        if policy.traits.knows_the_future:
            told = f"{policy.name} is told its channels before the run"
            return f"{told}, so the network cannot be changed"
    return None


def amend(scenario: Scenario, folder: Path, intervention: Intervention, slot: int) -> Amended:
    """Raises InputError if that cannot happen then. `folder` has the scenario's stored files."""
    if reason := why_fixed(scenario):
        raise InputError(reason)
    if slot >= scenario.spec.slots:
        raise InputError("the run is in its last slot")
    if len(scenario.resolved["events"]) >= _MOST_EVENTS:
        raise InputError(f"the scenario already has {_MOST_EVENTS:,} events")
    files = Files(folder, _Plain(""))
    # It goes last, since an event's random draws depend on its place in the list.
    events = [
        *deepcopy(scenario.resolved["events"]),
        _event(scenario, intervention, slot, files.problems),
    ]
    top = scenario.spec.model_copy(update={"channels": as_typed(scenario.resolved["channels"])})
    channels = validate(ChannelsKeys, top.channels, ("channels",), files.problems)
    reader = TimelineReader(
        top, channels, scenario.graph, scenario.laws, scenario.physical, scenario.demand, files
    )
    timeline = reader.read(check_events(as_typed(events), files), ("events", len(events) - 1))
    # A cell is off at the start if its first event is a join, and the past must not change.
    for cell in set(timeline.absent) ^ set(scenario.timeline.absent):
        state = "is already on" if cell in timeline.absent else "has not joined yet; add it first"
        raise InputError(f"cell {scenario.graph.cells[cell]!r} {state}")
    remarks = []
    if dropped := [_drop(events, key, names) for key, names in reader.moot]:
        remarks.append(f"This leaves nothing to do for the scenario's {'; '.join(dropped[:8])}.")
    later = (change for change in timeline.changes if change.slot > slot)
    if intervention.action == "jam" and (
        end := next((change for change in later if _undoes(change, intervention, scenario)), None)
    ):
        remarks.append(
            f"The scenario's event at slot {end.slot:,} will undo it, wholly or in part."
        )
    resolved = scenario.resolved | {"events": events}
    return Amended(replace(scenario, timeline=timeline, resolved=resolved, repeats=None), remarks)


def _undoes(change: Change, jam: Intervention, scenario: Scenario) -> bool:
    """On a physical radio, a jammer is an outside network that stands at a station."""
    cells = {scenario.graph.cells[cell] for cell in cells_of(change)}
    if jam.cells and cells and cells.isdisjoint(jam.cells):
        return False
    if scenario.physical:
        return isinstance(change, NewOutside | StationsMove)
    return isinstance(change, NewLaw) and change.channel == jam.channel


def _event(
    scenario: Scenario, intervention: Intervention, slot: int, problems: Problems
) -> dict[str, Any]:
    action, names = intervention.action, list(intervention.cells)
    for name in names:
        find_cell(name, scenario.graph.indexes, (), problems)
    if action in ON_PAIRS:
        if len(names) != 2:
            raise InputError(f"{action} takes two cells")
        return {"at": slot, action: [names]}
    if action not in ("jam", "unjam"):
        if not names:
            raise InputError(f"{action} takes at least one cell")
        return {"at": slot, action: names}
    count = scenario.laws.means.shape[1]
    if not 1 <= intervention.channel <= count:
        raise InputError(f"there is no channel {intervention.channel}; they are 1 to {count}")
    # A name goes before a number, and may itself be one.
    channel = (
        scenario.laws.names[intervention.channel - 1]
        if scenario.laws.names
        else intervention.channel
    )
    if scenario.physical:
        cells = [scenario.graph.indexes[name] for name in names or scenario.graph.cells]
        outside = jammed_outside(
            scenario, slot, cells, intervention.channel, channel, action == "jam"
        )
        return {"at": slot, "outside": outside}
    law = {"model": "constant", "means": 0} if action == "jam" else {}
    only = {"only_cells": names} if names else {}
    return {"at": slot, "channels": law, "only_channels": [channel], **only}


def _drop(events: list[dict[str, Any]], key: Key, names: list[str]) -> str:
    """An event that is left empty stays in the list, so that the others keep their places."""
    event, action = events[int(key[1])], str(key[2])
    entries, entry = event[action], names if action in ON_PAIRS else names[0]
    entries = [entries] if entries == entry else list(entries)
    entries.remove(entry)
    event[action] = entries
    return f"{action} of {listing(names)} at slot {event['at']:,}"
