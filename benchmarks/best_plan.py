"""How near the searches for the best plan come, what they cost, and what traffic costs.

It prints figures of docs/results/deployed.md and speed.md. Times are processor seconds.
"""

import math
import time
from statistics import fmean
from unittest.mock import patch

from deployed import LAYOUTS, layout

import smilenet
from coordinator.scenario.load import load_scenario
from coordinator.scoring.best import conflict_free, program, sharing
from coordinator.scoring.best.merit import geometric_mean
from coordinator.scoring.best.plan import best_plan
from coordinator.scoring.shared_world import world_of

SHARE = {"physical.access": "share"}


def graph(cells, degree, channels):
    return {
        "topology": {"cells": cells, "generate": "geometric", "degree": degree},
        "channels": {"count": channels, "means": {"uniform": [10, 100]}},
    }


def search(source, seed=1):
    """The plan's worth, whether it is exact, and the time that it took."""
    scenario = load_scenario(source, {"seed": seed} | (SHARE if "physical" in source else {}))
    world = world_of(scenario)
    world.rates(stable := world.stable_allocation())
    began = time.process_time()
    best = best_plan(world, stable)
    worth = (geometric_mean if scenario.physical else math.fsum)(best.rates)
    return worth, best.is_exact, time.process_time() - began


def main():
    for title, sources in (("8 to 20", [*LAYOUTS.values()][:8]), ("100", [layout(100, 32, 3)])):
        found = [search(source) for source in sources]
        with patch.multiple(sharing, _LEAST_WORK=400_000):
            ratios = [one[0] / search(s)[0] for one, s in zip(found, sources, strict=True)]
        seconds = max(one[2] for one in found)
        print(f"{title} cells: {fmean(ratios):.1%} of a longer search; at most {seconds:.2f} s")
    found = [search(graph(100, 6, 4), seed) for seed in range(1, 11)]
    print(
        f"graphs of 100: {sum(f[1] for f in found)} of 10 exact; {max(f[2] for f in found):.2f} s"
    )
    rough = search(graph(400, 5, 4))
    with (
        patch.multiple(conflict_free, _SOLVER_CELLS=400),
        patch.multiple(program, _MOST_FRACTIONS=10**6),
    ):
        most = search(graph(400, 5, 4))
    print(f"a graph of 400: {rough[0] / most[0]:.1%} of the solver's, exact: {most[1]}")
    print(f"a graph of 10,000: {search(graph(10_000, 10, 4))[2]:.2f} s")
    print(f"500 dense radios: {search(layout(500, 25, 3))[2]:.2f} s")
    began = time.process_time()
    smilenet.run("paper-fig14", policy="oracle", in_process=True)
    print(f"paper-fig14, 10^7 cell-slots with traffic: {time.process_time() - began:.1f} s")


if __name__ == "__main__":
    main()
