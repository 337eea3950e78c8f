"""Allocation by messages over bad links on 1,000 random networks, and the change of topology."""

import itertools
import random
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import smilenet
from smilenet.reading.folder import Run
from smilenet.reading.verify import verify

BAD_LINKS = {"loss": 0.3, "duplication": 0.3, "reordering": 0.3, "jitter": 2}


def over_bad_links(seed: int) -> tuple[bool, bool, bool]:
    """Constant rates, so that the estimates are the same with and without loss."""
    rng = random.Random(seed)
    cells, channels, density = rng.randint(2, 20), rng.randint(1, 6), rng.uniform(0.1, 0.8)
    pairs = itertools.combinations(range(1, cells + 1), 2)
    means = [[rng.randint(1, 50) for _ in range(channels)] for _ in range(cells)]
    scenario = {
        "seed": seed,
        "slots": 20_000,
        "topology": {"cells": cells, "edges": [pair for pair in pairs if rng.random() < density]},
        "channels": {"model": "constant", "means": means},
        "policy": {"name": "smile", "allocation": "messages", "kappa": 0, "floor": 0},
    }
    clean = smilenet.run(scenario, in_process=True)
    with tempfile.TemporaryDirectory() as folder:
        lossy = smilenet.run(scenario, overrides={"links": BAD_LINKS}, out=folder, in_process=True)
        rules = verify(Run(Path(folder))).values()
        sound = not any(rule.broken or rule.notes for rule in rules)
    return lossy.allocations == 1, sound, lossy.allocation == clean.allocation


def follows_the_change(seed: int) -> bool:
    runs = (
        smilenet.run("paper-topology-change", seed=seed, slots=slots, in_process=True)
        for slots in (199_999, 1_000_000)
    )
    return [list(run.allocation.values()) for run in runs] == [[2, 3, 1, 2, 3], [2, 1, 3, 2, 3]]


def main() -> None:
    with ProcessPoolExecutor() as pool:
        ended, sound, same = map(sum, zip(*pool.map(over_bad_links, range(1, 1001)), strict=True))
        print(f"of 1,000 networks: {ended} ended, {sound} had no conflict, {same} matched")
        right = sum(pool.map(follows_the_change, range(1, 101)))
        print(f"paper-topology-change: right before and after the change in {right} of 100 seeds")


if __name__ == "__main__":
    main()
