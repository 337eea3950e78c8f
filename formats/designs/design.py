"""What the formats of planning tools have in common. A design becomes a site list with floors."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any, NamedTuple, TypeVar

from pydantic import BaseModel, Field, ValidationError

from formats.findings import FileReading, Findings
from formats.graph import FloorPlan, Graph, Position
from formats.graphs import sites
from formats.options import GraphOptions
from formats.tables.objects import ObjectTable, Record
from wire.messages.physical import Wall
from wire.names import listing

Length = Annotated[float, Field(ge=-1e7, le=1e7)]
Size = Annotated[float, Field(gt=0, le=1e7)]
Loss = Annotated[float, Field(ge=0, le=1e5)]
Part = TypeVar("Part", bound=BaseModel)

# That of a light inner wall, for one whose material is not given.
ASSUMED_WALL_DB = 5.0
MOST_WALLS = 20_000
# No file says how its buildings stand to each other, so they are put out of each other's reach.
_BUILDINGS_APART_M = 20_000


class Floor(NamedTuple):
    """`plan` and the points on it are in meters from the lower left corner of its picture."""

    building: str
    plan: FloorPlan


class Site(NamedTuple):
    """A radio. `floor` is the key of its `Floor`, and `columns` are those of a site list."""

    place: str
    floor: str
    position: Position
    height: float | None
    columns: dict[str, Any]


def validated(model: type[Part], data: Any, label: str, findings: Findings) -> Part:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        for one in error.errors():
            key = tuple(one["loc"])
            cause = (
                "expected an object"
                if one["type"] == "model_type"
                else one["msg"].replace("Input", "it").replace("Field", "it is")
            )
            findings.add_at(f"{label}: {Findings().place(key)}" if key else label, cause)
        findings.abandon()


def as_graph(
    floors: dict[str, Floor],
    radios: Sequence[Site],
    form: str,
    label: str,
    options: GraphOptions,
    findings: Findings,
) -> Graph:
    if not radios:
        findings.fail_at(label, "it has no access point that stands on a floor plan")
    if (count := sum(len(floor.plan.walls) for floor in floors.values())) > MOST_WALLS:
        findings.fail_at(label, f"its {count:,} walls are over the limit of {MOST_WALLS:,}")
    for name in ("columns", "meters_per_unit", "ignore"):
        if getattr(options, name) is not None:
            findings.fail(("topology", name), f"does not apply to the format {form}")
    if strays := [
        one.columns["name"] for one in radios if _is_far_off(one, floors[one.floor].plan)
    ]:
        cause = f"{listing([*dict.fromkeys(strays)])} stands far outside its floor plan"
        findings.warn_at(label, f"{cause}; is its position in another unit?")
    used = {radio.floor for radio in radios}
    buildings = [*dict.fromkeys(floor.building for key, floor in floors.items() if key in used)]
    if buildings[1:]:
        cause = f"it does not say how {listing(buildings)} stand to each other"
        findings.warn_at(label, f"{cause}, so they are taken to be out of each other's reach")
    plans = {
        key: _moved(floor.plan, _BUILDINGS_APART_M * buildings.index(floor.building))
        for key, floor in floors.items()
        if floor.building in buildings
    }
    table = ObjectTable(
        [_row(one, plans[one.floor]) for one in radios], label, "topology", findings
    )
    columns = {"name": "name", "floor": "floor", "z": "z_m"}
    graph = sites.read(table, replace(options, columns=columns, header=True), form)
    # The columns were made here, and mean nothing to the user.
    findings.readings[-1] = FileReading(label, form)
    return replace(graph, floor_plans=tuple(plans.values()))


def _is_far_off(radio: Site, plan: FloorPlan) -> bool:
    """By more than half the plan's size."""
    sides = zip(radio.position, plan.size, strict=True)
    return any(side and abs(at - side / 2) > side for at, side in sides)


def _moved(plan: FloorPlan, east_m: float) -> FloorPlan:
    """With its walls where they lie among those of the other floors."""
    left, bottom = plan.corner[0] + east_m, plan.corner[1]
    walls = (
        Wall(plan.floor, (left + x, bottom + y), (left + to_x, bottom + to_y), losses)
        for _, (x, y), (to_x, to_y), losses in plan.walls
    )
    return plan._replace(corner=(left, bottom), walls=tuple(walls))


def _row(radio: Site, plan: FloorPlan) -> Record:
    x, y = (f"{corner + own:.3f}" for corner, own in zip(plan.corner, radio.position, strict=True))
    # Where no height is given, it hangs under a usual ceiling.
    height = 2.5 if radio.height is None else radio.height
    return radio.place, {"x_m": x, "y_m": y, "z_m": height, "floor": plan.floor, **radio.columns}
