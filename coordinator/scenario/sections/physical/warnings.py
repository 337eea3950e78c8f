"""Warnings about a physical scenario that can run, but may not be what was meant."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from coordinator.scenario.sections.physical.facts import in_own_band
from formats.graph import Graph
from physics.coverage import Coverage
from physics.path_loss import floor_of
from physics.rates import rate_at
from physics.timing import turn
from physics.units import decibels
from wire.names import listing

# The meters and the GHz that each model was made for.
_RANGES = {
    "urban-microcell": ((10, 5000), (0.5, 100)),
    "indoor-office": ((1, 150), (0.5, 100)),
    "tgax-residential": ((1, math.inf), (2, 7.2)),
    "tgax-enterprise": ((1, math.inf), (2, 7.2)),
}
_ANY = (1, math.inf), (0, math.inf)
_HIGHEST_MICROCELL = 25
# With the antenna's gain: 4 W, which is the most that any country allows Wi-Fi; and 10 kW.
_LOUDEST_DBM = {"802.11ax": 36, "shannon": 70}


def radio_warnings(coverage: Coverage, graph: Graph) -> Iterator[str]:
    physical, names = coverage.physical, graph.cells
    snr = np.max([band.station_signals for band in coverage.bands], axis=0) / coverage.noise
    by_frames = physical.access == "frames"
    rates = turn(snr, physical.rate.mcs)[0] if by_frames else rate_at(physical.rate, snr)
    if lost := np.flatnonzero(rates == 0).tolist():
        cells = dict.fromkeys(names[cell] for cell in coverage.bands[0].served_by[lost])
        which = "a" if len(snr) > len(names) else "the"
        yield (
            f"{which} station of cell {listing([*cells])} is out of reach: "
            f"an SNR of {float(decibels(snr[lost].max())):.1f} dB or less is too low for any rate"
        )
    most = _LOUDEST_DBM[physical.rate.model]
    if loud := [
        f"{n} ({dbm:g})" for n, dbm in zip(names, physical.tx_dbm, strict=True) if dbm > most
    ]:
        cause = f"cell {listing(loud, 4)} has a power above {most} dBm, which no such radio has"
        yield f"{cause}; is it in mW, or in percent?"
    if physical.path_loss.model != "measured":
        yield from _degrees(np.array(physical.positions))
        yield from _outside_range(coverage, names)
        yield from _floors(coverage, names)
    if len(coverage.bands) > 1 and not graph.is_scanned:
        if physical.path_loss.model == "measured":
            yield "the measured levels do not say their band, so they count for every band"
        elif physical.access == "collide":
            yield "cells that sense each other in the lowest band collide in every band"


def held_to_the_limit(coverage: Coverage, graph: Graph) -> str | None:
    """Says which cells send at less than their `tx_dbm` on some channel, if any do."""
    names = graph.cells
    least = np.where(in_own_band(coverage, graph), coverage.tx_dbm, np.inf).min(axis=1)
    if not (cells := np.flatnonzero(least < coverage.physical.tx_dbm).tolist()):
        return None
    powers = coverage.physical.tx_dbm
    who = (
        f"cell {listing([f'{names[c]} ({powers[c]:.3g} over {least[c]:g} dBm)' for c in cells], 4)}"
    )
    return f"{who} is over the limit of some channels, and sends at the limit there"


def _floors(coverage: Coverage, names: Sequence[str]) -> Iterator[str]:
    physical, model = coverage.physical, coverage.physical.path_loss
    cells, stations = (np.array(points)[:, 2] for points in (physical.positions, physical.stations))
    if model.has_floors:
        if apart := np.flatnonzero(floor_of(cells, model) != floor_of(stations, model)).tolist():
            yield (
                f"cell {listing([names[cell] for cell in apart])} is on another floor than its "
                f"station, since a floor begins at every multiple of {model.floor_m:g} m"
            )
    elif model.model in ("tgax-enterprise", "indoor-office") and np.ptp(cells) >= model.floor_m:
        cause = f"the {model.model} model is for one floor, so floors between cells cost nothing"
        yield f"{cause}; path_loss.floor_db sets a loss for each"


def _degrees(points: np.ndarray) -> Iterator[str]:
    flat = np.abs(points[:, :2])
    in_bounds = flat.max() <= 180 and flat.max(axis=0).min() <= 90 and (flat % 1).any()
    spread = float(np.hypot(*np.ptp(points[:, :2], axis=0)))
    # One above the other is an ordinary way to stand.
    stacked = not spread and np.ptp(points[:, 2])
    if len(points) > 1 and in_bounds and not stacked and spread < max(2, len(points) ** 0.5 / 2):
        yield (
            f"the positions look like degrees, but were taken as meters, so all cells lie within "
            f"{spread:.2g} m; for degrees, use a site list with latitude and longitude columns"
        )


def _outside_range(coverage: Coverage, names: Sequence[str]) -> Iterator[str]:
    physical, model = coverage.physical, coverage.physical.path_loss.model
    (nearest, farthest), (lowest, highest) = _RANGES.get(model, _ANY)
    cells, stations = np.array(physical.positions), np.array(physical.stations)
    axes = 2 if model == "urban-microcell" else 3
    own = np.linalg.norm((cells - stations)[:, :axes], axis=1).round(6)
    start = f"the {model} model is used outside its range"
    span = f"from {nearest} to {farthest:,} m" if farthest < math.inf else f"from {nearest} m"
    if odd := np.flatnonzero((own < nearest) | (own > farthest)).tolist():
        where = listing([f"{names[cell]} ({own[cell]:.4g} m)" for cell in odd], 4)
        yield f"{start}: it holds {span}, which leaves out the station of cell {where}"
    ends = cells[np.array(coverage.edges, np.intp).reshape(-1, 2)]
    if far := int((np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1) > farthest).sum()):
        yield f"{start}: it holds {span}, and {far:,} pairs of neighbors are farther apart"
    if not lowest <= min(physical.ghz) <= max(physical.ghz) <= highest:
        yield f"{start}: it holds from {lowest:g} to {highest:g} GHz"
    heights = cells[:, 2]
    if (
        model == "urban-microcell"
        and not 1.5 <= heights.min() <= heights.max() <= _HIGHEST_MICROCELL
    ):
        yield (
            f"{start}: its antennas stand about 10 m above the street, and these at "
            f"{heights.min():g} to {heights.max():g} m"
        )
