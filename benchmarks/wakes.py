"""What one wake of a cell costs, with the medium's share, here and in the last release.

Three cells wake in every slot, in-process. Usage: python benchmarks/wakes.py
"""

import json
import statistics
import tempfile
from pathlib import Path

from measuring import RELEASE, measure

ROUNDS, SLOTS = 5, 100_000
POLICIES = """
import asyncio
import smilenet

class Slots(smilenet.SlotPolicy):
    def choose(self):
        return 1 + (int(self.radio.name) + self.radio.slot) % 5

    def observe(self, channel, rate, collided):
        pass

class Transmits(smilenet.Policy):
    async def run(self):
        while True:
            await self.radio.transmit(int(self.radio.name))

class Sleeps(smilenet.Policy):
    async def run(self):
        self.radio.tune(int(self.radio.name))
        while True:
            await asyncio.sleep(0.01)
"""
SCENARIO = {
    "topology": {"cells": 3, "generate": "ring"},
    "channels": {"count": 5, "means": {"uniform": [5, 100]}},
    "logs": False,
}


def microseconds(folder: Path, name: str, old: bool) -> float:
    policy = f"{folder}/wakes.py:{name}"
    words = "run", folder / "s.yaml", "--policy", policy, "--slots", SLOTS, "--in-process", "--json"
    seconds = json.loads(measure(*words, "--no-report", old=old).output)["wall_seconds"]
    return 1e6 * seconds / SLOTS / 3


def main(folder: Path) -> None:
    (folder / "wakes.py").write_text(POLICIES)
    (folder / "s.yaml").write_text(json.dumps(SCENARIO))
    # A cell of that release could not sleep, and woke only from a request.
    for name, before in (("Slots", "Slots"), ("Transmits", "Transmits"), ("Sleeps", "Transmits")):
        rounds = [
            (microseconds(folder, name, False), microseconds(folder, before, True))
            for _ in range(ROUNDS)
        ]
        now, then = map(statistics.median, zip(*rounds, strict=True))
        print(f"{name}: {now:.1f} us; {before} in {RELEASE}: {then:.1f} us; x{now / then:.2f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
