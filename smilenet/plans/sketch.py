"""A network made quick to play: only some cells, a few stations for each, and packets in batches.

A play's time grows with the antennas that hear each frame, and with the number of frames. Light
loads make very many short ones, though these grow long by themselves once the air is full.
"""

import math
import random
from collections.abc import Sequence
from itertools import accumulate, chain
from typing import TypeVar

from physics.coverage import Coverage
from physics.frames.site import SHORT, Effort
from physics.wifi_channels import band_of
from wire.messages.physical import Outside, Physical

_STATIONS, _BATCH_MS = 3, 25
EFFORT = SHORT._replace(most_work=1000)
# The antennas in a tile of a sketch and of a whole network, and the fewest cells.
_SKETCH_TILE, _WHOLE_TILE, _FEWEST_CELLS = 300, 1100, 16

Item = TypeVar("Item")


def sketched(physical: Physical, seed: int) -> Physical:
    """Each cell keeps its whole load. Those of its stations that stay are drawn from the seed."""
    if physical.access != "frames":
        return physical
    draw, cells = random.Random(seed), range(len(physical.positions))
    counts = [len(physical.stations_of(cell)) for cell in cells]
    kept = [sorted(draw.sample(range(count), min(_STATIONS, count))) for count in counts]
    stations = [_picked(physical.stations_of(cell), kept[cell]) for cell in cells]
    own_losses = _by_cell(physical.path_loss.station_losses, counts)
    station_losses = (
        loss for cell, own in enumerate(own_losses) for loss in _picked(own, kept[cell])
    )
    return physical._replace(
        stations=tuple(own[0] for own in stations),
        more_stations=tuple(own[1:] for own in stations),
        path_loss=physical.path_loss._replace(station_losses=tuple(station_losses)),
        loads=tuple(_spread(own, len(kept[cell])) for cell, own in enumerate(physical.loads)),
        batch_ms=_BATCH_MS,
    )


def in_small_tiles(effort: Effort, coverage: Coverage) -> Effort:
    """The more antennas a cell brings along, the fewer cells are played at once."""
    antennas = _SKETCH_TILE if coverage.physical.batch_ms else _WHOLE_TILE
    cells = len(coverage.names)
    region = max(_FEWEST_CELLS, antennas * cells // len(coverage.bands[0].owners))
    if region >= min(cells, effort.region):
        return effort
    return effort._replace(core=region * effort.core // effort.region, region=region)


def _spread(loads: tuple[float, ...], count: int) -> tuple[float, ...]:
    """One cell's downlinks and uplinks, over so many stations."""
    half = len(loads) // 2
    if half == count:
        return loads
    down, up = math.fsum(loads[:half]) / count, math.fsum(loads[half:]) / count
    return (down,) * count + (up,) * count


def cut_down(physical: Physical, cells: Sequence[int], channels: Sequence[int]) -> Physical:
    """To these cells and channels, which count from 0. A channel may come several times."""
    model, places = physical.path_loss, {float(cell): float(at) for at, cell in enumerate(cells)}
    counts = [len(physical.stations_of(cell)) for cell in range(len(physical.positions))]
    own_losses = _picked(_by_cell(model.station_losses, counts), cells)
    losses = (
        (places[sender], places[receiver], loss)
        for sender, receiver, loss in model.losses
        if sender in places and receiver in places
    )
    bands = {band_of(physical.mhz[at]) for at in channels}
    outside = (_as_heard_by(places, one) for one in physical.outside if band_of(one.mhz) in bands)
    return physical._replace(
        positions=_picked(physical.positions, cells),
        stations=_picked(physical.stations, cells),
        more_stations=_picked(physical.more_stations, cells),
        tx_dbm=_picked(physical.tx_dbm, cells),
        station_dbm=_picked(physical.station_dbm, cells),
        loads=_picked(physical.loads, cells),
        mhz=_picked(physical.mhz, channels),
        ghz=_picked(physical.ghz, channels),
        bonded=_picked(physical.bonded, channels),
        most_dbm=_picked(physical.most_dbm, channels),
        outside=tuple(filter(None, outside)),
        path_loss=model._replace(losses=tuple(losses), station_losses=tuple(chain(*own_losses))),
    )


def _as_heard_by(places: dict[float, float], network: Outside) -> Outside | None:
    """None if it has no position, and none of these cells hears it."""
    heard = tuple((places[cell], dbm) for cell, dbm in network.heard if cell in places)
    return network._replace(heard=heard) if heard or not network.heard else None


def _picked(values: Sequence[Item], places: Sequence[int]) -> tuple[Item, ...]:
    """Values that are not given stay so."""
    return tuple(values[at] for at in places) if values else ()


def _by_cell(values: tuple[float, ...], counts: list[int]) -> list[tuple[float, ...]]:
    ends = accumulate(counts if values else ())
    return [values[end - count : end] for end, count in zip(ends, counts, strict=False)]
