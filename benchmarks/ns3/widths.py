"""Wide and adjacent channels against ns-3's spectrum model, for docs/results/ns3.md.

With names of sets as arguments, it first measures those anew, as compare.py does.
"""

import json
import math
import random
import sys
import tempfile
from itertools import product

from compare import HERE, build, replay

DBM = 16.0206


def case(cells, stations, plan, down=None):
    stations = [own if isinstance(own[0], list) else [own] for own in stations]
    return {
        "rate": "ideal",
        "cells": cells,
        "tx_dbm": [DBM] * len(cells),
        "plan": plan,
        "stations": stations,
        "down": down or [[None] * len(own) for own in stations],
        "up": [[0] * len(own) for own in stations],
    }


def lone():
    for channel, meters in product(("36", "36/40", "36/80", "36/160"), (2, 6, 12, 18, 24, 36)):
        yield case([[0, 0]], [[meters, 0]], [channel])


def pairs():
    """One primary; a primary in the other's secondary; and channels that only touch."""
    plans = (
        *(("36/40", "36"), ("36/80", "36/40"), ("36/80", "36/80")),
        *(("36/40", "40"), ("36/80", "44/40"), ("36/80", "48"), ("36/40", "40/40")),
        *(("36", "40"), ("36/40", "44/40")),
    )
    for plan, meters in product(plans, (4, 15, 32, 60)):
        yield case([[0, 0], [meters, 0]], [[0, 4], [meters, -4]], list(plan))


def mixed():
    """Six cells, each on any of these channels."""
    rng, channels = random.Random(31), ["36", "40", "44", "48", "36/40", "44/40", "36/80"]
    for _ in range(8):
        cells = [[round(rng.uniform(0, 80), 1) for _ in "xy"] for _ in range(6)]
        turns = [(rng.uniform(3, 12), rng.uniform(0, math.tau)) for _ in cells]
        stations = [
            [round(x + away * math.cos(angle), 1), round(y + away * math.sin(angle), 1)]
            for (x, y), (away, angle) in zip(cells, turns, strict=True)
        ]
        yield case(cells, stations, [rng.choice(channels) for _ in cells])


SETS = {"lone": lone, "pairs": pairs, "mixed": mixed}


def measure(name):
    with tempfile.TemporaryDirectory() as folder, open(HERE / f"wide-{name}.jsonl", "w") as file:
        program = build("wlan", folder)
        for one in SETS[name]():
            mbps = [round(rate, 2) for rate in replay(program, one)]
            print(json.dumps(one | {"mbps": mbps}), file=file, flush=True)


if __name__ == "__main__":
    for name in sys.argv[1:]:
        measure(name)
