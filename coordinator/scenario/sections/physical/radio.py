"""The `physical` section, read into the radio that a run begins with."""

import math
from copy import copy
from dataclasses import dataclass, replace
from statistics import median
from typing import Any

import numpy as np

from coordinator.scenario.parsing import physical_spec as spec
from coordinator.scenario.parsing.files import Files
from coordinator.scenario.parsing.keys import validate
from coordinator.scenario.parsing.problems import Problems
from coordinator.scenario.parsing.spec import ChannelsKeys
from coordinator.scenario.sections.channels.laws import Laws
from coordinator.scenario.sections.channels.pair_values import check_pairs
from coordinator.scenario.sections.physical import losses
from coordinator.scenario.sections.physical.laws import Chains
from coordinator.scenario.sections.physical.spectrum import Spectrum, read_outside, read_spectrum
from coordinator.scenario.sections.physical.stations import HEIGHTS, read_stations, station_losses
from coordinator.scenario.sections.physical.warnings import held_to_the_limit, radio_warnings
from coordinator.scenario.sections.places import (
    numbers_by_cell,
)
from coordinator.scenario.sections.profile import RETUNE_MS
from formats.findings import Key, shown, suggest
from formats.graph import Graph, check_size
from formats.graphs.heights import FLOOR_M
from physics import regulations
from physics.coverage import Coverage
from physics.fading import mean_gains, rayleigh_chain
from physics.propagation import MOST_PAIRS, TooManyPairsError
from physics.rates import WIFI_EFFICIENCY, noise_dbm
from physics.timing import ACCESS_POINTS_LAST_WINDOW, ENERGY_DBM
from physics.units import Array
from wire.messages.physical import Access, PathLoss, Physical, Point, Rate
from wire.names import printable

_KEY = ("physical",)
POWERS = spec.LEAST_DBM, spec.MOST_DBM
# In these models, cells at very different heights have floors between them.
_INDOORS = ("tgax-enterprise", "indoor-office")
_WALLS_M = {"tgax-residential": 10.0, "tgax-enterprise": 20.0}


@dataclass(frozen=True)
class PhysicalRadio:
    coverage: Coverage
    graph: Graph
    laws: Laws
    spectrum: Spectrum
    chains: Chains
    seed: int

    @property
    def physical(self) -> Physical:
        return self.coverage.physical

    def outside(self, value: Any, key: Key, problems: Problems) -> Physical:
        return _with_outside(self.physical, value, key, self.spectrum, self.graph, problems)

    def with_loads(self, loads: tuple[tuple[float, ...], ...]) -> "PhysicalRadio":
        """Only frames mind the load. What a cell could get alone does not depend on it."""
        if self.physical.access != "frames":
            return self
        coverage = copy(self.coverage)
        coverage.physical = self.physical._replace(loads=loads)
        return replace(self, coverage=coverage)

    def as_changed(self, physical: Physical, key: Key, problems: Problems) -> "PhysicalRadio":
        return _survey(physical, self.graph, self.spectrum, self.chains, self.seed, key, problems)


