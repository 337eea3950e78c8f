"""The channels of `policy: fixed`."""

from contextlib import suppress
from typing import Any

from coordinator.scenario.parsing.files import Files
from coordinator.scenario.parsing.spec import ChannelsKeys
from coordinator.scenario.sections.channels.laws import Laws
from coordinator.scenario.sections.places import for_each_cell
from formats import channel_plan
from formats.findings import shown, suggest
from formats.graph import Graph
from formats.numbers import to_whole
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
    texts = [entry if entry in (laws.names or ()) else _tidy(entry) for _, entry in entries]
    count = laws.means.shape[1]
    by_place = {str(number): number for number in range(1, count + 1)}
    by_name = {name: number for number, name in enumerate(laws.names or (), 1)}
    real = {_tidy(text): number for number, text in enumerate(channels.wifi or (), 1)}
    numbers = {text for text in texts if text.isdigit() and text != "0"} - by_name.keys()
    known = (real or by_place) | by_name
    if real and numbers - real.keys() and numbers <= by_place.keys():
        known = by_place | by_name
        problems.warn(_KEY, "these are not all in channels.wifi, so they count its entries from 1")
    elif real and numbers <= by_place.keys() and any(real[n] != by_place[n] for n in numbers):
        problems.warn(_KEY, "these were taken as Wi-Fi numbers, and not as places in channels.wifi")
    with problems.all_or_nothing():
        for (place, entry), text in zip(entries, texts, strict=True):
            if text not in known and text.lower() not in _SILENT:
                choices = listing([*(real or by_name or by_place)], 16)
                problems.add_at(place, f"unknown channel {shown(entry)}; choose from {choices}")
    return [known.get(text, 0) for text in texts]


def written(plan: list[int], graph: Graph, laws: Laws) -> dict[str, str]:
    """In the form that reads back with no doubt."""
    names = laws.names or [str(number + 1) for number in range(laws.means.shape[1])]
    # A channel may itself be named "silent".
    silent = next(word for word in _SILENT[::-1] if word not in names)
    return {cell: names[c - 1] if c else silent for cell, c in zip(graph.cells, plan, strict=True)}


def _tidy(entry: Any) -> str:
    """pandas writes whole numbers as 6.0 where one is missing."""
    text = "" if entry is None else str(entry)
    with suppress(ValueError):
        return text if text.isdigit() else str(to_whole(text.replace(",", ".")))
    return text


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
