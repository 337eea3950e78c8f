"""The loads to plan for, where all that is known of them is what the radios' counters show.

Counters show what was carried, and mostly in a quiet moment. A plan for those loads would leave
any crowding as it is. So each band is planned for a time at which its loads have grown alike until
they fill the air.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coordinator.scenario.load import Scenario
from formats.graph import Graph
from physics.coverage import Coverage
from wire.messages.physical import Physical

# In units of what a cell could carry alone: the mean load of a band, the least load of a cell, and
# a load that never lets up.
_MEAN_LOAD, _LEAST_LOAD, _FULL_LOAD = 2.0, 0.15, 4.0
# Loads well below so many Mbit/s are only the chatter of idle clients, and all count alike.
_CHATTER_MBPS = 0.5
# A radio whose channel was busy for this share of the time carried what it could, and wanted more.
_FULL_AIR = 0.8


class BusyTime(NamedTuple):
    """`counted` is the Mbit/s that the counters show in all. `loads` are as `Physical` has them."""

    counted: float
    loads: tuple[tuple[float, ...], ...]


def busy_time(scenario: Scenario, coverage: Coverage, plan: Sequence[int]) -> BusyTime | None:
    """None unless the loads are those of counters."""
    physical, graph = coverage.physical, scenario.graph
    if not (graph.is_scanned and plan and _are_counted(graph, physical)):
        return None
    counted, loads = np.array([*map(physical.offered, range(len(plan)))]), []
    has_stations = np.array([*map(bool, graph.radios["stations"].values)])
    bands = coverage.band_of[np.array(plan) - 1]
    alone = np.where(coverage.band_of == bands[:, None], coverage.means, 0).max(axis=1)
    for cell, busy in enumerate(graph.radios["busy"].values):
        # A room that is empty now may be full in an hour.
        share = _MEAN_LOAD
        if (busy or 0) >= _FULL_AIR:
            share = _FULL_LOAD
        elif has_stations[cell]:
            usual = counted[has_stations & (bands == bands[cell])].mean()
            share *= (counted[cell] + _CHATTER_MBPS) / (usual + _CHATTER_MBPS)
        # Stations are not placed, so the model could not tell whom an uplink disturbs.
        count, mbps = len(physical.stations_of(cell)), max(_LEAST_LOAD, share) * alone.item(cell)
        loads.append((round(float(mbps) / count, 3),) * count + (0.0,) * count)
    return BusyTime(float(counted.sum()), tuple(loads))


def _are_counted(graph: Graph, physical: Physical) -> bool:
    """By their values, since a run's stored scenario has the counters' loads as keys."""
    if "load" not in graph.radios or not physical.loads:
        return False
    downlinks = (sum(down for down, _ in physical.offers(cell)) for cell in range(len(graph.cells)))
    both = zip(graph.radios["load"].values, downlinks, strict=True)
    return all(counted is None or math.isclose(counted, mbps) for counted, mbps in both)
