"""Each group's own figures, since one group's gain may hide another's loss in the sum."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from coordinator.scenario.load import Scenario
from wire.messages.session import Totals


class Accounts:
    """Each cell's part of the run's regret, of its cell regret, and of its collisions."""

    def __init__(self, cells: int) -> None:
        self.regrets, self.shortfalls = np.zeros((2, cells))
        self.collided = [0] * cells
        # Each cell's rate in the stable allocation that the run is now scored against.
        self.dues: Sequence[float] = [0.0] * cells


def group_figures(
    scenario: Scenario, accounts: Accounts, totals: Totals | None, outcome: dict[str, Any]
) -> dict[str, dict[str, Any]]:
    """A figure with the name of one of the whole run's is the group's part of that."""
    mix, slots, figures = scenario.mix, outcome["slots"], {}
    for name, group in mix.groups.items():
        names = [scenario.graph.cells[cell] for cell in group.cells]
        rates = [outcome["cell_rates"][cell] for cell in names]
        mean = _sum(totals.cell_earned, group.cells) / slots if totals and slots else None
        upgrades = (one.name for cell in group.cells for one in mix.upgrades.get(cell, ()))
        own = figures[name] = {
            "cells": names,
            "policy": mix.policy_of(name).name,
            "later_policies": list(dict.fromkeys(upgrades)),
            "mean_cell_rate": mean / len(names) if names and mean is not None else None,
            "final_cell_rate": math.fsum(rates) / len(names) if names else None,
            "worst_rate": min(rates, default=None),
            "mean_sum_rate": mean,
            "final_sum_rate": math.fsum(rates),
            "stable_sum_rate": _sum(accounts.dues, group.cells),
            "regret": _sum(accounts.regrets, group.cells),
            "cell_regret": _sum(accounts.shortfalls, group.cells),
            "collisions": sum(accounts.collided[cell] for cell in group.cells),
            "retunes": totals and sum(totals.retunes[cell] for cell in group.cells),
        }
        if queues := outcome.get("cell_traffic"):
            for key in ("throughput", "arrived", "delivered", "dropped"):
                own[key] = sum(queues[cell][key] for cell in names)
    return figures


def _sum(values: Any, cells: Sequence[int]) -> float:
    return math.fsum(values[cell] for cell in cells)
