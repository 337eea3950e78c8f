"""How far each change to the network spread, from cell to cell."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from wire.messages.changes import Change, cells_of
from wire.network import Network

# A cell counts as stirred if it changes its phase or its channel within so many slots.
WINDOW = 5000

# The cells of a slot's changes, and then the stirred cells at each further hop.
Hops = list[list[int]]


def spreads(
    changes: Sequence[Change],
    first_network: Callable[[], Network],
    stirred_at: Callable[[int, int], int | None],
) -> dict[int, Hops]:
    """By the slot of the changes. `stirred_at` gives a cell's first stir from a slot on.

    A cell that no chain of stirred neighbors leads to had reasons of its own. If chains lead to it
    from several changes, its stir belongs to the latest one before that stir.
    """

    def stirs_soon(cell: int, slot: int) -> bool:
        stir = stirred_at(cell, slot)
        return stir is not None and stir < slot + WINDOW

    reached_from = defaultdict[int, list[int]](list)
    for slot, hops in _chains(changes, first_network(), stirs_soon):
        for cells in hops:
            for cell in cells:
                reached_from[cell].append(slot)

    def is_latest_cause(cell: int, slot: int) -> bool:
        stir, slots = stirred_at(cell, slot), reached_from[cell]
        if stir is None or not (before := bisect_right(slots, stir)):
            return False
        return slots[before - 1] == slot

    return dict(_chains(changes, first_network(), is_latest_cause))


def _chains(
    changes: Sequence[Change], network: Network, was_stirred: Callable[[int, int], bool]
) -> Iterator[tuple[int, Hops]]:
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
