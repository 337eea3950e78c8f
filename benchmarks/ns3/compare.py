"""Scores plans against ns-3's throughput, for docs/results/ns3.md.

Each plan was measured under two sets of rules: the standard's, which are our defaults, and ns-3's
own. With names of sets as arguments, it first measures those anew. With `speed`, it times wlan.cc
beside us. Both need g++, and Debian's libns3-dev and libgsl-dev.
"""

import json
import math
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from coordinator.scenario.load import load_scenario
from coordinator.truth.shared_world import world_of

HERE = Path(__file__).parent
WLAN = [f"wlan {name}" for name in ("far", "adaptive", "stations", "load", "uplink", "power")]
SATURATED, DBM = 2000, 16.0206
# For each set of rules: our keys, and where a case has what ns-3 delivered.
KEYS = {"standard": {}, "ns-3": {"energy_dbm": -82, "cw_max": 1023}}
DELIVERED = {"standard": "standard_mbps", "ns-3": "mbps"}
LIBRARIES = ("core", "network", "wifi", "mobility", "propagation", "spectrum")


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


def build(folder):
    flags = [f"-lns3-{library}" for library in LIBRARIES]
    words = ["g++", "-O2", "-std=c++17", HERE / "wlan.cc", "-o", f"{folder}/wlan", *flags]
    subprocess.run(words, check=True)
    return f"{folder}/wlan"


def saturated(cells, stations, plan, rate="mcs7"):
    """A case in which every downlink is always busy. A cell has one station, or a list of them."""
    stations = [own if isinstance(own[0], list) else [own] for own in stations]
    return {
        "rate": rate,
        "cells": cells,
        "tx_dbm": [DBM] * len(cells),
        "plan": plan,
        "stations": stations,
        "down": [[None] * len(own) for own in stations],
        "up": [[0] * len(own) for own in stations],
    }


def measure(file, found, rules=tuple(KEYS)):
    """Replays these cases, and stores them with what ns-3 delivered."""
    with tempfile.TemporaryDirectory() as folder:
        program, lines = build(folder), []
        for case in found:
            for one in rules:
                case[DELIVERED[one]] = [round(rate, 2) for rate in replay(program, case, one)]
            lines.append(json.dumps(case) + "\n")
    (HERE / f"{file}.jsonl").write_text("".join(lines))


def rows_of(file):
    return [json.loads(line) for line in (HERE / f"{file}.jsonl").read_text().splitlines()]


def cases(name):
    file, _, part = name.partition(" ")
    return [case for case in rows_of(file) if case.get("set", "") == part]


def scenario(case, rules="standard", access="frames"):
    rate = "802.11ax" if case["rate"] == "ideal" else {"mcs": 7}
    physical = {"stations": case["stations"], "tx_dbm": case["tx_dbm"], "rate": rate}
    keys = {"topology": {"positions": case["cells"]}, "physical": physical}
    if access == "frames":
        physical |= KEYS[rules]
        load, uplink = (
            [[SATURATED if mbps is None else mbps for mbps in own] for own in case[way]]
            for way in ("down", "up")
        )
        if any(map(any, uplink)) or any(mbps != SATURATED for own in load for mbps in own):
            keys["traffic"] = {"load": load, "uplink": uplink}
    else:
        physical["access"] = access
    if isinstance(case["plan"][0], str):
        keys["channels"] = {"wifi": sorted({*case["plan"]})}
    return keys | {"policy": {"name": "fixed", "channels": case["plan"]}}


def predict(case, rules="standard", access="frames"):
    """A run's `cell_rates`."""
    loaded = load_scenario(scenario(case, rules, access))
    return world_of(loaded).final_rates(loaded.policy.plan)


def errors(name, rules, access="frames"):
    """The total's mean and worst error, and a cell's in the mean and in the worst plan."""
    pairs = [
        (np.array(predict(case, rules, access)), np.array(case[DELIVERED[rules]]))
        for case in cases(name)
    ]
    totals = [abs(ours.sum() / theirs.sum() - 1) for ours, theirs in pairs if theirs.any()]
    each = [np.abs(ours - theirs) for ours, theirs in pairs]
    return np.mean(totals), max(totals), np.concatenate(each).mean(), max(map(np.mean, each))


def row(name):
    parts = ("{:.1%} | {:.1%} | {:.1f}".format(*errors(name, rules)) for rules in KEYS)
    return f"| {name} | {len(cases(name))} | {' | '.join(parts)} |"


def settings(channel):
    """A channel of 5 GHz, such as 44/80, as ns-3 names it."""
    primary, width = map(int, f"{channel}/20".split("/")[:2])
    first = 36 if primary < 100 else 100 if primary < 149 else 149
    place = (primary - first) // 4 % (width // 20)
    return f"{{{primary - 4 * place + width // 10 - 2},{width},BAND_5GHZ,{place}}}"


def replay(program, case, rules):
    """Each cell's Mbit/s in wlan.cc. Channels that are text are real ones, and can overlap."""
    lines, is_real = [], isinstance(case["plan"][0], str)
    for cell, (x, y) in enumerate(case["cells"]):
        channel = settings(case["plan"][cell]) if is_real else case["plan"][cell]
        lines.append(f"ap {x} {y} {channel} {case['tx_dbm'][cell]}")
        for (u, v), *loads in zip(
            *(case[key][cell] for key in ("stations", "down", "up")), strict=True
        ):
            lines.append(
                f"sta {u} {v} " + " ".join(str(-1 if mbps is None else mbps) for mbps in loads)
            )
    words = [program, f"--rate={case['rate']}", f"--spectrum={int(is_real)}"]
    words.append(f"--standard={int(rules == 'standard')}")
    flows = iter(subprocess.check_output(words, input="\n".join(lines), text=True).split())
    return [sum(float(next(flows)) for _ in 2 * own) for own in case["stations"]]


def speed():
    """CPU time for every fourth plan. Ours includes setting the radio up, but not loading Numba."""
    predict(cases("lone")[0])
    with tempfile.TemporaryDirectory() as folder:
        program = build(folder)
        for name in WLAN:
            ours = theirs = 0.0
            for case in (some := cases(name)[::4]):
                world, began = world_of(load_scenario(scenario(case))), time.process_time()
                world.final_rates(case["plan"])
                ours, began = ours + time.process_time() - began, os.times().children_user
                replay(program, case, "standard")
                theirs += os.times().children_user - began
            each = f"{1000 * ours / len(some):.1f} ms | {theirs / len(some):.1f} s"
            print(f"| {name} | {each} | {theirs / ours:.0f} |")


if __name__ == "__main__":
    for name in sys.argv[1:]:
        if name == "speed":
            speed()
        elif SETS.get(name):
            measure(name, [saturated(*layout) for layout in SETS[name]()])
        else:
            measure(name, rows_of(name))
    print("| Set | Plans | Standard: total | Worst | A cell | ns-3's: total | Worst | A cell |")
    for name in (*SETS, *WLAN):
        print(row(name))
    for name in SETS:
        print("`share`, {}: {:.1%}, worst {:.1%}".format(name, *errors(name, "standard", "share")))
