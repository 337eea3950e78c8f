"""Ekahau's project files, `.esx`. Its maker publishes no schema, so this follows public scripts."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from statistics import fmean
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field
from pydantic.alias_generators import to_camel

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
from formats.findings import Findings
from formats.graph import FloorPlan, Graph, Position
from formats.options import GraphOptions
from wire.messages.physical import Wall
from wire.names import listing

_BANDS = "TWO", "FIVE", "SIX"


class _Part(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel, allow_inf_nan=False)
    id: str = ""


class _Point(_Part):
    x: Length
    y: Length


class _Location(_Part):
    floor_plan_id: str
    coord: _Point


class _Placed(_Part):
    location: _Location | None = None


class _AccessPoint(_Placed):
    name: str
    mine: bool = True


class _Tuned(_Part):
    """Older files have channels' numbers, and newer ones the MHz of each part."""

    channel: list[int] = []
    mhz: list[float] = Field([], alias="channelByCenterFrequencyDefinedNarrowChannels")

    @property
    def columns(self) -> dict[str, Any]:
        """The first part is taken as the primary."""
        if not (parts := self.mhz or self.channel):
            return {"channel": None, "width": None}
        side = ("+" if parts[1] > parts[0] else "-") if len(parts) == 2 else ""
        return {"channel": f"{parts[0]:g}", "width": f"{20 * len(parts)}{side}"}


class _SimulatedRadio(_Tuned):
    access_point_id: str
    radio_technology: str = "IEEE802_11"
    technology: str | None = None
    enabled: bool = True
    transmit_power: Length | None = None
    antenna_height: Length | None = None
    antenna_type_id: str = ""


class _AntennaType(_Part):
    frequency_band: str = ""


class _MeasuredRadio(_Part):
    access_point_id: str
    access_point_measurement_ids: list[str] = []


class _FloorPlan(_Part):
    name: str = ""
    width: Size
    height: Size
    meters_per_unit: Size | None = None
    image_id: str = ""
    bitmap_image_id: str = ""

    def meters(self, at: _Point) -> Position:
        """Ekahau's y points down."""
        scale = self.meters_per_unit or 0.0
        return at.x * scale, (self.height - at.y) * scale


class _InBand(_Part):
    band: str
    attenuation_factor: Loss


class _Material(_Part):
    thickness: Loss = 0
    propagation_properties: list[_InBand] = []

    def losses(self, thickness: float) -> tuple[float, ...] | None:
        """The factors are in dB for each meter. A band that it lacks gets the last one's."""
        per_m = {one.band: one.attenuation_factor for one in self.propagation_properties}
        told = [per_m[band] for band in _BANDS if band in per_m]
        return tuple(per_m.get(band, told[-1]) * thickness for band in _BANDS) if told else None


class _WallSegment(_Part):
    wall_points: Annotated[list[str], Field(min_length=2, max_length=2)]
    wall_type_id: str = ""


class _BuildingFloor(_Part):
    floor_plan_id: str
    building_id: str = ""
    floor_number: Annotated[float, Field(ge=-20, le=200)] = 0
    floor_type_id: str = ""
    thickness: Loss = 0


class _Named(_Part):
    name: str = ""


class _ReferencePoint(_Part):
    projections: list[_Location] = []


class _Project(_Part):
    """Each list is in a file of its name."""

    access_points: list[_AccessPoint] = []
    simulated_radios: list[_SimulatedRadio] = []
    antenna_types: list[_AntennaType] = []
    measured_radios: list[_MeasuredRadio] = []
    access_point_measurements: list[_Tuned] = []
    floor_plans: list[_FloorPlan] = []
    wall_points: list[_Placed] = []
    wall_segments: list[_WallSegment] = []
    wall_types: list[_Material] = []
    buildings: list[_Named] = []
    building_floors: list[_BuildingFloor] = []
    floor_types: list[_Material] = []
    reference_points: list[_ReferencePoint] = []
    attenuation_areas: list[_Part] = []


LISTS = [to_camel(name) for name in _Project.model_fields if name != "id"]


def read(
    lists: dict[str, Any],
    member: Callable[[str], bytes],
    label: str,
    options: GraphOptions,
    findings: Findings,
) -> Graph:
    """`lists` has those of `LISTS` that the archive has. `member` gives any file of it."""
    project = validated(
        _Project, {name: _kept(own) for name, own in lists.items()}, label, findings
    )
    plans = {plan.id: plan for plan in project.floor_plans}
    with findings.all_or_nothing():
        radios = [*_sites(project, plans, label, findings)]
    in_building = {floor.floor_plan_id: floor for floor in project.building_floors}
    buildings = {one.id: one.name for one in project.buildings}
    slabs = {one.id: one for one in project.floor_types}
    walls, corners, floors = _walls(project, plans, label, findings), _corners(project, plans), {}
    for key, plan in plans.items():
        floor, scale = in_building.get(key), plan.meters_per_unit or 0.0
        slab = floor and slabs.get(floor.floor_type_id, _Material()).losses(floor.thickness)
        drawn = FloorPlan(
            name=plan.name,
            floor=floor.floor_number if floor else 0,
            corner=corners.get(key, (0, 0)),
            size=(plan.width * scale, plan.height * scale),
            picture=member(f"image-{plan.bitmap_image_id or plan.image_id}"),
            walls=tuple(walls[key]),
            slab_db=slab[1] if slab else None,
        )
        floors[key] = Floor(
            buildings.get(floor.building_id, floor.building_id) if floor else plan.name, drawn
        )
    if project.attenuation_areas:
        findings.warn_at(label, "its attenuation areas were left out, and only walls were read")
    return as_graph(floors, radios, "Ekahau", label, options, findings)


