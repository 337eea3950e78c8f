"""How far each change to the network spread, from cell to cell."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby

from wire.messages.setup import Change

# A cell counts as stirred if it changes its phase or its channel within so many slots.
WINDOW = 5000


def spreads(
    changes: Sequence[Change],
    neighbors: Sequence[Iterable[int]],
    was_stirred: Callable[[int, int], bool],
) -> Iterator[tuple[int, list[list[int]]]]:
    """For each slot with changes: their own cells, then the stirred cells at each further hop.

    A cell that no chain of stirred neighbors leads to had reasons of its own.
    """
    graph = [set(near) for near in neighbors]
    for slot, group in groupby(changes, lambda change: change.slot):
        reached: set[int] = set()
        for change in group:
            reached.update(change.cells)
            if change.action in ("add_edge", "remove_edge"):
                for one, other in (change.cells, change.cells[::-1]):
                    (graph[one].add if change.action == "add_edge" else graph[one].discard)(other)
        hops, edge = [], sorted(reached)
        while edge:
            hops.append(edge)
            near = set[int]().union(*(graph[cell] for cell in edge)) - reached
            edge = sorted(cell for cell in near if was_stirred(cell, slot))
            reached |= near
        yield slot, hops
