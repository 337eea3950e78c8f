"""Learning against the rules in use, on access points, for docs/results/deployed.md.

Usage: python benchmarks/deployed.py tune|layouts|widths|unreal
"""

import math
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from statistics import fmean, geometric_mean

import smilenet

HOUR = 360_000
REAL = {"radio.profile": "access-point", "physical.retune_ms": 1000}
FADING = {"fading": {"doppler_hz": 4}, "shadowing_db": 5, "station_m": {"uniform": [3, 12]}}
OUTSIDE = [
    {"position": [0, 30], "channel": 1, "duty": 0.5},
    {"position": [80, 40], "channel": 3, "duty": 0.35, "burst_ms": 150},
]


def layout(cells, spacing_m, channels, generate="geometric", **physical):
    return {
        "topology": {"cells": cells, "generate": generate, "spacing_m": spacing_m},
        "channels": channels if isinstance(channels, dict) else {"count": channels},
        "physical": physical,
    }


# No constant of any policy was chosen on these. Unless said, all channels are alike.
LAYOUTS = {
    "eight": layout(8, 24, 3),
    "eight-fading": layout(8, 22, 3, **FADING),
    "room": layout(14, 10, 3),
    "dense": layout(20, 18, 3),
    "hexagons": layout(18, 28, 4, "hex", rate={"mcs": 7}, station_m=3),
    "fading": layout(15, 28, 3, **FADING),
    "outside": layout(13, 24, 3, outside=OUTSIDE, **FADING),
    "overlapping": layout(10, 22, {"wifi": list(range(1, 14))}),
    "clients": layout(10, 27, 3, clients=4, station_m=14),
    "load": layout(14, 21, 3) | {"traffic": {"load": {"uniform": [0, 100]}}},
}
WIDE = {"wifi": "36-64", "widths": [20, 40, 80]}
FAR = {"shadowing_db": 4, "station_m": {"uniform": [3, 10]}}
WITH_WIDTHS = {
    "sparse": layout(6, 45, WIDE, **FAR),
    "medium": layout(8, 28, WIDE, **FAR),
    "dense": layout(12, 16, WIDE, **FAR),
    "few-channels": layout(7, 32, WIDE | {"wifi": "36-48"}, **FAR),
    "loaded": layout(7, 22, WIDE, **FAR) | {"traffic": {"load": {"uniform": [50, 300]}}},
}
TUNING = {"mid": layout(12, 25, 3), "mid-fading": layout(12, 25, 3, **FADING)}
TRIED = [
    *(
        {"name": "thompson", "dwell": dwell, "form": form}
        for dwell, form in product((1000, 3000), ("textbook", "wilhelmi"))
    ),
    *({"name": "openwifi", "interval": seconds} for seconds in (5, 20, 60)),
]
# `thompson` and `openwifi` have the best settings that `tune` finds.
POLICIES = ["negotiate", "acs", TRIED[1], TRIED[4], {"name": "smile", "interrupts": "neighbors"}]


def play(scenario, seed, entrants):
    """Each entrant is a policy, its slots and its overrides. They share one search for the best."""
    found = []
    for policy, slots, overrides in entrants:
        keys = {"seed": seed, "policy": policy, "slots": slots, "overrides": overrides}
        is_acs = policy == "acs" or (isinstance(policy, dict) and policy["name"] == "acs")
        if is_acs and "widths" in scenario["channels"]:
            found.append(with_every_primary(scenario, keys, found[0]))
        else:
            found.append(smilenet.run(scenario, in_process=True, **keys).summary)
    return found


def with_every_primary(scenario, keys, first):
    """hostapd chooses a block's primary too. Its share is of the first entrant's best plan."""
    last = int(scenario["channels"]["wifi"].split("-")[1])
    wifi = [f"{primary}/{width}" for width in (20, 40, 80) for primary in range(36, last + 1, 4)]
    rates = smilenet.run(
        scenario | {"channels": {"wifi": wifi}}, in_process=True, **keys
    ).cell_rates
    share = geometric_mean(max(0.1, rate) for rate in rates.values()) / first["best_geometric_mean"]
    still = {"retunes": dict.fromkeys(rates, 0), "messages": 0, "mean_share_of_best": math.nan}
    return still | {"share_of_best": share}


def compare(scenarios, seeds, entrants):
    """A row for each scenario, and then some for all runs, with a column for each entrant."""
    jobs = [*product(scenarios, seeds)]
    with ProcessPoolExecutor() as pool:
        started = [pool.submit(play, scenarios[name], seed, entrants) for name, seed in jobs]
        runs = dict(zip(jobs, (one.result() for one in started), strict=True))

    def row(title, summaries, figure):
        print("|", " | ".join([title, *map(figure, zip(*summaries, strict=True))]), "|")

    def shares(own):
        return [one["share_of_best"] for one in own]

    def retunes(own):
        return [count for one in own for count in one["retunes"].values()]

    print(*(policy for policy, _, _ in entrants), sep=" | ")
    for name in scenarios:
        row(name, [runs[name, seed] for seed in seeds], lambda own: f"{fmean(shares(own)):.0%}")
    for title, figure in {
        "The mean": lambda own: f"{fmean(shares(own)):.1%}",
        "The worst run": lambda own: f"{min(shares(own)):.0%}",
        "Over the whole hour": lambda own: f"{fmean(o['mean_share_of_best'] for o in own):.0%}",
        "Retunes of a cell, in the mean": lambda own: f"{fmean(retunes(own)):.1f}",
        "At the most": lambda own: f"{max(retunes(own))}",
        "Messages of a cell": lambda own: (
            f"{sum(o['messages'] for o in own) / len(retunes(own)):.0f}"
        ),
    }.items():
        row(title, runs.values(), figure)


def real(policies):
    return [(policy, HOUR, REAL) for policy in policies]


def main(part):
    if part == "tune":
        compare(TUNING, [1001], real(TRIED))
    elif part == "layouts":
        compare(LAYOUTS, range(1, 4), real(POLICIES))
    elif part == "widths":
        narrow = ({"name": "acs", "width": width} for width in (20, 40))
        compare(WITH_WIDTHS, range(1, 3), real([*POLICIES[:3], *narrow]))
    else:
        # Without the profile: with retunes for nothing, and then at a second each.
        entrants = [(policy, 10**5, {}) for policy in ("smile-plus", "negotiate")]
        entrants.append(("smile-plus", HOUR, {"physical.retune_ms": 1000}))
        compare(LAYOUTS, [1], entrants)
        compare(WITH_WIDTHS, [1], entrants)


if __name__ == "__main__":
    main(sys.argv[1])
