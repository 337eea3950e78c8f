"""OpenIntent 1.0 and 2.0, as the schemas at github.com/google/openintent describe them."""

import math
from collections.abc import Callable, Iterator
from typing import Annotated, Any, Literal
from urllib.parse import unquote

from pydantic import BaseModel, BeforeValidator, ConfigDict

from formats.designs.design import (
    ASSUMED_WALL_DB,
    Floor,
    Length,
    Loss,
    Site,
    Size,
    as_graph,
    validated,
)
from formats.findings import Findings, suggest
from formats.graph import FloorPlan, Graph
from formats.graphs.heights import floor_number
from formats.options import GraphOptions
from wire.messages.physical import Wall
from wire.names import listing

_Unit = Literal["meters", "feet", "pixels"]
_Function = Literal["CLIENT_ACCESS", "BACKHAUL", "MONITORING", "DISABLED"]
_Capitals = BeforeValidator(lambda text: str(text).strip().upper())
_METERS = {"meters": 1.0, "feet": 0.3048}


class _Part(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


class _Point(_Part):
    x: Length
    y: Length


class _Position(_Point):
    z: Length | None = None
    unit: _Unit


class _Coordinate(_Part):
    coordinate_xyz: _Position | None = None


class _Radio(_Part):
    radio_function: Annotated[_Function, _Capitals] = "CLIENT_ACCESS"
    band: str | None = None
    channel: str | None = None
    channel_width: str | None = None
    transmit_power: Length | None = None
    mimo_chains: Size | None = None


class _AccessPoint(_Coordinate):
    name: str
    floorplan_name: str | None = None
    building_name: str | None = None
    coordinates: list[_Coordinate] = []
    dot11_radios: list[_Radio] = []


class _Dimension(_Part):
    width: Size
    length: Size
    unit: _Unit


class _Wall(_Part):
    wall_type: str = ""
    start_point: _Point
    end_point: _Point


class _FloorPlan(_Part):
    name: str
    floor_id: str | None = None
    building_name: str | None = None
    map_uri: str | None = None
    dimensions: list[_Dimension] = []
    wall_segments: list[_Wall] = []
    attenuation_areas: list[Any] = []

    @property
    def scales(self) -> dict[str, float]:
        """Meters for each unit."""
        widths = {one.unit: one.width for one in self.dimensions}
        real = [widths[unit] * meters for unit, meters in _METERS.items() if unit in widths]
        if real and "pixels" in widths:
            return _METERS | {"pixels": real[0] / widths["pixels"]}
        return _METERS


class _Losses(_Part):
    attenuation_flat: Loss | None = None
    attenuation_per_m: Loss | None = None


class _Material(_Part):
    name: str
    rf_properties: _Losses = _Losses()
    thickness_m: Loss | None = None

    @property
    def loss(self) -> float | None:
        flat, per_m = self.rf_properties.attenuation_flat, self.rf_properties.attenuation_per_m
        if flat is None and per_m is not None and self.thickness_m is not None:
            return per_m * self.thickness_m
        return flat


class _Design(_Part):
    accesspoints: list[_AccessPoint] = []
    floorplans: list[_FloorPlan] = []
    wall_materials: list[_Material] = []


def read(
    data: Any, member: Callable[[str], bytes], label: str, options: GraphOptions, findings: Findings
) -> Graph:
    """`member` gives a file of the design's archive, or nothing."""
    design = validated(_Design, data, label, findings)
    plans = {plan.name: plan for plan in design.floorplans}
    for one in design.accesspoints:
        plan = plans.setdefault(one.floorplan_name or "", _FloorPlan(name=one.floorplan_name or ""))
        plan.building_name = plan.building_name or one.building_name
    with findings.all_or_nothing():
        radios = [*_sites(design, plans, label, findings)]
    # Only access points without a position named the others.
    kept = {plan.name for plan in design.floorplans} | {radio.floor for radio in radios}
    plans = {name: plan for name, plan in plans.items() if name in kept}
    numbers = _floor_numbers([*plans.values()], label, findings)
    floors = {}
    for name, plan in plans.items():
        scales = plan.scales
        sizes = [
            (d.width * scales[d.unit], d.length * scales[d.unit])
            for d in plan.dimensions
            if d.unit in scales
        ]
        picture = member(unquote(plan.map_uri or "").removeprefix("file://"))
        walls = _walls(plan, design.wall_materials, label, findings)
        drawn = FloorPlan(
            name, numbers[name], (0, 0), sizes[0] if sizes else (0, 0), picture, walls
        )
        floors[name] = Floor(plan.building_name or "the building", drawn)
    if any(plan.attenuation_areas for plan in plans.values()):
        findings.warn_at(label, "its attenuation areas were left out, and only walls were read")
    return as_graph(floors, radios, "OpenIntent", label, options, findings)


def _sites(
    design: _Design, plans: dict[str, _FloorPlan], label: str, findings: Findings
) -> Iterator[Site]:
    unplaced, listed = [], [plan.name for plan in design.floorplans]
    for number, one in enumerate(design.accesspoints, 1):
        place, floor = f"{label}: accesspoints[{number}] ({one.name})", one.floorplan_name or ""
        given = [c.coordinate_xyz for c in (one, *one.coordinates) if c.coordinate_xyz]
        scales = plans[floor].scales
        # Meters go first, since a picture may have been resized.
        at = next((at for unit in scales for at in given if at.unit == unit), None)
        if not given:
            unplaced.append(one.name)
        elif listed and floor not in listed:
            findings.add_at(place, f"it has no floor plan {floor!r}{suggest(floor, listed)}")
        elif not at:
            cause = f"its position is in pixels, and the floor plan {floor!r} has no scale"
            findings.add_at(place, f"{cause}; set one in the planning tool")
        else:
            scale = scales[at.unit]
            position, height = (at.x * scale, at.y * scale), at.z and at.z * scale
            for radio in one.dot11_radios or [_Radio()]:
                if radio.radio_function not in ("DISABLED", "MONITORING"):
                    yield Site(
                        place, floor, position, height, {"name": one.name, **_columns(radio)}
                    )
    if unplaced:
        findings.warn_at(label, f"left out {listing(unplaced)}, which has no position")


def _columns(radio: _Radio) -> dict[str, Any]:
    dbm = radio.transmit_power
    if dbm is not None:
        # The schema gives the power of each chain.
        dbm = round(dbm + 10 * math.log10(radio.mimo_chains or 1), 2)
    return {
        "band": radio.band,
        "channel": radio.channel,
        "width": radio.channel_width,
        "tx_dbm": dbm,
        "locked": "yes" if radio.radio_function == "BACKHAUL" else None,
    }


def _floor_numbers(plans: list[_FloorPlan], label: str, findings: Findings) -> dict[str, float]:
    """The format has none, but ids and names often say them."""
    numbers: dict[str, float] = {}
    for building in dict.fromkeys(plan.building_name for plan in plans):
        own = {plan.name: plan for plan in plans if plan.building_name == building}
        told = _numbers_in([plan.floor_id or "" for plan in own.values()]) or _numbers_in([*own])
        if not told and len(own) > 1:
            cause = f"its floors have no numbers, and were stacked upward as {listing([*own])}"
            findings.warn_at(label, f"{cause}; a floor_id such as 2 settles it")
        numbers.update(zip(own, told or range(len(own)), strict=True))
    return numbers


def _numbers_in(texts: list[str]) -> list[float]:
    """Empty unless each has one of its own."""
    try:
        numbers = [*map(floor_number, texts)]
    except ValueError:
        return []
    return numbers if len({*numbers}) == len(numbers) else []


def _walls(
    plan: _FloorPlan, materials: list[_Material], label: str, findings: Findings
) -> tuple[Wall, ...]:
    """Their points have no unit. Tools write pixels wherever the floor plan has those."""
    if not plan.wall_segments:
        return ()
    units = [one.unit for one in plan.dimensions]
    scale = plan.scales.get("pixels" if "pixels" in units or not units else units[0])
    if not scale:
        findings.fail_at(label, f"the floor plan {plan.name!r} has walls, but no scale")
    known = {one.name: one.loss for one in materials if one.loss is not None}
    if unknown := sorted({wall.wall_type for wall in plan.wall_segments} - known.keys()):
        cause = f"it gives no loss for walls of {listing([*map(repr, unknown)])}"
        findings.warn_at(label, f"{cause}, so each costs {ASSUMED_WALL_DB:g} dB")
    walls = []
    for wall in plan.wall_segments:
        start, end = ((at.x * scale, at.y * scale) for at in (wall.start_point, wall.end_point))
        walls.append(Wall(0, start, end, (known.get(wall.wall_type, ASSUMED_WALL_DB),) * 3))
    return tuple(walls)
