"""The channels of `policy: fixed`."""

import re
from typing import Any

from coordinator.scenario.parsing.files import Files
from coordinator.scenario.parsing.spec import ChannelsKeys
from coordinator.scenario.sections.channels.laws import Laws
from coordinator.scenario.sections.places import for_each_cell
from formats import channel_plan
from formats.channels import Found
from formats.findings import suggest
from formats.graph import Graph
from formats.options import FileOptions
from formats.tables.opening import open_table
from wire.names import listing

_KEY = ("policy", "channels")
_SILENT = ("", "0", "-", "~", "null", "none", "off", "silent")


def read_plan(
    value: Any, graph: Graph, laws: Laws, channels: ChannelsKeys, files: Files
) -> list[int]:
    """Each cell's channel, from 1, or 0."""
    problems = files.problems
    if isinstance(value, str):
        entries = _from_file(value, graph, FileOptions(encoding=channels.encoding), files)
    else:
        entries = [(problems.place(at), e) for at, e in for_each_cell(value, _KEY, graph, problems)]
    known, plan = laws.channels, []
    texts = ["" if entry is None else str(entry) for _, entry in entries]
    is_silent = [text not in (laws.names or ()) and _is_silent(text) for text in texts]
    # Bare numbers are Wi-Fi's own, unless some of them can only be places in the list.
    bare = {int(text) for text in texts if text.isdecimal() and text not in (laws.names or ())} - {
        0
    }
    are_places = bool(bare - known.numbers.keys()) and max(bare) <= laws.means.shape[1]
    if laws.wifi and are_places:
        problems.warn(_KEY, "these are not all in channels.wifi, so they count its entries from 1")
    with problems.all_or_nothing():
        for (place, _), text, silent in zip(entries, texts, is_silent, strict=True):
            try:
                found = Found(0) if silent else known.find(text, bool(laws.wifi) and not are_places)
            except ValueError as error:
                problems.add_at(place, str(error))
                continue
            if found.doubt and not are_places and max(bare, default=0) <= laws.means.shape[1]:
                problems.warn(_KEY, found.doubt)
            plan.append(found.place)
    return plan


def written(plan: list[int], graph: Graph, laws: Laws) -> dict[str, str]:
    """In the form that reads back with no doubt."""
    names = laws.names or [str(number + 1) for number in range(laws.means.shape[1])]
    # A channel may itself be named "silent".
    silent = next(word for word in _SILENT[::-1] if word not in names)
    return {cell: names[c - 1] if c else silent for cell, c in zip(graph.cells, plan, strict=True)}


def _is_silent(text: str) -> bool:
    """pandas writes whole numbers as 0.0 where one is missing."""
    return re.sub(r"(?<=^0)[.,]0*$", "", text.lower()) in _SILENT


def _from_file(
    name: str, graph: Graph, options: FileOptions, files: Files
) -> list[tuple[str, Any]]:
    problems = files.problems
    content = files.content(name, _KEY, options)
    rows = channel_plan.read(open_table(content, "channels", options, problems), graph)
    found: dict[int, tuple[str, Any]] = {}
    with problems.all_or_nothing():
        for place, cell, channel in rows:
            if cell not in graph.indexes:
                problems.add_at(place, f"unknown cell {cell!r}{suggest(cell, graph.cells)}")
            elif (first := found.setdefault(graph.indexes[cell], (place, channel))[0]) != place:
                problems.add_at(place, f"duplicate cell {cell!r}, first at {first}")
    if missing := [cell for at, cell in enumerate(graph.cells) if at not in found]:
        problems.fail_at(content.label, f"has no row for cell {listing(missing)}")
    if blank := [graph.cells[at] for at, (_, channel) in found.items() if not channel]:
        problems.warn_at(content.label, f"cell {listing(blank)} has no channel, and stays silent")
    return [found[at] for at in range(len(graph.cells))]
