"""Which cells go on which map, and where on it."""

import math
from collections import defaultdict
from collections.abc import Sequence
from heapq import nsmallest
from typing import NamedTuple

from formats.graph import FloorPlan, Graph, Position
from smilenet.page.layout import lay_out
from smilenet.plans.present import Present

# Without positions, a device is drawn near so many of those that it hears best.
_LINKS = 3


class View(NamedTuple):
    """`places` has those of all bands, so that the maps of one floor are alike."""

    title: str
    places: dict[int, Position]
    floor_plan: FloorPlan | None = None
    is_to_scale: bool = True


def views_of(present: Present) -> list[View]:
    """From the lowest floor up."""
    physical, graph = present.physical, present.scenario.graph
    if physical.path_loss.model == "measured" and not graph.positions:
        return [View("", _by_levels(present), is_to_scale=False)]
    places = [(x, y) for x, y, _ in physical.positions]
    floors = graph.floors or [0.0] * len(places)
    if physical.path_loss.has_floors and not graph.floors:
        floors = [z // physical.path_loss.floor_m for _, _, z in physical.positions]
    views: dict[tuple[float, Position], View] = {}
    for cell, (place, floor) in enumerate(zip(places, floors, strict=True)):
        plan = _floor_plan_at(graph.floor_plans, floor, place)
        title = plan.name if plan else f"floor {floor:g}" if len({*floors}) > 1 else ""
        key = floor, plan.corner if plan else (0, 0)
        views.setdefault(key, View(title, {}, plan)).places[cell] = place
    return [views[key] for key in sorted(views)]


def _floor_plan_at(plans: Sequence[FloorPlan], floor: float, place: Position) -> FloorPlan | None:
    """Several buildings may have a floor of that number."""
    alike = (plan for plan in plans if plan.floor == floor)
    return min(alike, key=lambda plan: math.dist(plan.corner, place), default=None)


def _by_levels(present: Present) -> dict[int, Position]:
    names = [*map(present.device_of, range(len(present.names)))]
    devices = {name: at for at, name in enumerate(dict.fromkeys(names))}
    losses = defaultdict[int, dict[int, float]](dict)
    for sender, receiver, loss in present.physical.path_loss.losses:
        one, other = devices[names[int(sender)]], devices[names[int(receiver)]]
        if one != other:
            losses[one][other] = min(loss, losses[one].get(other, loss))
    links = [
        (one, to)
        for one, own in losses.items()
        for to in nsmallest(_LINKS, own, key=own.__getitem__)
    ]
    places = lay_out(Graph(tuple(devices), tuple(sorted(links))))
    return {cell: places[devices[name]] for cell, name in enumerate(names)}
