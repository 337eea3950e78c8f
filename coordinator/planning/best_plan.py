"""The best plan of a network as it now is."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coordinator.planning.conflict_free import largest_sum
from coordinator.planning.merit import geometric_mean, merits
from coordinator.planning.search import best_sharing
from coordinator.truth.shared_world import SharedWorld
from coordinator.truth.world import World
from wire.messages.physical import FLOOR_MBPS
from wire.progress import long_step


class BestPlan(NamedTuple):
    """Unless `is_exact`, it is the best that a search found, and a better one may exist."""

    allocation: list[int]
    rates: list[float]
    is_exact: bool
    # By which it was chosen. It is 0 if the plan earns nothing.
    measure: float
    # Whether it leaves a cell that is switched on with nothing.
    starves: bool


def best_plan(world: World, stable: list[int]) -> BestPlan:
    """`stable` is the stable allocation with no preference, where a graph's search starts."""
    if isinstance(world, SharedWorld):
        allocation, is_exact = best_sharing(world)
    else:
        weights = merits(world.means) if world.is_physical else world.means.copy()
        weights[list(world.absent)] = 0
        with long_step("searching for the best plan"):
            allocation, is_exact = largest_sum(weights, world.neighbors, stable)
        allocation = world.usable(allocation)
    rates = world.final_rates(allocation)
    wanting = np.where(world.offered < FLOOR_MBPS, math.inf, rates).tolist()
    starves = min(world.present(wanting), default=math.inf) < FLOOR_MBPS
    return BestPlan(allocation, rates, is_exact, measure(rates, world), starves)


def measure(rates: Sequence[float], world: World) -> float:
    """What a plan is chosen by: on a physical radio the geometric mean, and else the sum."""
    present = world.present(rates)
    # The floor under each cell's rate must not make something of nothing.
    if world.is_physical and any(present):
        return geometric_mean(present) or 0.0
    return math.fsum(present)


def is_yardstick(best: BestPlan, world: World, is_hopping: bool) -> bool:
    """Cells that hop beat the geometric mean of a plan with silent cells, however badly they do."""
    return not (is_hopping and world.is_physical and best.starves)


def figures(best: BestPlan, world: World) -> dict[str, object]:
    """What `inspect` and the summary say of it."""
    held = zip(world.cells, best.allocation, strict=True)
    return {
        "best_allocation": {name: channel or None for name, channel in held},
        "best_sum_rate": math.fsum(best.rates),
        "best_geometric_mean": geometric_mean(world.present(best.rates))
        if world.is_physical
        else None,
        "best_is_exact": best.is_exact,
    }


def share_of(best: BestPlan, rates: list[float], world: World, is_hopping: bool) -> float | None:
    has_share = best.measure and is_yardstick(best, world, is_hopping)
    return measure(rates, world) / best.measure if has_share else None
