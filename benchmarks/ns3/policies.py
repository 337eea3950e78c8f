"""Replays the plans of smile-plus and acs in ns-3, for docs/results/deployed.md.

With the argument `measure`, it first runs both policies and ns-3 anew, as compare.py does.
"""

import sys
from itertools import chain
from statistics import geometric_mean

from compare import cases, measure, predict, saturated, scattered, scenario

import smilenet

POLICIES = ("smile-plus", "acs")


def plans():
    near = scattered(11, 3, (12, 12), (1, 2), (1,), side=90)
    far = scattered(12, 3, (12, 12), (4, 12), (1,), side=110)
    for cells, stations, _ in chain(near, far):
        for policy in POLICIES:
            keys = scenario(saturated(cells, stations, [1])) | {"policy": policy}
            result = smilenet.run(keys, slots=10**5, in_process=True)
            yield saturated(cells, stations, list(result.allocation.values()))


def both(rates):
    return f"{geometric_mean(max(0.1, rate) for rate in rates):.1f}, {sum(rates):.0f}"


if __name__ == "__main__":
    if sys.argv[1:] == ["measure"]:
        measure("policies", plans(), ["standard"])
    found = cases("policies")
    for number, pair in enumerate(zip(found[::2], found[1::2], strict=True), 1):
        rates = [*map(predict, pair), *(case["standard_mbps"] for case in pair)]
        print("|", " | ".join([str(number), *map(both, rates)]), "|")
