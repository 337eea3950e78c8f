"""A physical radio in plain values, for `inspect` and the run folder."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from formats.graph import Graph
from physics.coverage import Coverage
from physics.units import decibels
from physics.wifi_channels import band_of


def in_own_band(coverage: Coverage, graph: Graph) -> NDArray[np.bool_]:
    """By cell and channel. All count for a cell whose band is not known, or has no channel."""
    own = [tuning.band for tuning in graph.tunings] or [None] * len(graph.cells)
    found = np.equal.outer(np.array(own, float), [*map(band_of, coverage.physical.mhz)])
    return found | ~found.any(axis=1, keepdims=True)  # type: ignore[no-any-return]


def facts_of(coverage: Coverage, graph: Graph) -> dict[str, Any]:
    """`links` has each cell's link to its first station, on its best channel, when alone."""
    physical, links = coverage.physical, []
    placed = physical.path_loss.model != "measured"
    best = np.where(in_own_band(coverage, graph), coverage.means, -1).argmax(axis=1)
    for cell, channel in enumerate(best.tolist()):
        position, station = physical.positions[cell], physical.stations[cell]
        noise = coverage.noise * len(physical.channel(channel))
        links.append(
            {
                "position": position if placed else None,
                "station": station if placed else None,
                "distance_m": math.dist(position, station) if placed else None,
                "tx_dbm": float(coverage.tx_dbm[cell, channel]),
                "path_loss_db": float(coverage.bands[coverage.band_of[channel]].own_loss_db[cell]),
                "snr_db": float(decibels(coverage.signal[cell, channel] / noise)),
                "stations": len(physical.stations_of(cell)),
                "load": physical.offered(cell) if physical.loads else None,
                "tuned_to": graph.tunings[cell].channel if graph.tunings else None,
                "rate": float(coverage.means[cell, channel]),
            }
        )
    rate = physical.rate
    return {
        "access": physical.access,
        "path_loss": physical.path_loss.model,
        "rate": rate.model if rate.mcs is None else f"MCS {rate.mcs}",
        "ghz": sorted(set(physical.ghz)),
        "fading_states": len(physical.gains),
        "slot_ms": physical.slot_ms,
        "floor_m": physical.path_loss.floor_m,
        "noise_dbm": physical.noise_dbm,
        "sense_dbm": physical.sense_dbm,
        "energy_dbm": physical.energy_dbm,
        "has_floors": physical.path_loss.has_floors,
        "outside": [
            network._asdict() | ({"position": None} if network.heard else {})
            for network in physical.outside
        ],
        "links": links,
    }
