"""Where each cell's stations stand."""

import math
import random
from typing import Any

import numpy as np

from coordinator.scenario.parsing import physical_spec as spec
from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.sections.physical import losses
from coordinator.scenario.sections.places import (
    MOST_METERS,
    for_each_cell,
    numbers_by_cell,
    read_number,
    read_point,
)
from formats.findings import Key
from formats.graph import Graph
from physics.path_loss import STATION_HEIGHT, floor_of, loss_between
from wire.messages.physical import PathLoss, Point
from wire.names import stream_seed

_KEY = ("physical",)
# How high an antenna stands where no height is given, in the models that need one.
HEIGHTS = {"urban-microcell": 10.0, "indoor-office": 3.0}
# The second counts those beyond each cell's first.
_MOST_IN_A_CELL, _MOST_FURTHER = 200, 100_000
_LOSSES = 0, 1000


def read_points(value: Any, key: Key, height: float, problems: Problems) -> list[Point]:
    """One position, or a list of them."""
    if not (isinstance(value, list) and value and isinstance(value[0], list)):
        return [read_point(value, key, height, problems)]
    if len(value) > _MOST_IN_A_CELL:
        problems.fail(key, f"a cell has at most {_MOST_IN_A_CELL} stations, not {len(value):,}")
    return [read_point(entry, (*key, at), height, problems) for at, entry in enumerate(value)]


def read_stations(
    keys: spec.PhysicalKeys,
    model: PathLoss,
    positions: list[Point],
    graph: Graph,
    seed: int,
    problems: Problems,
    placing: int | None = None,
    most: int = _MOST_IN_A_CELL,
) -> list[list[Point]]:
    """Another seed for `placing` puts as many stations elsewhere, but draws at most `most`."""
    placing = seed if placing is None else placing
    heights = [_station_height(model, z) for _, _, z in positions]
    if keys.stations is not None:
        key = (*_KEY, "stations")
        for name in (name for name in ("station_m", "clients") if getattr(keys, name) is not None):
            problems.fail(key, f"give only one of stations and {name}")
        if graph.heights is None:
            problems.fail(key, "the cells have no positions, so give station_m in its place")
        entries = zip(for_each_cell(keys.stations, key, graph, problems), heights, strict=True)
        given_places = [read_points(entry, at, height, problems) for (at, entry), height in entries]
        if keys.access != "frames" and any(own[1:] for own in given_places):
            problems.fail(key, "a cell has several stations only with `access: frames`")
        _check_count([*map(len, given_places)], key, problems)
        return given_places
    given = keys.station_m
    if given is None:
        given = 30 if model.model == "urban-microcell" else 5
    distances = numbers_by_cell(
        given, (*_KEY, "station_m"), (0, MOST_METERS), graph, placing, problems
    )
    counts, stations = _read_clients(keys.clients, graph, seed, problems), []
    for cell, (x, y, _) in enumerate(positions):
        draw, own = random.Random(stream_seed(placing, "station", graph.cells[cell])).random, []
        for _ in range(min(most, counts[cell])):
            angle, meters = math.tau * draw(), distances[cell]
            if keys.clients is not None:
                # Evenly over the ground, but no nearer than a path loss model holds.
                nearest = min(meters, 1)
                meters = math.sqrt(nearest**2 + (meters**2 - nearest**2) * draw())
            own.append((x + meters * math.cos(angle), y + meters * math.sin(angle), heights[cell]))
        stations.append([*map(tuple, own)])
    return stations


def _read_clients(value: Any, graph: Graph, seed: int, problems: Problems) -> list[int]:
    key = (*_KEY, "clients")
    given = numbers_by_cell(
        1 if value is None else value, key, (1, _MOST_IN_A_CELL), graph, seed, problems
    )
    counts = [*map(round, given)]
    if counts != given and not (isinstance(value, dict) and "uniform" in value):
        problems.fail(key, "must be a whole number")
    _check_count(counts, key, problems)
    return counts


def _check_count(counts: list[int], key: Key, problems: Problems) -> None:
    if sum(counts) - len(counts) > _MOST_FURTHER:
        limit = f"the limit is {_MOST_FURTHER:,} beyond one for each cell"
        problems.fail(key, f"gives {sum(counts):,} stations, and {limit}")


def _station_height(model: PathLoss, cell_height: float) -> float:
    """Where floors cost something, it stays on its cell's."""
    height = STATION_HEIGHT if model.model == "urban-microcell" else cell_height
    if model.model == "indoor-office":
        height = max(cell_height - HEIGHTS[model.model] + STATION_HEIGHT, min(cell_height, 0))
    ground = float(floor_of(np.array(cell_height), model)) * model.floor_m
    return max(height, ground) if model.has_floors and model.floor_db != 0 else height


def station_losses(
    keys: spec.PhysicalKeys,
    model: spec.PathLossKeys,
    positions: list[Point],
    stations: list[list[Point]],
    ghz: float,
    graph: Graph,
    seed: int,
    problems: Problems,
) -> tuple[float, ...]:
    if keys.shadowing_db:
        problems.fail((*_KEY, "shadowing_db"), "measured levels already hold the shadowing")
    counts = [*map(len, stations)]
    if model.station_loss_db is None:
        own = loss_between(PathLoss(), ghz, np.repeat(positions, counts, 0), np.vstack(stations))
        return tuple(own.round(6).tolist())
    key = (*losses.KEY, "station_loss_db")
    if keys.stations is not None or keys.station_m is not None:
        problems.fail(key, "give only one of station_loss_db, stations and station_m")
    entries = _read_losses(model.station_loss_db, key, counts, graph, seed, problems)
    return tuple(loss for own in entries for loss in own)


def _read_losses(
    value: Any, key: Key, counts: list[int], graph: Graph, seed: int, problems: Problems
) -> list[list[float]]:
    """Each cell has one loss for all of its stations, or a list of them."""
    given = [*value.values()] if isinstance(value, dict) else value
    is_drawn = isinstance(value, dict) and "uniform" in value and "uniform" not in graph.indexes
    if is_drawn or not (isinstance(given, list) and any(isinstance(one, list) for one in given)):
        numbers = numbers_by_cell(value, key, _LOSSES, graph, seed, problems)
        return [[number] * count for number, count in zip(numbers, counts, strict=True)]
    found = []
    for (at, entry), count in zip(for_each_cell(value, key, graph, problems), counts, strict=True):
        own = entry if isinstance(entry, list) else [entry] * count
        if len(own) != count:
            problems.fail(at, f"has {len(own)} losses, but physical.clients gives {count}")
        found.append([read_number(loss, at, *_LOSSES, problems) for loss in own])
    return found
