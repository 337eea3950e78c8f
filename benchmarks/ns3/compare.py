"""Scores `policy: fixed` against ns-3's throughput, for docs/results/ns3.md.

With names of sets as arguments, it first measures those anew. That needs g++, and Debian's
libns3-dev and libgsl-dev.
"""

import json
import math
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.stats import spearmanr

import smilenet

HERE = Path(__file__).parent
LIBRARIES = ("core", "network", "wifi", "internet", "applications", "mobility", "propagation")


def scattered(seed, layouts, counts, meters, plans, side=None):
    rng = random.Random(seed)
    for _ in range(layouts):
        count = rng.randint(*counts)
        size = side or 42 * math.sqrt(count)
        cells = [[round(rng.uniform(0, size), 1) for _ in "xy"] for _ in range(count)]
        stations = []
        for x, y in cells:
            away, angle = rng.uniform(*meters), rng.uniform(0, math.tau)
            stations.append(
                [round(x + away * math.cos(angle), 1), round(y + away * math.sin(angle), 1)]
            )
        for channels in plans:
            yield cells, stations, [rng.randint(1, channels) for _ in cells]


def hidden_pairs():
    """Two cells that cannot sense each other, with one or both stations between them."""
    for apart in (55, 70, 90, 120):
        for away in (5, 10, 15, 20):
            for side in (-1, 1):
                yield [[0, 0], [apart, 0]], [[away, 0], [apart + side * away, 0]], [1, 1]


SETS = {
    "sharing": None,
    "fresh": lambda: scattered(1, 5, (6, 12), (1, 2), (1, 2, 3)),
    "crowded": lambda: scattered(2, 3, (24, 24), (1, 2), (1, 2), side=130),
    "far": lambda: scattered(3, 6, (6, 10), (5, 22), (1, 2, 3)),
    "hidden": hidden_pairs,
    "lone": lambda: (([[0, 0]], [[away, 0]], [1]) for away in (2, 15, 22, 24, 26, 28, 30, 34)),
}


def measure(name, plans):
    with tempfile.TemporaryDirectory() as folder:
        program = f"{folder}/downlink"
        flags = [f"-lns3-{library}" for library in LIBRARIES]
        subprocess.run(
            ["g++", "-O2", "-std=c++17", HERE / "downlink.cc", "-o", program, *flags], check=True
        )
        lines = []
        for cells, stations, plan in plans:
            rows = zip(cells, stations, plan, strict=True)
            text = "".join(f"{x} {y} {u} {v} {channel}\n" for (x, y), (u, v), channel in rows)
            output = subprocess.check_output([program], input=text, text=True)
            mbps = [round(float(word), 2) for word in output.split()]
            lines.append(
                json.dumps({"cells": cells, "stations": stations, "plan": plan, "mbps": mbps})
            )
    (HERE / f"{name}.jsonl").write_text("\n".join(lines) + "\n")


def cases(name):
    return [json.loads(line) for line in (HERE / f"{name}.jsonl").read_text().splitlines()]


def run_on(cells, stations, policy, **keys):
    physical = {"stations": stations, "rate": {"mcs": 7}}
    scenario = {"topology": {"positions": cells}, "physical": physical, "policy": policy, **keys}
    return smilenet.run(scenario, in_process=True)


def predict(case):
    result = run_on(case["cells"], case["stations"], {"name": "fixed", "channels": case["plan"]})
    return list(result.cell_rates.values())


def errors(name):
    """The total's mean and worst error, a cell's mean error, and the totals' rank and bias."""
    theirs = [case["mbps"] for case in cases(name)]
    ours = [predict(case) for case in cases(name)]
    totals, true = (np.array([sum(rates) for rates in side]) for side in (ours, theirs))
    each = np.abs(np.concatenate(ours) - np.concatenate(theirs)).mean()
    relative = np.abs(totals - true)[true > 0] / true[true > 0]
    bias = totals.sum() / true.sum() - 1
    return relative.mean(), relative.max(), each, spearmanr(totals, true)[0], bias


if __name__ == "__main__":
    for name in sys.argv[1:]:
        measure(name, SETS[name]())
    print("| Set | Plans | Total | Worst total | A cell, Mbit/s | Rank | Bias | CPU ms a plan |")
    for name in SETS:
        began, count = time.process_time(), len(cases(name))
        total, worst, each, rank, bias = errors(name)
        ms = 1000 * (time.process_time() - began) / count
        row = f"{total:.1%} | {worst:.1%} | {each:.1f} | {rank:.3f} | {bias:+.1%} | {ms:.0f}"
        print(f"| {name} | {count} | {row} |")
