"""The channels of `policy: fixed`."""

import re
from contextlib import suppress
from typing import Any

from coordinator.scenario.parsing.files import Files
from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.parsing.spec import ChannelsKeys
from coordinator.scenario.sections.channels.laws import Laws
from coordinator.scenario.sections.channels.wifi import read_wifi
from coordinator.scenario.sections.places import for_each_cell
from formats import channel_plan
from formats.channels import Found
from formats.findings import suggest
from formats.graph import Graph
from formats.numbers import as_text
from formats.options import FileOptions
from formats.tables.opening import open_table
from formats.wifi_names import channel_in
from wire.messages.physical import Channel
from wire.names import listing

_KEY = ("policy", "channels")
_SILENT = ("", "0", "-", "~", "null", "none", "off", "silent")


# For each cell: where its channel is written, and how.
Entries = list[tuple[str, str]]


def find_plan(
    value: Any, graph: Graph, channels: ChannelsKeys, has_frames: bool, files: Files
) -> Entries:
    """Without a value, it is the site list's."""
    problems, entries = files.problems, list[tuple[str, Any]]()
    if isinstance(value, str):
        options = FileOptions(encoding=channels.encoding)
        entries = _from_file(value, graph, options, has_frames and bool(channels.wifi), files)
    elif value is not None:
        entries = [(problems.place(at), e) for at, e in for_each_cell(value, _KEY, graph, problems)]
    elif column := graph.radios.get("channel"):
        with problems.all_or_nothing():
            for place, tuning in zip(column.places, column.values, strict=True):
                entries.append((place, tuning.channel))
                if tuning.channel is None:
                    problems.add_at(place, tuning.doubt)
        if blank := [
            name for name, (_, text) in zip(graph.cells, entries, strict=True) if not text
        ]:
            cause = f"cell {listing(blank)} has no channel, and so is silent in the current plan"
            problems.warn(("topology", "file"), cause)
    else:
        example = "a list in the cells' order, a mapping by name, or a CSV file"
        problems.fail(_KEY[:1], f"fixed takes the one setting `channels`: {example}")
    return [(place, "" if entry is None else str(entry)) for place, entry in entries]


def add_channels(entries: Entries, channels: ChannelsKeys) -> None:
    """Those of the plan join `channels.wifi`, if it has all of their spectrum."""
    # Any mistake is reported when the channels, or the plan, are read in earnest.
    trial = Problems("")
    with trial.section():
        if not (channels.names or channels.count) and (wifi := read_wifi(channels, trial)):
            spectrum, named = {mhz for own in wifi.channels for mhz in own}, set[Channel]()
            for _, text in entries:
                with suppress(ValueError):
                    named.add(channel_in(text, wifi.centers))
            added = [one for one in named - {*wifi.channels} if {*one} <= spectrum]
            if added:
                channels.wifi = wifi._replace(channels=(*wifi.channels, *sorted(added))).labels
                channels.widths = None


def read_plan(entries: Entries, laws: Laws, problems: Problems) -> list[int]:
    """Each cell's channel, from 1, or 0."""
    plan = []
    with problems.all_or_nothing():
        for place, text in entries:
            try:
                silent = text not in (laws.names or ()) and is_silent(text)
                found = Found(0) if silent else laws.channels.find(text)
            except ValueError as error:
                problems.add_at(place, str(error))
                continue
            if found.doubt:
                problems.warn(_KEY, found.doubt)
            plan.append(found.place)
    return plan


def written(plan: list[int], graph: Graph, laws: Laws) -> dict[str, str]:
    """In the form that reads back with no doubt."""
    names = laws.names or [str(number + 1) for number in range(laws.means.shape[1])]
    # A channel may itself be named "silent".
    silent = next(word for word in _SILENT[::-1] if word not in names)
    return {cell: names[c - 1] if c else silent for cell, c in zip(graph.cells, plan, strict=True)}


def in_a_table(name: str) -> str:
    """With a mark before one that would pass for a formula or a comment."""
    return f"'{name}" if name.lstrip().startswith(("#", "%", "//")) else str(as_text(name))


def is_silent(text: str) -> bool:
    """pandas writes whole numbers as 0.0 where one is missing."""
    return re.sub(r"(?<=^0)[.,]0*$", "", text.lower()) in _SILENT


def _from_file(
    name: str, graph: Graph, options: FileOptions, has_widths: bool, files: Files
) -> list[tuple[str, Any]]:
    problems = files.problems
    content = files.content(name, _KEY, options)
    rows = channel_plan.read(open_table(content, "channels", options, problems), graph, has_widths)
    found: dict[int, tuple[str, Any]] = {}
    # Names as our own files have them, once a table's reader has trimmed them.
    spellings = {in_a_table(name).strip(): name for name in graph.cells}
    with problems.all_or_nothing():
        for place, text, channel in rows:
            cell = text if text in graph.indexes else spellings.get(text, text)
            if cell not in graph.indexes:
                problems.add_at(place, f"unknown cell {cell!r}{suggest(cell, graph.cells)}")
            elif (first := found.setdefault(graph.indexes[cell], (place, channel))[0]) != place:
                problems.add_at(place, f"duplicate cell {cell!r}, first at {first}")
    if missing := [cell for at, cell in enumerate(graph.cells) if at not in found]:
        problems.fail_at(content.label, f"has no row for cell {listing(missing)}")
    if blank := [graph.cells[at] for at, (_, channel) in found.items() if not channel]:
        problems.warn_at(content.label, f"cell {listing(blank)} has no channel, and stays silent")
    return [found[at] for at in range(len(graph.cells))]