def read_physical(
    keys: spec.PhysicalKeys,
    channels: ChannelsKeys,
    graph: Graph,
    floor_m: float | None,
    seed: int,
    files: Files,
    is_access_point: bool = False,
) -> PhysicalRadio:
    problems = files.problems
    # The stored scenario names these, whatever a later default may be.
    keys.access = access = _read_access(keys, problems)
    if access == "frames":
        keys.cw_max = keys.cw_max or ACCESS_POINTS_LAST_WINDOW
        if keys.energy_dbm is None:
            keys.energy_dbm = max(ENERGY_DBM, keys.sense_dbm)
    # Each in a section of its own, so that all mistakes show at once.
    with problems.all_or_nothing():
        with problems.section():
            spectrum = read_spectrum(channels, keys, problems)
        with problems.section():
            rate = _read_rate(keys, problems)
        with problems.section():
            fading = _read_fading(keys, problems)
        with problems.section():
            tx_dbm = numbers_by_cell(keys.tx_dbm, (*_KEY, "tx_dbm"), POWERS, graph, seed, problems)
        with problems.section():
            model = losses.read_model(keys.path_loss, graph, problems)
    check_pairs(len(graph.cells) * len(spectrum.mhz), problems)
    name, path_loss = model.model, _path_loss(model, graph, floor_m, spectrum)
    positions = _positions(graph, path_loss)
    spans_floors = name in _INDOORS and np.ptp([z for _, _, z in positions]) >= path_loss.floor_m
    is_told = graph.floors or floor_m or model.floor_db is not None or name == "tgax-residential"
    path_loss = path_loss._replace(has_floors=bool(is_told or spans_floors) and name != "measured")
    most_dbm = _power_limits(channels.country, spectrum)
    stations = read_stations(keys, path_loss, positions, graph, seed, problems)
    if name == "measured":
        sent_dbm = [min(dbm, max(most_dbm, default=dbm)) for dbm in tx_dbm]
        own = station_losses(
            keys, model, positions, stations, path_loss.given_ghz, graph, seed, problems
        )
        path_loss = path_loss._replace(
            losses=losses.measured_losses(model, graph, sent_dbm, files), station_losses=own
        )
    physical = Physical(
        positions=tuple(positions),
        stations=tuple(own[0] for own in stations),
        tx_dbm=tuple(tx_dbm),
        outside=(),
        mhz=spectrum.mhz,
        ghz=spectrum.ghz,
        path_loss=path_loss,
        shadowing_db=keys.shadowing_db,
        gains=tuple(mean_gains(len(fading)).tolist()),
        noise_dbm=noise_dbm(rate.bandwidth_mhz, keys.noise_figure_db),
        rate=rate,
        sense_dbm=keys.sense_dbm,
        access=access,
        rho=keys.rho,
        slot_ms=keys.slot_ms,
        energy_dbm=keys.sense_dbm if keys.energy_dbm is None else keys.energy_dbm,
        cw_max=keys.cw_max or ACCESS_POINTS_LAST_WINDOW,
        most_dbm=most_dbm,
        more_stations=tuple(tuple(own[1:]) for own in stations) if access == "frames" else (),
        retune_ms=keys.retune_ms or 0.0,
    )
    if is_access_point:
        physical = physical._replace(retune_ms=keys.retune_ms or RETUNE_MS, is_access_point=True)
    if spectrum.wifi and access == "frames":
        physical = physical._replace(bonded=tuple(one[1:] for one in spectrum.wifi.channels))
    if keys.station_dbm is not None:
        own_dbm = numbers_by_cell(
            keys.station_dbm, (*_KEY, "station_dbm"), POWERS, graph, seed, problems
        )
        physical = physical._replace(station_dbm=tuple(own_dbm))
    if keys.outside is not None:
        physical = _with_outside(
            physical, keys.outside, (*_KEY, "outside"), spectrum, graph, problems
        )
    chains = Chains(fading, keys.slot_ms)
    radio = _survey(physical, graph, spectrum, chains, seed, _KEY, problems)
    for warning in radio_warnings(radio.coverage, graph):
        problems.warn(_KEY, warning)
    if held_back := held_to_the_limit(radio.coverage, graph):
        key = ("topology", "file") if graph.countries else ("channels", "country")
        problems.remark(problems.place(key), held_back)
    return radio


def _path_loss(
    model: spec.PathLossKeys, graph: Graph, floor_m: float | None, spectrum: Spectrum
) -> PathLoss:
    name, slabs = model.model or "", [plan.slab_db for plan in graph.floor_plans if plan.slab_db]
    usual_wall_m = 0.0 if graph.walls else _WALLS_M.get(name, 0.0)
    return PathLoss(
        model=name,
        exponent=model.exponent,
        loss_at_1m_db=model.loss_at_1m_db,
        wall_m=usual_wall_m if model.wall_m is None else model.wall_m,
        floor_m=floor_m or FLOOR_M,
        line_of_sight=model.line_of_sight,
        floor_db=median(slabs) if slabs and model.floor_db is None else model.floor_db,
        given_ghz=min(spectrum.ghz),
        walls=graph.walls,
    )


def _positions(graph: Graph, model: PathLoss) -> list[Point]:
    flat = graph.positions if graph.heights and graph.positions else [(0.0, 0.0)] * len(graph.cells)
    given = graph.heights if graph.heights and any(graph.heights) else [math.nan] * len(flat)
    heights = [HEIGHTS.get(model.model, 0.0) if math.isnan(z) else z for z in given]
    if graph.floors and graph.heights and any(graph.heights):
        # The loss counts floors by height, so a site stays within the floor that its list gives.
        grounds = np.multiply(graph.floors, model.floor_m)
        heights = np.clip(heights, grounds, grounds + 0.99 * model.floor_m).tolist()
    return [(*at, z) for at, z in zip(flat, heights, strict=True)]


