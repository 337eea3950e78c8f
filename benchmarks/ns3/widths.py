"""Wide and adjacent channels against ns-3's spectrum model, for docs/results/ns3.md.

With names of sets as arguments, it first measures those anew, as compare.py does.
"""

import json
import math
import random
import subprocess
import sys
import tempfile
from itertools import product

from compare import KEYS, cases, measure, row, saturated, scenario


def case(cells, stations, plan, down=None):
    one = saturated(cells, stations, plan, "ideal")
    return one | {"down": down or one["down"]}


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


def near(rng, cell):
    (x, y), away, angle = cell, rng.uniform(3, 12), rng.uniform(0, math.tau)
    return [round(x + away * math.cos(angle), 1), round(y + away * math.sin(angle), 1)]


def mixed():
    """Six cells, each on any of these channels."""
    rng, channels = random.Random(31), ["36", "40", "44", "48", "36/40", "44/40", "36/80"]
    for _ in range(8):
        cells = [[round(rng.uniform(0, 80), 1) for _ in "xy"] for _ in range(6)]
        stations = [near(rng, cell) for cell in cells]
        yield case(cells, stations, [rng.choice(channels) for _ in cells])


def plans():
    """What `smilenet plan` recommends on five layouts. The last two have a load."""
    rng = random.Random(32)
    for count, side, clients in ((4, 70, 1), (6, 50, 2), (8, 110, 1), (6, 80, 3), (10, 70, 1)):
        cells = [[round(rng.uniform(0, side), 1) for _ in "xy"] for _ in range(count)]
        stations = [[near(rng, cell) for _ in range(clients)] for cell in cells]
        down = [[rng.randint(20, 250) // clients for _ in own] for own in stations]
        one = case(
            cells, stations, ["36"] * count, down if side in (80, 70) and count > 4 else None
        )
        keys = scenario(one) | {"channels": {"wifi": "36-64", "widths": [20, 40, 80, 160]}}
        with tempfile.NamedTemporaryFile("w", suffix=".yaml") as file:
            print(json.dumps(keys), file=file, flush=True)
            words = [sys.executable, "-m", "smilenet", "plan", file.name, "--json"]
            found = json.loads(subprocess.check_output(words))
        yield one | {"plan": [*found["plan"].values()], "promised": found["after"]["sum_rate"]}


SETS = {"lone": lone, "pairs": pairs, "mixed": mixed, "plans": plans}


if __name__ == "__main__":
    for name in sys.argv[1:]:
        measure(f"wide-{name}", SETS[name](), ["standard"] if name == "plans" else KEYS)
    for name in ("lone", "pairs", "mixed"):
        print(row(f"wide-{name}"))
    for one in cases("wide-plans"):
        delivered = sum(one["standard_mbps"])
        print(f"promised {one['promised']:.0f}, delivered {delivered:.0f}", *one["plan"])
