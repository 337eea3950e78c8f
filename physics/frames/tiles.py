"""Cuts a large network into fixed tiles, so that a change of channel costs the same at any size."""

from typing import NamedTuple

import numpy as np

from physics.frames.site import Site
from physics.propagation import Pairs

# A region's table of powers has the square of this many entries at most.
_MOST_NODES = 2500
_FEW_CELLS = 128


class Tile(NamedTuple):
    """`core` are the cells that it answers for. `region` has them, and the members around them."""

    core: frozenset[int]
    region: tuple[int, ...]
    is_cramped: bool


def cut(site: Site) -> list[Tile]:
    """Nearness is by received power, since a measured network has no positions."""
    cells, band = site.cells, site.coverage.bands[0]
    room = max(2, min(site.effort.region, _MOST_NODES * cells // site.first_node[cells]))
    size = max(1, room * site.effort.core // site.effort.region)
    is_free, tiles = np.ones(cells, bool), []
    while is_free.any():
        core = region = list(range(cells))
        is_cramped = False
        if cells > room:
            first = int(is_free.argmax())
            near = _loudest(band.at_stations, [first])
            core = [first, *[cell for cell in near[:room] if is_free[cell]][: size - 1]]
            core = _first_few(site, core, _MOST_NODES // 2)
            around = [*dict.fromkeys([*core, *_loudest(band.at_stations, core)])]
            region = _first_few(site, around[:room], _MOST_NODES)
            is_cramped = len(region) < min(len(around), _FEW_CELLS)
        is_free[core] = False
        heard = (_loudest(pairs, region) for pairs in band.from_outside)
        outside = {cells + network for networks in heard for network in networks}
        tiles.append(Tile(frozenset(core), tuple(sorted({*region, *outside})), is_cramped))
    return tiles


def _first_few(site: Site, cells: list[int], most_nodes: int) -> list[int]:
    """As many as have at most so many nodes. Some cells may have far more than the average."""
    nodes = np.diff(site.first_node)[cells].cumsum()
    return cells[: nodes.searchsorted(most_nodes, "right")]


def _loudest(pairs: Pairs, receivers: list[int]) -> list[int]:
    """The senders that any of these receives, from the strongest down."""
    ends = pairs.receivers.searchsorted(np.add.outer(receivers, [0, 1]))
    entries = np.concatenate([np.arange(*span) for span in ends])
    order = entries[np.argsort(-pairs.powers[entries], kind="stable")]
    return [*dict.fromkeys(pairs.senders[order].tolist())]
