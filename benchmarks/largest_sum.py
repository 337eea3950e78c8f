"""smile-plus with `goal: sum`, on seeds from 1. Its constants were chosen on seeds from 1001.

Usage: python benchmarks/largest_sum.py [five|graphs|faults]... It prints the figures of its results
page. The parts take 1, 7 and 3 minutes on two cores.
"""

import random
import sys
from multiprocessing import Pool
from statistics import fmean
from unittest.mock import patch

from coordinator.planning import program
from coordinator.planning.best_plan import best_plan
from coordinator.scenario.load import load_scenario
from coordinator.truth.shared_world import world_of
from smilenet import run
from smilenet.sweeping.statistics import student

SUM = {"name": "smile-plus", "goal": "sum"}
# The instance of Shi, Xiong, Shen and Yang, "Heterogeneous Multi-player Multi-armed Bandits".
BEACON = [
    [0.5, 0.49, 0.39, 0.29, 0.5],
    [0.5, 0.49, 0.39, 0.29, 0.19],
    [0.29, 0.19, 0.5, 0.499, 0.39],
    [0.29, 0.49, 0.5, 0.5, 0.39],
    [0.49, 0.49, 0.49, 0.49, 0.5],
]


def summary(scenario):
    result = run(scenario, in_process=True)
    assert result.status == "complete", result.cause
    return result.summary


def geometric(cells, degree, channels, **keys):
    return {
        "slots": 10**6,
        "topology": {"cells": cells, "generate": "geometric", "degree": degree},
        "channels": {"count": channels, "means": {"uniform": [10, 100]}},
        "policy": SUM,
        **keys,
    }


def five(pool):
    for title, means in (("BEACON's", BEACON), ("drawn", {"uniform": [0, 1]})):
        for policy in (SUM, "smile-plus"):
            scenario = {
                "slots": 10**6,
                "topology": {"cells": 5, "generate": "complete"},
                "channels": {"model": "bernoulli", "count": 5, "means": means},
                "policy": policy,
            }
            runs = pool.map(summary, [scenario | {"seed": seed} for seed in range(1, 51)])
            regrets = [one["regret_against_best"] for one in runs]
            mean, _, high = student(regrets)
            messages, size = (
                fmean(one[key] for one in runs) for key in ("messages", "message_bytes")
            )
            print(
                f"{title}, {policy}: {mean:,.0f} ± {high - mean:,.0f}, worst {max(regrets):,.0f}; "
                f"{messages:,.0f} messages, {size:,.0f} bytes",
                flush=True,
            )


def shares(scenario):
    """Of the proven best sum, which the solver gets all the work that it needs for."""
    world = world_of(load_scenario(scenario))
    with patch.multiple(program, _NODES=10**6, _MOST_ENTRIES=10**9, _MOST_FRACTIONS=10**9):
        best = best_plan(world, world.stable_allocation())
    assert best.is_exact
    found = summary(scenario)
    return (
        found["final_sum_rate"] / best.measure,
        found["stable_sum_rate"] / best.measure,
        found["best_sum_rate"] / best.measure,
        found["messages"] / len(best.rates),
    )


def graphs(pool):
    for degree, channels in ((4, 3), (6, 6), (8, 4)):
        for cells, seeds in ((60, 10), (400, 2)):
            scenarios = [geometric(cells, degree, channels, seed=1 + at) for at in range(seeds)]
            ours, stable, yardstick, messages = zip(*pool.map(shares, scenarios, 1), strict=True)
            percents = fmean(ours), min(ours), fmean(stable), fmean(yardstick)
            row = cells, degree, channels, seeds, *(f"{share:.1%}" for share in percents)
            print(*row, f"{fmean(messages):,.0f}", sep=" | ", flush=True)


def faulty(seed):
    draw = random.Random(seed)
    restarts = [{"at": draw.randint(1, 150_000), "restart": draw.randint(1, 12)} for _ in range(5)]
    radio = {"clock": {"drift_ppm": 100}, "discovery": {"beacon": 10, "misses": 12}}
    keys = {"seed": seed, "slots": 200_000, "links": {"loss": 0.3}, "radio": radio}
    return summary(geometric(12, 4, 4, events=restarts, **keys))


def faults(pool):
    runs = pool.map(faulty, range(1, 101))
    ends = [one["share_of_best"] for one in runs]
    print(
        f"{sum(not one['colliding'] for one in runs)} of 100 end with no collision, at "
        f"{fmean(ends):.1%} of the best plan, and the worst at {min(ends):.1%}; "
        f"{fmean(one['collisions'] for one in runs):,.0f} collided cell-slots in a run"
    )


if __name__ == "__main__":
    with Pool() as workers:
        for part in (five, graphs, faults):
            if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
                part(workers)
