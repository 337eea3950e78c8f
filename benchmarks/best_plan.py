"""How near the searches for the best plan come, what they cost, and what traffic costs.

It prints figures of docs/results/deployed.md and speed.md. Times are processor seconds. The part
`small` takes 10 minutes, `large` 30 and `graphs` 2.
"""

import math
import sys
import time
from statistics import fmean
from unittest.mock import patch

from deployed import WIDE, layout

import smilenet
from coordinator.planning import conflict_free, exhaustive, program, search
from coordinator.planning.best_plan import best_plan
from coordinator.planning.merit import geometric_mean
from coordinator.scenario.load import load_scenario
from coordinator.truth import shared_world
from coordinator.truth.shared_world import world_of

FAR = {"shadowing_db": 5, "station_m": {"uniform": [3, 12]}}
SMALL = {
    "9 cells, 3 channels": layout(9, 22, 3, **FAR),
    "6 cells, 3 channels that leak": layout(6, 15, {"wifi": "36-44"}, **FAR),
    "4 cells, 7 channels of three widths": layout(4, 22, WIDE | {"wifi": "36-48"}, **FAR),
}
LARGE = {
    "3 channels": layout(100, 32, 3),
    "3 channels, `share`": layout(100, 32, 3, access="share"),
    "4 channels, dense, 3 stations each": layout(100, 20, 4, clients=3, **FAR),
    "14 channels of three widths": layout(100, 25, WIDE, **FAR),
}


def graph(cells, degree, channels):
    return {
        "topology": {"cells": cells, "generate": "geometric", "degree": degree},
        "channels": {"count": channels, "means": {"uniform": [10, 100]}},
    }


def measured(source, seed=1):
    """The plan's worth, whether it is exact, and the time that it took."""
    scenario = load_scenario(source, {"seed": seed})
    world = world_of(scenario)
    world.rates(stable := world.stable_allocation())
    began = time.process_time()
    best = best_plan(world, stable)
    worth = (geometric_mean if scenario.physical else math.fsum)(best.rates)
    return worth, best.is_exact, time.process_time() - began


def small():
    for title, source in SMALL.items():
        shares = []
        for seed in range(11, 16):
            found = measured(source, seed)[0]
            with (
                patch.multiple(exhaustive, _MOST_PLAYED=10**4),
                patch.object(shared_world, "_answers", {}),
            ):
                shares.append(found / measured(source, seed)[0])
        print(f"| {title} | {fmean(shares):.1%} | {min(shares):.1%} |", flush=True)


def large():
    for title, source in LARGE.items():
        worth, _, seconds = measured(source, 11)
        with patch.multiple(search, _WORK=20 * search._WORK):
            print(
                f"| {title} | {worth / measured(source, 11)[0]:.1%} | {seconds:.0f} s |", flush=True
            )


def graphs():
    found = [measured(graph(100, 6, 4), seed) for seed in range(1, 11)]
    print(
        f"graphs of 100: {sum(f[1] for f in found)} of 10 exact; {max(f[2] for f in found):.2f} s"
    )
    rough = measured(graph(400, 5, 4))
    with (
        patch.multiple(conflict_free, _SOLVER_CELLS=400),
        patch.multiple(program, _MOST_FRACTIONS=10**6),
    ):
        most = measured(graph(400, 5, 4))
    print(f"a graph of 400: {rough[0] / most[0]:.1%} of the solver's, exact: {most[1]}")
    print(f"a graph of 10,000: {measured(graph(10_000, 10, 4))[2]:.2f} s")
    print(f"500 dense radios: {measured(layout(500, 25, 3, access='share'))[2]:.2f} s")
    began = time.process_time()
    smilenet.run("paper-fig14", policy="oracle", in_process=True)
    print(f"paper-fig14, 10^7 cell-slots with traffic: {time.process_time() - began:.1f} s")


if __name__ == "__main__":
    for part in sys.argv[1:]:
        {"small": small, "large": large, "graphs": graphs}[part]()
