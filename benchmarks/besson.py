"""MCTopM and Selfish beside the table in chapter 5 of Besson's thesis (1,000 runs there).

Nine Bernoulli channels, full interference, 10,000 slots. Usage: python besson.py [POLICY]
"""

import math
import statistics
import sys

from smilenet.sweeping.jobs import Job, plan_arms
from smilenet.sweeping.local import run_locally

# By the number of players, since runs with more take longer.
RUNS = {3: 200, 6: 60, 9: 60}
PUBLISHED = {
    ("selfish", 3): (243, 31),
    ("selfish", 6): (743, 113),
    ("selfish", 9): (3005, 492),
    ("mctopm", 3): (248, 40),
    ("mctopm", 6): (410, 54),
    ("mctopm", 9): (42, 10),
}

if __name__ == "__main__":
    for (policy, players), (mean, deviation) in PUBLISHED.items():
        if sys.argv[1:] and policy not in sys.argv:
            continue
        scenario = {
            "slots": 10_000,
            "topology": {"cells": players, "generate": "complete"},
            "channels": {"model": "bernoulli", "means": [n / 10 for n in range(1, 10)]},
        }
        (arm,), _ = plan_arms([scenario], {policy: policy}, {}, {})
        jobs = [Job(arm, seed) for seed in range(1, RUNS[players] + 1)]
        regrets = [outcome["regret"] for _, outcome in run_locally(jobs, None)]
        ours, spread = statistics.fmean(regrets), statistics.stdev(regrets)
        z = (ours - mean) / math.sqrt(spread**2 / len(jobs) + deviation**2 / 1000)
        print(
            f"{policy} {players}: {ours:.0f} ± {spread:.0f} for {mean} ± {deviation}; z {z:.1f}",
            flush=True,
        )
