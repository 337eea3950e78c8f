"""The `groups` section: which cells are in each."""

from typing import Any

from coordinator.scenario.parsing.keys import validate
from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.parsing.spec import GroupKeys
from coordinator.scenario.sections.topology import find_cell
from formats.findings import shown
from formats.graph import Graph
from wire.names import stream_seed

# The group of the cells that are in no other.
OTHERS = "others"


def check_groups(value: Any, problems: Problems) -> dict[str, GroupKeys]:
    """As far as they can be read without the network."""
    if value is not None and not isinstance(value, dict):
        example = "{old: {cells: [1, 2], policy: acs}}"
        problems.add(("groups",), f"expected a mapping such as {example}, got {shown(value)}")
    groups = {}
    for name, given in value.items() if isinstance(value, dict) else ():
        with problems.section():
            with problems.all_or_nothing():
                keys = validate(GroupKeys, given, ("groups", name), problems)
            if name == OTHERS:
                cause = "this name stands for the cells that are in no group; choose another"
                problems.fail(("groups", name), cause)
            if (keys.cells is None) == (keys.share is None):
                problems.fail(("groups", name), "give either `cells` or `share`")
            groups[name] = keys
    return groups


def members(
    groups: dict[str, GroupKeys], graph: Graph, seed: int, problems: Problems
) -> dict[str, list[int]]:
    """A larger share has the cells of a smaller one, so that runs can be compared by seed."""
    found: dict[str, list[int]] = {name: [] for name in groups}
    taken: dict[int, str] = {}
    for name, keys in groups.items():
        key, given = ("groups", name, "cells"), [] if keys.cells is None else keys.cells
        for text in given if isinstance(given, list) else [given]:
            if (cell := find_cell(text, graph.indexes, key, problems)) in taken:
                problems.add(key, f"cell {text!r} is already in the group {taken[cell]!r}")
            elif cell is not None:
                taken[cell] = name
                found[name].append(cell)
    left = [cell for cell in range(len(graph.cells)) if cell not in taken]
    if any(keys.share for keys in groups.values()):
        left.sort(key=lambda cell: stream_seed(seed, "groups", graph.cells[cell]))
    shares, drawn = 0.0, 0
    for name, keys in groups.items():
        if keys.share:
            # Rounded as a sum, so that shares that add up to 1 take every cell.
            shares += keys.share
            count = int(shares * len(graph.cells) + 0.5 + 1e-9)
            if count > len(left):
                cause = f"that is {count - drawn:,} cells, but only {len(left) - drawn:,} are left"
                problems.add(("groups", name, "share"), cause)
            elif count == drawn:
                problems.warn(("groups", name, "share"), "that is less than half a cell")
            found[name], drawn = sorted(left[drawn:count]), min(count, len(left))
    if found and left[drawn:]:
        found[OTHERS] = sorted(left[drawn:])
    return found
