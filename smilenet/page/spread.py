"""How far each change to the network spread, from cell to cell."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from wire.messages.changes import (
    Change,
    cells_of,
)
from wire.network import Network

# A cell counts as stirred if it changes its phase or its channel within so many slots.
WINDOW = 5000


def spreads(
    changes: Sequence[Change],
    network: Network,
    was_stirred: Callable[[int, int], bool],
) -> Iterator[tuple[int, list[list[int]]]]:
    """For each slot with changes: their own cells, then the stirred cells at each further hop.

    A cell that no chain of stirred neighbors leads to had reasons of its own. `network` is as the
    run began.
    """
    for slot, group in groupby(changes, lambda change: change.slot):
        reached: set[int] = set()
        for change in group:
            reached.update(cells_of(change))
            network.apply(change)
        hops, edge = [], sorted(reached)
        while edge:
            hops.append(edge)
            near = set[int]().union(*(network.neighbors[cell] for cell in edge)) - reached
            edge = sorted(cell for cell in near if was_stirred(cell, slot))
            reached |= near
        yield slot, hops
