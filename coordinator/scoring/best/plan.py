"""The best plan of a network as it now is."""

import math
from typing import NamedTuple

from coordinator.scoring.best.conflict_free import largest_sum
from coordinator.scoring.best.merit import geometric_mean, merits
from coordinator.scoring.best.sharing import best_sharing
from coordinator.scoring.oracle import World
from coordinator.scoring.shared_world import SharedWorld


class BestPlan(NamedTuple):
    """Unless `is_exact`, it is the best that a search found, and a better one may exist."""

    allocation: list[int]
    rates: list[float]
    is_exact: bool


def best_plan(world: World, stable: list[int]) -> BestPlan:
    """`stable` is the world's stable allocation with no preference, where a search may start."""
    if isinstance(world, SharedWorld):
        allocation, is_exact = best_sharing(world.field, world.absent, stable)
    else:
        weights = merits(world.means) if world.is_physical else world.means.copy()
        weights[list(world.absent)] = 0
        allocation, is_exact = largest_sum(weights, world.neighbors, stable)
    return BestPlan(allocation, world.rates(allocation), is_exact)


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


def standing(rates: list[float], best: BestPlan, world: World) -> dict[str, object]:
    """How the cells' rates compare with it, by the measure that it was chosen for."""
    measure = geometric_mean if world.is_physical else math.fsum
    own, most = measure(world.present(rates)), measure(world.present(best.rates))
    return {
        "geometric_mean": own if world.is_physical else None,
        "share_of_best": (own or 0.0) / most if most else None,
    }
