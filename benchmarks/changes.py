"""What smile-plus pays for watching for changes, and how soon it notices one.

It prints the tables of docs/results/deployed.md, on seeds from 1.
"""

import json
import statistics
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from hard_cases import CASES

import smilenet

STEADY = {
    **{f"paper-{name}": (f"paper-{name}", {}) for name in ("3x5", "5x3", "gilbert-elliott")},
    **{name: (name, {}) for name in ("paper-gaussian", "paper-fig13", "office-trace")},
    "wifi-apartments under `collide`": (
        "wifi-apartments",
        {"physical.access": "collide", "slots": 10**5},
    ),
    **dict([*CASES.items()][:5]),
}
MOVES_AT = 100_000


def cell_regret(scenario, overrides, notice, seed):
    policy = {"name": "smile-plus", "notice": notice}
    options = {"seed": seed, "policy": policy, "overrides": overrides, "in_process": True}
    return smilenet.run(scenario, **options).cell_regret


def slots_to_leave(access, duty, seed):
    """A lone cell that fades, whose other channel has a quieter network. None if it stays."""
    old = {"position": [0, 6], "channel": 2, "duty": 0.15}
    scenario = {
        "slots": 2 * MOVES_AT,
        "topology": {"positions": [[0, 0]]},
        "channels": {"count": 2},
        "physical": {"access": access, "fading": {"doppler_hz": 2}, "station_m": 15}
        | {"outside": [old]},
        "events": [{"at": MOVES_AT, "outside": [old, old | {"channel": 1, "duty": duty}]}],
        "policy": "smile-plus",
    }
    with tempfile.TemporaryDirectory() as folder:
        result = smilenet.run(scenario, seed=seed, in_process=True, out=folder)
        lines = map(json.loads, Path(folder, "logs/cell-1.jsonl").read_text().splitlines())
        left = [x["slot"] for x in lines if x["event"] == "commit" and x["channel"] == 2]
    later = [slot - MOVES_AT for slot in left if slot > MOVES_AT]
    return later[0] if later and result.allocation["1"] == 2 else None


def main():
    with ProcessPoolExecutor() as pool:
        for title, case in STEADY.items():
            seeds = range(1, 101 if "10^9" in title else 21)
            on, off = (sum(pool.map(partial(cell_regret, *case, n), seeds)) for n in (True, False))
            print(f"| {title} | {len(seeds)} | {on / off:.2f} |", flush=True)
        for access in ("frames", "collide"):
            for duty in (0.3, 0.6):
                found = list(pool.map(partial(slots_to_leave, access, duty), range(1, 21)))
                left = [slots for slots in found if slots]
                times = f"{statistics.median(left):,.0f} | {max(left):,}"
                print(f"| `{access}` | {duty:.0%} | {len(left)} of 20 | {times} |", flush=True)


if __name__ == "__main__":
    main()
