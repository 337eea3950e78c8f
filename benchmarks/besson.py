"""MCTopM and Selfish beside the table in chapter 5 of Besson's thesis (1,000 runs there).

Nine Bernoulli channels, full interference, 10,000 slots. Usage: python besson.py [POLICY]
"""

import math
import statistics
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

import smilenet

SLOTS = 10_000
# By the number of players, since runs with more take longer.
RUNS = {3: 400, 6: 60, 9: 60}
PUBLISHED = {
    ("selfish", 3): (243, 31),
    ("selfish", 6): (743, 113),
    ("selfish", 9): (3005, 492),
    ("mctopm", 3): (248, 40),
    ("mctopm", 6): (410, 54),
    ("mctopm", 9): (42, 10),
}


def regret(policy: str, players: int, seed: int) -> float:
    """In the thesis, a channel has one draw in each slot for all players, as a trace has."""
    draws = np.random.default_rng(seed).random((SLOTS, 9)) < np.arange(1, 10) / 10
    with tempfile.TemporaryDirectory() as folder:
        np.save(trace := Path(folder, "draws.npy"), draws.astype(np.uint8))
        scenario = {
            "slots": SLOTS,
            "topology": {"cells": players, "generate": "complete"},
            "channels": {"model": "trace", "file": str(trace)},
        }
        return smilenet.run(scenario, policy=policy, seed=seed, in_process=True).regret


if __name__ == "__main__":
    for (policy, players), (mean, deviation) in PUBLISHED.items():
        if sys.argv[1:] and policy not in sys.argv:
            continue
        with ProcessPoolExecutor() as pool:
            seeds = range(1001, 1001 + RUNS[players])
            regrets = list(pool.map(partial(regret, policy, players), seeds))
        ours, spread = statistics.fmean(regrets), statistics.stdev(regrets)
        z = (ours - mean) / math.sqrt(spread**2 / len(regrets) + deviation**2 / 1000)
        print(
            f"{policy} {players}: {ours:.0f} ± {spread:.0f} for {mean} ± {deviation}; z {z:.1f}",
            flush=True,
        )
