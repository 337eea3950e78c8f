"""SMILE with `interrupts: neighbors`, and smile-plus, on a radio that gives no network-wide help.

It prints the tables of docs/results/no-help.md. Name some of `churn`, `ring`, `learning`, `growth`,
`faults` and `shared` for only those. Seeds are from 1; the protocol was worked out on 1001 up.
"""

import json
import os
import random
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import fmean

from hard_cases import CASES

import smilenet

FIRST = int(os.environ.get("FIRST_SEED", 1))
LOCAL = {"name": "smile", "interrupts": "neighbors"}
POLICIES = {"smile": "smile", "neighbors": LOCAL, "smile-plus": "smile-plus"}
BARE = {
    "signal_scope": "neighbors",
    "signal_miss": 0.2,
    "clock": {"drift_ppm": 100},
    "discovery": {"beacon": 10, "misses": 12},
}
BAD_LINKS = {"delay": 2, "jitter": 3, "loss": 0.3, "duplication": 0.1, "reordering": 0.1}


def seeds(count):
    return range(FIRST, FIRST + count)


def network(cells, shape, policy, slots):
    return {
        "slots": slots,
        "topology": {"cells": cells, "generate": shape},
        "channels": {"count": 6, "means": {"uniform": [10, 100]}},
        "radio": {} if policy == "smile" else BARE,
        "policy": POLICIES[policy],
    }


def churned(cells, policy, seed):
    draw, slots = random.Random(seed), 4 * 10**6
    times = sorted(draw.sample(range(1, slots), cells * slots // (2 * 10**6)))
    events = [{"at": at, "restart": draw.randint(1, cells)} for at in times]
    began = time.process_time()
    scenario = network(cells, "geometric", policy, slots) | {"events": events}
    summary = smilenet.run(scenario, seed=seed, in_process=True).summary
    share = summary["mean_sum_rate"] / summary["stable_sum_rate"]
    return share, summary["messages"] / cells, 1000 * (time.process_time() - began) / cells


def churn(pool):
    sizes = {"smile": ((30, 4), (500, 1)), "neighbors": ((30, 20), (500, 2), (2500, 1))}
    for policy, runs in sizes.items():
        for cells, count in runs:
            shares, *costs = zip(
                *pool.map(partial(churned, cells, policy), seeds(count)), strict=True
            )
            messages, ms = map(fmean, costs)
            row = f"{fmean(shares):.1%} | {min(shares):.1%} | {messages:,.0f} | {ms:.0f} ms"
            print(f"| {policy} | {cells:,} | {count} | {row} |", flush=True)


def touched(policy, seed):
    """The cells that log anything in 5,000 slots, beyond what they would without the restart."""
    at, logs = 300_000 + seed, []
    for events in ([], [{"at": at, "restart": 100}]):
        scenario = network(200, "ring", policy, at + 5000) | {"events": events}
        with tempfile.TemporaryDirectory() as folder:
            smilenet.run(scenario, seed=seed, in_process=True, out=folder)
            logs.append({log.name: log.read_text() for log in Path(folder).glob("logs/cell-*")})
    return sum(logs[0][name] != text for name, text in logs[1].items())


def ring(pool):
    for policy, count in (("smile", 2), ("neighbors", 20), ("smile-plus", 4)):
        counts = list(pool.map(partial(touched, policy), seeds(count)))
        print(f"| {policy} | {count} | {fmean(counts):.1f} | {max(counts)} |", flush=True)


def learned(scenario, overrides, policy, seed):
    options = {"seed": seed, "policy": POLICIES[policy], "overrides": overrides, "in_process": True}
    result = smilenet.run(scenario, **options)
    return result.is_stable, result.cell_regret


def compare(pool, title, scenario, overrides):
    row = [title]
    for policy in ("smile", "neighbors"):
        runs = pool.map(partial(learned, scenario, overrides, policy), seeds(100))
        stable, regret = zip(*runs, strict=True)
        row.append(f"{sum(stable)}; {fmean(regret) / 1e6:,.3g}")
    print("|", " | ".join(row), "|", flush=True)


def learning(pool):
    papers = {name: (name, {}) for name in ("paper-3x5", "paper-5x3")}
    for title, case in (papers | dict([*CASES.items()][:4])).items():
        compare(pool, title, *case)


def growth(pool):
    for power in (6, 8, 10, 12):
        compare(pool, f"10^{power}", "paper-3x5", {"slots": 10**power})


def under_faults(policy, seed):
    scenario = network(20, "geometric", policy, 10**6) | {"links": BAD_LINKS}
    scenario["events"] = [{"at": 300_000, "crash": 1 + seed % 20}]
    summary = smilenet.run(scenario, seed=seed, in_process=True).summary
    return not summary["colliding"], summary["final_sum_rate"] / summary["stable_sum_rate"]


def faults(pool):
    for policy in ("neighbors", "smile-plus"):
        clear, shares = zip(*pool.map(partial(under_faults, policy), seeds(100)), strict=True)
        print(f"| {policy} | {sum(clear)} | {fmean(shares):.1%} | {min(shares):.1%} |", flush=True)


def share_of_best(overrides, seed):
    options = {"seed": seed, "policy": "smile-plus", "overrides": overrides, "in_process": True}
    return smilenet.run("wifi-office", slots=50_000, **options).summary["share_of_best"]


def shared(pool):
    for links in ({}, BAD_LINKS):
        for radio in ({}, BARE):
            keys = {"radio": radio, "links": links}
            shares = list(pool.map(partial(share_of_best, keys), seeds(4)))
            print(f"| {json.dumps(keys)} | {fmean(shares):.1%} | {min(shares):.1%} |", flush=True)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (churn, ring, learning, growth, faults, shared)}
    with ProcessPoolExecutor() as pool:
        for name in sys.argv[1:] or parts:
            parts[name](pool)
