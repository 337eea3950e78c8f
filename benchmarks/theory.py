"""How regret grows with cells and channels, and how far above it the paper's bound lies.

It prints the tables of docs/results/theory.md, in about two minutes on two cores.
"""

import math
from statistics import fmean, linear_regression

import smilenet

SEEDS, SLOTS = 10, 10**6
POLICIES = {
    "smile": "smile",
    "de3": {"name": "de3", "scope": "network", "gamma": 100},
    "got": {"name": "got", "unit": 1},
}


def network(cells, channels, graph):
    """Each cell has the same means in another order, and a best channel of its own.

    So the stable allocation has the largest sum, and all policies have one goal.
    """
    ladder = [0.9 - 0.8 * step / (channels - 1) for step in range(channels)]
    means = [[ladder[(at - cell) % channels] for at in range(channels)] for cell in range(cells)]
    return {
        "slots": SLOTS,
        "topology": {"cells": cells, "generate": graph},
        "channels": {"model": "bernoulli", "means": means},
    }


def regrets(scenario, policies, seeds=SEEDS):
    runs = smilenet.sweep(scenario, seeds=seeds, policies=policies).runs
    return {name: fmean(r["regret"] for r in runs if r["policy"] == name) for name in policies}


def growth(title, networks, policies):
    """The last column is the slope of the log of the regret against the log of the size."""
    rows = {name: [] for name in (*policies, "bound")}
    for scenario in networks.values():
        found = regrets(scenario, policies)
        found["bound"] = smilenet.inspect(scenario)["regret_bound"]["total"]
        for name, regret in found.items():
            rows[name].append(regret)
    print(title, *networks, "Exponent", sep=" | ")
    for name, values in rows.items():
        slope = linear_regression([*map(math.log, networks)], [*map(math.log, values)]).slope
        shown = (f"{value:.1e}" if name == "bound" else f"{value:,.0f}" for value in values)
        print(name, *shown, f"{slope:.1f}", sep=" | ", flush=True)


def distance():
    for name in ("paper-3x5", "paper-5x3", "paper-gilbert-elliott"):
        facts = smilenet.inspect(name)
        bound, regret = facts["regret_bound"], regrets(name, {"smile": "smile"}, 30)["smile"]
        whole = smilenet.inspect(name, slots=10**15)["regret_bound"]["over_time"]
        useful = next(
            at["slot"] for at in whole if at["total"] < at["slot"] * facts["stable_sum_rate"]
        )
        figures = bound["total"], bound["total"] / regret, useful
        print(name, f"{regret:,.0f}", *(f"{value:.1e}" for value in figures), sep=" | ", flush=True)


if __name__ == "__main__":
    distance()
    growth("Cells", {n: network(n, 8, "complete") for n in (2, 4, 8)}, POLICIES)
    growth("Channels", {n: network(4, n, "complete") for n in (4, 8, 16)}, POLICIES)
    growth("Cells in a ring", {n: network(n, 8, "ring") for n in (8, 32, 128)}, {"smile": "smile"})
