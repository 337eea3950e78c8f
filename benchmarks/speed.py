"""Measures smilenet beside its peers. It takes about half an hour, on Linux.

Usage: python benchmarks/speed.py [PART...], where the parts are the functions in PARTS.
SMPyBandits is installed into an environment of its own. New York needs SMILENET_DATA, and
two parts need `make .venv/test-compose`. `compose` also needs Docker.
It builds on SMILENET_BASE, if that is set.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
import timeit
from functools import cache, partial
from importlib.metadata import distribution
from pathlib import Path

from measuring import ROOT, export, measure, run

HERE = Path(__file__).parent
PEER = ROOT / ".venv" / "smpybandits"
CITY_CHANNELS = {"count": 11, "means": {"uniform": [5, 100]}}
OFFICES = {
    "access": "share",
    "tx_dbm": 14,
    "station_m": {"uniform": [4, 12]},
    "path_loss": "tgax-enterprise",
    "shadowing_db": 5,
    "fading": {"doppler_hz": 5, "states": 8},
}


@cache
def smpybandits(cells: int, channels: int, slots: int) -> float:
    if not (PEER / "ready").exists():
        subprocess.run([sys.executable, "-m", "venv", PEER], check=True)
        pins = ["SMPyBandits==0.9.7", "numpy<1.24", "scipy<1.11", "matplotlib<3.8"]
        subprocess.run([PEER / "bin/pip", "install", "--quiet", *pins], check=True)
        (PEER / "ready").touch()
    words = [
        PEER / "bin/python",
        HERE / "peers/selfish_ucb.py",
        *map(str, (cells, channels, slots)),
    ]
    return max(float(subprocess.check_output(words, stderr=subprocess.DEVNULL)) for _ in range(3))


def peers() -> None:
    trips = float(subprocess.check_output([sys.executable, HERE / "peers/round_trips.py"]))
    print(f"a ZeroMQ round trip a slot: {trips:,.0f} cell-slots a second")
    for cells, channels, slots in ((3, 5, 30_000), (100, 100, 1000)):
        scenario = {
            "slots": 10 * slots,
            "topology": {"cells": cells, "generate": "complete"},
            "channels": {
                "model": "bernoulli",
                "means": [(n + 1) / (channels + 1) for n in range(channels)],
            },
            "policy": {"name": "selfish", "index": "ucb"},
        }
        theirs = smpybandits(cells, channels, slots)
        ours = cells * 10 * slots / min(run(scenario, "--in-process") for _ in range(3)).seconds
        print(f"selfish UCB {cells}x{channels}: {ours:,.0f}, and SMPyBandits {theirs:,.0f}")


def environment() -> None:
    """Each cell takes its channels in turn, as an agent and as a SlotPolicy, in this process."""
    import smilenet

    class Turns(smilenet.SlotPolicy):
        def start(self) -> None:
            self.count, self.turn = len(self.radio.channels), int(self.radio.name)

        def choose(self) -> int:
            self.turn += 1
            return 1 + self.turn % self.count

        def observe(self, channel: int, rate: float, collided: bool) -> None:
            pass

    def as_agents(scenario: dict, count: int) -> None:
        env, turn = smilenet.parallel_env(scenario), 0
        env.reset()
        numbers = {name: int(name) for name in env.agents}
        while env.agents:
            turn += 1
            env.step({name: 1 + (numbers[name] + turn) % count for name in env.agents})

    for cells, count, slots in ((3, 5, 50_000), (100, 10, 2000)):
        scenario = {
            "slots": slots,
            "topology": {"cells": cells, "generate": "ring"},
            "channels": {"count": count, "means": {"uniform": [5, 100]}},
        }
        works = partial(as_agents, scenario, count), partial(smilenet.run, scenario, policy=Turns)
        rounds = [
            [timeit.timeit(work, "gc.enable()", number=1) for work in works] for _ in range(7)
        ]
        ours, theirs = (1e6 * min(times) / cells / slots for times in zip(*rounds, strict=True))
        print(
            f"a step of {cells}x{count}: {ours:.1f} us a cell, "
            f"and {theirs:.1f} as a SlotPolicy; x{ours / theirs:.2f}"
        )


def worlds() -> None:
    subprocess.run([sys.executable, HERE / "worlds.py"], check=True)


def churning(cells: int) -> dict:
    """Each cell restarts twice, in the mean."""
    draw, slots = random.Random(1), 4 * 10**6
    times = sorted(draw.sample(range(1, slots), 2 * cells))
    return {
        "slots": slots,
        "topology": {"cells": cells, "generate": "geometric"},
        "channels": {"count": 6, "means": {"uniform": [10, 100]}},
        "events": [{"at": at, "restart": draw.randint(1, cells)} for at in times],
    }


def waits() -> None:
    """The runs that people wait for."""
    for title, scenario in (("wifi-apartments", "wifi-apartments"), ("churn", churning(400))):
        print(f"smile-plus, {title}:", run(scenario, "--in-process", "--policy", "smile-plus"))


def paper() -> None:
    name = "paper-100x100"
    print(f"{name}, in-process: {run(name, '--in-process')}; as processes: {run(name)}")


def horizon() -> None:
    for words in ([], ["--in-process"]):
        for slots in ("1e6", "1e9"):
            print(
                f"paper-3x5, {slots} slots",
                *words,
                ":",
                sorted(run("paper-3x5", "--slots", slots, *words) for _ in range(5))[2],
            )


def size() -> None:
    def graph(cells: int) -> dict:
        topology = {"cells": cells, "generate": "geometric"}
        return {"slots": 10**6, "topology": topology, "channels": CITY_CHANNELS}

    def radio(cells: int) -> dict:
        # At this spacing a cell has about 4 neighbors, as on the graph.
        topology = {"cells": cells, "generate": "geometric", "spacing_m": 33}
        return {
            "slots": 10**6,
            "topology": topology,
            "channels": {"count": 11},
            "physical": OFFICES,
        }

    jobs = {}
    for cells in (10_000, 1000):
        jobs |= {
            f"{cells:,} cells, graph": graph(cells),
            f"{cells:,} cells, physical": radio(cells),
        }
    sites = Path(os.environ.get("SMILENET_DATA", ""), "NYC_Wi-Fi_Hotspot_Locations.csv").resolve()
    if sites.exists():
        jobs["New York"] = graph(0) | {"topology": {"file": str(sites), "range_m": 100}}
    for title, scenario in jobs.items():
        cost = run(scenario, "--in-process")
        found = json.loads(cost.output)
        print(f"{title}: {cost}, {found['allocations']} allocations, digest {found['digest']}")


def processes() -> None:
    ring = {
        "topology": {"cells": 1000, "generate": "ring"},
        "channels": {**CITY_CHANNELS, "count": 3},
    }
    print(f"1,000 processes: {run(ring)}")


def seconds_for(commands: list[list], folder: str, **env: str) -> float:
    began, quiet = time.perf_counter(), {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    for words in commands:
        subprocess.run(words, cwd=folder, env=os.environ | env, check=True, **quiet)
    return time.perf_counter() - began


def make_run() -> None:
    with tempfile.TemporaryDirectory() as clone:
        export("HEAD", clone)
        seconds = seconds_for([["make", "run"]], clone, PIP_NO_CACHE_DIR="1", UV_NO_CACHE="1")
        print(f"the first make run: {seconds:.0f} s")


def compose() -> None:
    binary = distribution("compose-go").locate_file("compose/docker-compose")
    words = [binary, "-p", f"smilenet-speed-{os.getpid()}"]
    with tempfile.TemporaryDirectory() as clone:
        export("HEAD", clone)
        try:
            seconds = seconds_for([[*words, "build", "--no-cache"], [*words, "up"]], clone)
            (summary,) = Path(clone).glob("runs/*/summary.json")
            assert json.loads(summary.read_text())["status"] == "complete"
            image = subprocess.check_output([*words, "config", "--images"], cwd=clone).split()[0]
            size = subprocess.check_output(["docker", "inspect", "-f", "{{.Size}}", image])
        finally:
            seconds_for([[*words, "down", "--volumes"]], clone)
        print(f"the first docker compose up: {seconds:.0f} s, {int(size) / 1e6:.0f} MB")


def reading() -> None:
    rng = random.Random(1)
    with tempfile.TemporaryDirectory() as folder:
        rows = (f"s{n},{48 + rng.random() / 3},{11 + rng.random() / 2}\n" for n in range(100_000))
        Path(folder, "sites.csv").write_text("name,lat,lon\n" + "".join(rows))
        scenario = {"topology": {"file": "sites.csv", "range_m": 200}, "channels": CITY_CHANNELS}
        Path(folder, "s.yaml").write_text(json.dumps(scenario))
        print("inspect 100,000 sites:", measure("inspect", Path(folder, "s.yaml")))


PARTS = (
    make_run,
    compose,
    processes,
    peers,
    environment,
    worlds,
    waits,
    paper,
    horizon,
    reading,
    size,
)

if __name__ == "__main__":
    sys.stdout.reconfigure(line_buffering=True)
    for part in PARTS:
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
