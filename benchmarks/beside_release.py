"""Each kind of work, by this checkout and by the last release. It takes about ten minutes.

The two run at the same time, so that they meet the same load on the machine. Work that uses all
cores takes turns instead. Usage: python benchmarks/beside_release.py [TITLE...]
"""

import json
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from deployed import layout
from measuring import RELEASE, Cost, beside, measure, source
from speed import CITY_CHANNELS, churning

ROUNDS = 3
SELFISH = {
    "slots": 100_000,
    "topology": {"cells": 3, "generate": "complete"},
    "channels": {"model": "bernoulli", "means": [0.1, 0.3, 0.5, 0.7, 0.9]},
    "policy": {"name": "selfish", "index": "ucb"},
}
FILES = {
    "selfish.yaml": SELFISH,
    "churn.yaml": churning(30) | {"policy": "smile-plus"},
    "city.yaml": {
        "slots": 10**6,
        "topology": {"cells": 200, "generate": "geometric"},
        "channels": CITY_CHANNELS,
    },
    "frames.yaml": layout(12, 22, 3) | {"slots": 100_000, "policy": "smile-plus"},
    "crowd.yaml": layout(100, 32, 3),
    "sites.yaml": {"topology": {"file": "sites.csv", "range_m": 40}, "channels": CITY_CHANNELS},
}
ON_ONE_CORE = {
    "help": "--help",
    "paper-100x50": "run paper-100x50 --in-process",
    "paper-100x100": "run paper-100x100 --in-process",
    "slot by slot": "run selfish.yaml --in-process",
    "churn": "run churn.yaml --in-process",
    "200 cells": "run city.yaml --in-process",
    "frames": "run frames.yaml --in-process",
    "best plan": "inspect crowd.yaml",
    "site list": "inspect sites.yaml",
}
ON_ALL_CORES = {
    "processes": "run paper-3x5",
    "50 processes": "run paper-50x50",
    "sweep": "sweep paper-3x5 --policy smile,smile-plus --seeds 10",
}


def compare(command: str, folder: Path, at_once: int) -> str:
    """The middle of the rounds, by the ratio of the two times."""
    words = [folder / word if word in FILES else word for word in command.split()]
    rounds: list[list[Cost]] = []
    with ThreadPoolExecutor(at_once) as pool:
        for _ in range(ROUNDS):
            rounds.append([*pool.map(lambda old: measure(*words, old=old), (False, True))])
    rounds.sort(key=lambda pair: pair[0].seconds / pair[1].seconds)
    return beside(*rounds[ROUNDS // 2])


def main(folder: Path) -> None:
    for name, scenario in FILES.items():
        (folder / name).write_text(json.dumps(scenario))
    rows = (f"s{n},{30 * (n % 150)},{30 * (n // 150)}\n" for n in range(20_000))
    (folder / "sites.csv").write_text("name,x,y\n" + "".join(rows))
    for old in (False, True):
        source(old)
    for commands, at_once in ((ON_ONE_CORE, 2), (ON_ALL_CORES, 1)):
        for title, command in commands.items():
            if title in sys.argv[1:] or not sys.argv[1:]:
                print(f"{title}: {compare(command, folder, at_once)}", flush=True)
    if "hunt" in sys.argv[1:] or not sys.argv[1:]:
        words = "hunt", "smile-plus", "--seconds", 15, "--json"
        runs = [json.loads(measure(*words, old=old).output)["runs"] for old in (False, True)]
        print(f"hunt: {runs[0]:,} runs in 15 s; {RELEASE} {runs[1]:,}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