def _kept(records: Any) -> Any:
    if not isinstance(records, list):
        return records
    return [one for one in records if not isinstance(one, dict) or one.get("status") != "DELETED"]


def _sites(
    project: _Project, plans: dict[str, _FloorPlan], label: str, findings: Findings
) -> Iterator[Site]:
    radios, unplaced = _radios(project), []
    for number, one in enumerate(project.access_points, 1):
        place = f"{label}: accessPoints[{number}] ({one.name})"
        if not one.location or not (plan := plans.get(one.location.floor_plan_id)):
            unplaced.append(one.name)
        elif not plan.meters_per_unit:
            findings.add_at(place, f"its floor plan {plan.name!r} has no scale; set one in Ekahau")
        else:
            own = {"name": one.name, "ours": "yes" if one.mine else "no"}
            for height, columns in radios.get(one.id, [(None, {})]):
                yield Site(place, plan.id, plan.meters(one.location.coord), height, own | columns)
    if unplaced:
        findings.warn_at(label, f"left out {listing(unplaced)}, which has no position")


def _radios(project: _Project) -> dict[str, list[tuple[float | None, dict[str, Any]]]]:
    """By access point: each one's height and columns. Those of a design go before a survey's."""
    found: dict[str, list[tuple[float | None, dict[str, Any]]]] = {}
    ghz = dict(zip(_BANDS, ("2.4", "5", "6"), strict=True))
    bands = {antenna.id: ghz.get(antenna.frequency_band) for antenna in project.antenna_types}
    for radio in project.simulated_radios:
        own = found.setdefault(radio.access_point_id, [])
        if radio.enabled and radio.radio_technology == "IEEE802_11":
            columns = {"standard": radio.technology, "tx_dbm": radio.transmit_power}
            columns["band"] = None if radio.mhz else bands.get(radio.antenna_type_id)
            own.append((radio.antenna_height, radio.columns | columns))
    designed, measured = {*found}, {one.id: one for one in project.access_point_measurements}
    for heard in project.measured_radios:
        networks = [measured[key] for key in heard.access_point_measurement_ids if key in measured]
        if heard.access_point_id not in designed:
            # Each name of a radio is a measurement of its own.
            own = found.setdefault(heard.access_point_id, [])
            for network in networks:
                if all(columns["channel"] != network.columns["channel"] for _, columns in own):
                    own.append((None, network.columns))
    return found


def _walls(
    project: _Project, plans: dict[str, _FloorPlan], label: str, findings: Findings
) -> dict[str, list[Wall]]:
    points = {one.id: one.location for one in project.wall_points}
    materials = {one.id: one.losses(one.thickness) for one in project.wall_types}
    walls = defaultdict[str, list[Wall]](list)
    for number, segment in enumerate(project.wall_segments, 1):
        start, end = map(points.get, segment.wall_points)
        if not (start and end and (plan := plans.get(start.floor_plan_id))):
            findings.fail_at(f"{label}: wallSegments[{number}]", "its ends are on no floor plan")
        if not (losses := materials.get(segment.wall_type_id)):
            findings.warn_at(
                label, f"some walls have no loss, so each costs {ASSUMED_WALL_DB:g} dB"
            )
        ends = plan.meters(start.coord), plan.meters(end.coord)
        walls[plan.id].append(Wall(0, *ends, losses or (ASSUMED_WALL_DB,) * 3))
    return walls


def _corners(project: _Project, plans: dict[str, _FloorPlan]) -> dict[str, Position]:
    """Floors are shifted, but not turned, so that their points of reference lie over each other."""
    marks = [
        {
            at.floor_plan_id: plans[at.floor_plan_id].meters(at.coord)
            for at in point.projections
            if at.floor_plan_id in plans
        }
        for point in project.reference_points
    ]
    corners: dict[str, Position] = {}
    for key in plans:
        shifts = [
            [corners[other][axis] + mark[other][axis] - mark[key][axis] for axis in (0, 1)]
            for mark in marks
            for other in corners
            if key in mark and other in mark
        ]
        corners[key] = _mean(shifts)
    return corners


def _mean(points: Sequence[Sequence[float]]) -> Position:
    if not points:
        return 0.0, 0.0
    return fmean(x for x, _ in points), fmean(y for _, y in points)
