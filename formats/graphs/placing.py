"""From sites with positions to a graph, whichever format they came in."""

import math
from collections import Counter
from dataclasses import replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from formats.findings import Findings
from formats.graph import Graph, check_size, make_graph
from formats.graphs.bands import split_by_band
from formats.graphs.heights import read_heights
from formats.graphs.owners import with_only_ours
from formats.graphs.radios import find_columns, read_flags, read_radios, read_tunings
from formats.graphs.site_names import read_names, warn_of_other_rows
from formats.options import GraphOptions
from formats.proximity import close_pairs
from formats.tables.records import Records
from wire.names import listing

EARTH_RADIUS_M = 6_371_008.8

# x and y, or longitude and latitude, and perhaps a height. It is empty where there is none.
Point = tuple[float, ...]

_IGNORE = ", and topology.ignore ends this warning"
_ADVICE = {
    "unit": "lengths are in meters unless a heading names another unit, as `x (ft)` does",
    "position": "topology.columns says which columns hold the position",
    "map": "its sites are laid over each other; topology.where: {{{}: ...}} keeps those of one",
    "floor": "topology.columns: {{floor: {}}} takes it, if it numbers the floors",
    "height": "topology.columns: {{z: {}}} takes it, if it is the antennas' height",
    "id": "the sites are numbered instead; topology.columns: {{name: {}}} names them by it",
    "channel": "with `physical`, topology.columns: {{channel: {}}} takes it as the current plan",
    "width": "with `physical`, topology.columns: {{width: {}}} takes it, beside the channel",
    "power": "with `physical`, topology.columns: {{power: {}}} takes it",
    "load": "with `physical`, topology.columns takes it as `clients` or as `load`",
    "rate": "with `physical`, topology.columns: {{load: {}}} takes it as the load",
}


def connect_sites(
    records: Records, points: list[Point], on_globe: bool, options: GraphOptions, form: str
) -> Graph:
    """`points` has one for each of the records."""
    findings, label = records.findings, records.label
    points = _with_positions(records, points, on_globe)
    if options.for_radio and "channel" not in (options.columns or {}):
        points = [points[row] for row in split_by_band(records)]
    check_size(len(points), 0, label, findings)
    with findings.all_or_nothing():
        bounds = (("longitude", 180), ("latitude", 90)) if on_globe else (("x", 1e12), ("y", 1e12))
        for row, point in zip(records.rows, points, strict=True):
            for value, (what, most) in zip(point, (*bounds, ("z", 1e12)), strict=False):
                if abs(value) > most:
                    cause = f"{what} {value:g} is out of range, -{most:g} to {most:g}"
                    findings.add_at(records.table.place(row), cause)
        if options.range_m is None and not options.for_radio:
            cause = "a site list needs `range_m`: the reach of interference; or add `physical: {}`"
            findings.add(("topology",), cause)
        heights, floors = read_heights(records, [point[2:] for point in points], options)
        of_radios = find_columns(records, options)
        tunings = read_tunings(records, of_radios)
        names = read_names(records, [point[:2] for point in points], tunings, options)
    places = np.array([(*points[at][:2], heights[at]) for at in names.values()])
    # Radios on different channels may well stand in one place.
    spots = [(*points[at][:2], heights[at], tunings[at][:2]) for at in names.values()]
    counts = Counter(spots)
    if shared := [name for name, spot in zip(names, spots, strict=True) if counts[spot] > 1]:
        is_at_zero = any(count > 1 and not any(spot[:2]) for spot, count in counts.items())
        at_zero = " (some at 0,0)" if is_at_zero else ""
        cause = f"{len(shared):,} rows repeat the same position{at_zero}, and each is a cell"
        findings.warn_at(label, f"{cause}: {listing(shared)}; topology.where can keep fewer")
    radios, rows, is_ours = {}, [*names.values()], [True] * len(names)
    if options.for_radio:
        locks = read_flags(records, of_radios, "locked", rows, if_blank=False)
        is_ours = read_flags(records, of_radios, "ours", rows, if_blank=True)
        devices = records.texts_of("name")
        for at, is_locked in zip(rows, locks, strict=True):
            device = devices[at].strip() if devices else ""
            tunings[at] = tunings[at]._replace(is_locked=is_locked, device=device)
        radios = read_radios(records, of_radios, tunings, rows)
    warn_of_other_rows(records, [*names])
    records.account(form, _advice(records, on_globe, options))
    flat = _flattened(places) if on_globe else places[:, :2]
    pairs, widths = [], np.cos(np.radians(places[:, 1]))
    if not options.for_radio:
        pairs = _pairs(places, on_globe, options.range_m or 0.0, label, findings)
    elif on_globe and widths.max() > 1.1 * widths.min():
        cause = "the sites span so many latitudes that east-west distances are over 5% off"
        findings.warn_at(label, f"{cause}; topology.where can keep one region")
    graph = make_graph(
        [*names], pairs, [(x, y) for x, y in flat.round(3).tolist()], label, findings
    )
    storeys = floors and tuple(floors[at] for at in names.values())
    graph = replace(
        graph, heights=tuple(places[:, 2].tolist()), floors=storeys or None, radios=radios
    )
    return with_only_ours(graph, is_ours, label, findings)