def _power_limits(country: str | None, spectrum: Spectrum) -> tuple[float, ...]:
    if not (country and spectrum.wifi):
        return ()
    limits = [regulations.most_dbm(channel, country.upper()) for channel in spectrum.wifi.channels]
    known = [*filter(math.isfinite, limits)]
    # A channel that the country lacks must not look better for having no limit.
    return tuple(float(min(limit, max(known))) for limit in limits) if known else ()


def _survey(
    physical: Physical,
    graph: Graph,
    spectrum: Spectrum,
    chains: Chains,
    seed: int,
    key: Key,
    problems: Problems,
) -> PhysicalRadio:
    try:
        coverage = Coverage(physical, seed, graph.cells)
        edges = tuple(coverage.edges)
        if physical.access != "collide":
            coverage.find_interferers()
    except TooManyPairsError:
        remedy = "use fewer cells, less power or shadowing, or a higher path loss"
        problems.fail(key, f"over {MOST_PAIRS:,} pairs are in reach of each other; {remedy}")
    check_size(len(graph.cells), len(edges), problems.place(key), problems)
    laws = replace(chains.laws(coverage, spectrum.names), wifi=spectrum.wifi)
    return PhysicalRadio(coverage, replace(graph, edges=edges), laws, spectrum, chains, seed)


def _with_outside(
    physical: Physical, value: Any, key: Key, spectrum: Spectrum, graph: Graph, problems: Problems
) -> Physical:
    model = physical.path_loss.model
    height = HEIGHTS.get(model, 0.0)
    if physical.path_loss.has_floors and graph.floors:
        # Lists count their floors from 0 or from 1.
        height = min(z for _, _, z in physical.positions)
    outside = read_outside(value, key, spectrum, height, graph, problems)
    for at, network in enumerate(outside):
        if model == "measured" and not network.heard:
            example = f"heard_dbm: {{{printable(graph.cells[0])}: -70}}"
            cause = f"beside measured levels, say how the cells hear it, as in {example}"
            problems.fail((*key, at, "position"), cause)
        if network.bonded and physical.access != "frames":
            problems.fail((*key, at, "channel"), "a wide channel needs `access: frames`")
        if network.load is not None and physical.access != "frames":
            problems.fail((*key, at, "kind"), "`wifi` applies only with `access: frames`")
    return physical._replace(outside=outside)


def _read_access(keys: spec.PhysicalKeys, problems: Problems) -> Access:
    access: Access = keys.access or ("frames" if keys.has_frames else "share")
    if access != "frames":
        for name in ("clients", "station_dbm", "energy_dbm", "cw_max"):
            if getattr(keys, name) is not None:
                problems.add((*_KEY, name), "applies only with `access: frames`")
    elif keys.is_shannon:
        problems.fail((*_KEY, "access"), "frames are 802.11's; use `share` with `rate: shannon`")
    if access == "frames":
        for name in ("rho", "efficiency"):
            if getattr(keys, name) != spec.PhysicalKeys.model_fields[name].default:
                problems.warn(
                    (*_KEY, name), "has no effect on frames; set `access: share` to use it"
                )
    return access


def _read_rate(keys: spec.PhysicalKeys, problems: Problems) -> Rate:
    key, named, mcs = (*_KEY, "rate"), str(keys.rate).strip().lower(), None
    if isinstance(keys.rate, dict):
        mcs = validate(spec.FixedRateKeys, keys.rate, key, problems).mcs
    elif named == "shannon":
        return Rate("shannon", None, keys.bandwidth_mhz, keys.efficiency or 1.0)
    elif named != "802.11ax":
        hint = suggest(named, ("802.11ax", "shannon", "{mcs: 7}"))
        problems.fail(key, f"unknown value {shown(keys.rate)}{hint}")
    if keys.bandwidth_mhz != Rate().bandwidth_mhz:
        problems.fail(
            (*_KEY, "bandwidth_mhz"),
            "is for `rate: shannon`; channels.widths has those of 802.11ax",
        )
    return Rate(mcs=mcs, efficiency=keys.efficiency or WIFI_EFFICIENCY)


def _read_fading(keys: spec.PhysicalKeys, problems: Problems) -> Array:
    key = (*_KEY, "fading")
    if not isinstance(keys.fading, dict):
        if str(keys.fading).strip().lower() not in ("none", "off", "false"):
            problems.fail(key, f"expected none or {{doppler_hz: 2}}, got {shown(keys.fading)}")
        return np.ones((1, 1))
    fading = validate(spec.FadingKeys, keys.fading, key, problems)
    return rayleigh_chain(fading.states, fading.doppler_hz * keys.slot_ms / 1000)
