"""How soon the hunt finds each planted bug, and whether it blames a sound policy.

It prints the tables of docs/results/faults.md. Give `planted` or `sound` for only one of them.
"""

import os
import sys
import tempfile
from pathlib import Path

import smilenet

sys.path.insert(0, str(Path(__file__).resolve().parent.parent / "tests"))
from planted import BUGS, SOUND, plant

SEEDS = range(11, 14)
POLICIES = [
    f"{SOUND}:Claims",
    "smile",
    {"name": "smile", "allocation": "messages"},
    "smile-plus",
    {"name": "smile", "interrupts": "neighbors"},
]


def planted() -> None:
    for name in BUGS:
        hunts = [smilenet.hunt(plant(name), seed=seed, seconds=60) for seed in SEEDS]
        failures = [failure for hunt in hunts for failure in hunt.failures]
        sizes = [max((getattr(f, key) for f in failures), default=0) for key in ("cells", "events")]
        print(name, [len(hunt.failures) for hunt in hunts], *sizes, flush=True)


def sound() -> None:
    for policy in POLICIES:
        print(policy, smilenet.hunt(policy, seed=SEEDS[0], seconds=600), flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for part in sys.argv[1:] or ("planted", "sound"):
            {"planted": planted, "sound": sound}[part]()