def _advice(records: Records, on_globe: bool, options: GraphOptions) -> dict[str, str]:
    """Of a column that the user has chosen, or that cannot matter, nothing is said."""
    given = options.columns or {}
    settled = {
        "position": not {"x", "y", "latitude", "longitude", "position"}.isdisjoint(given),
        "map": on_globe,
        "floor": "floor" in given or "z" in given,
        "height": "z" in given,
        "id": "name" in given or records.has("name"),
        **{role: role in given for role in ("channel", "width", "power")},
        "load": "load" in given or "clients" in given,
        "rate": "load" in given or records.has("load"),
    }
    return {kind: text + _IGNORE for kind, text in _ADVICE.items() if not settled.get(kind)}


def _pairs(
    points: NDArray[np.float64], on_globe: bool, reach: float, label: str, findings: Findings
) -> list[tuple[int, int]]:
    flat = points[:, :2]
    if not on_globe:
        like_degrees = (np.abs(flat) <= (180, 90)).all() and (flat % 1).any()
        if like_degrees and 0 < np.hypot(*np.ptp(flat, axis=0)) < reach:
            remedy = "if they are degrees, set topology.columns: {longitude: x, latitude: y}"
            findings.warn_at(label, f"x and y were taken as meters, so all are in range; {remedy}")
        # Sites exactly at the range are in it, whatever rounding does.
        return close_pairs(points, reach * (1 + 1e-12))
    lon, lat = np.radians(flat).T
    axes = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
    on_sphere = np.column_stack([*axes, points[:, 2] / EARTH_RADIUS_M])
    return close_pairs(on_sphere, 2 * math.sin(min(reach / EARTH_RADIUS_M, math.pi) / 2))


def _flattened(points: NDArray[np.float64]) -> NDArray[np.float64]:
    """Meters east and north of the first site."""
    lon, lat = np.radians(points[:, :2]).T
    east = (lon - lon[0] + math.pi) % math.tau - math.pi
    angles: NDArray[np.float64] = np.column_stack([east * np.cos(lat.mean()), lat - lat[0]])
    return EARTH_RADIUS_M * angles


def _with_positions(records: Records, points: list[Point], on_globe: bool) -> list[Point]:
    """Exports put what has no position at 0,0. That is told by how far away the others are."""

    def warn(text: str, marks: list[bool]) -> None:
        found = (records.table.place(row) for row in compress(records.rows, marks))
        if places := [place.removeprefix(records.label).strip(": ") for place in found]:
            rows = f"{len(places):,} row{'s' * (len(places) > 1)}"
            records.findings.warn_at(records.label, text.format(rows, listing(places)))

    kept = [bool(point) for point in points]
    warn("skipped {} without a position, at {}", [not point for point in points])
    zeros = [bool(point) and not any(point[:2]) for point in points]
    nearest = min((math.hypot(*point[:2]) for point in points if any(point[:2])), default=0)
    if nearest > (1 if on_globe else 1e5):
        warn("skipped {} at 0,0 as without a position: {}", zeros)
        kept = [any(point[:2]) for point in points]
    elif on_globe and nearest:
        warn("kept {} at 0,0, since others lie near: {}", zeros)
    records.rows = [*compress(records.rows, kept)]
    return [*compress(points, kept)]
