"""SMILE and smile-plus where channels are slow or the highest rate misleads. Seeds 1 to 100.

It prints the table of docs/results/hard-cases.md.
"""

import statistics
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import smilenet

SEEDS = range(1, 101)
FIVE = {"cells": 5, "edges": [[1, 2], [1, 4], [2, 5], [3, 4]]}
MEANS = [[40, 15, 85], [45, 50, 10], [70, 35, 60], [55, 40, 30], [20, 75, 45]]
STRONG = [[45, 10, 35, 25, 80], [30, 45, 20, 75, 90], [5500, 500, 7000, 1500, 4500]]


def five(slots: int, **channels: object) -> tuple[dict, dict]:
    return {"slots": slots, "topology": FIVE, "channels": {"means": MEANS, **channels}}, {}


def walk(leave: float) -> list[list[float]]:
    steps = [[leave / 2 * (abs(i - j) == 1) for j in range(6)] for i in range(6)]
    return [[1 - sum(row) if i == j else row[j] for j in range(6)] for i, row in enumerate(steps)]


CASES = {
    "Two states, 100 slots each; 10^7 slots": five(10**7, model="gilbert-elliott", stay=0.99),
    "Two states, 1,000 slots each; 10^9 slots": five(10**9, model="gilbert-elliott", stay=0.999),
    "Six states, 100 slots each; 10^7 slots": five(10**7, model="markov", transitions=walk(0.01)),
    "Six states, 1,000 slots each; 10^9 slots": five(10**9, model="markov", transitions=walk(1e-3)),
    "Constant rates; 10^6 slots": five(10**6, model="constant"),
    "paper-3x5": ("paper-3x5", {}),
    "paper-3x5, with R ten times too high": ("paper-3x5", {"radio.max_rate": 1543}),
    "paper-3x5, with cell 3 a hundred times stronger": ("paper-3x5", {"channels.means": STRONG}),
}
POLICIES = [{"name": "smile"}, {"name": "smile", "scale": "max-rate"}, {"name": "smile-plus"}]


def one_run(scenario: str | dict, overrides: dict, policy: dict, seed: int) -> tuple[bool, float]:
    result = smilenet.run(scenario, seed=seed, policy=policy, overrides=overrides, in_process=True)
    return result.is_stable, result.cell_regret


def main() -> None:
    with ProcessPoolExecutor() as pool:
        for title, case in CASES.items():
            row = [title]
            for policy in POLICIES:
                stable, regret = zip(*pool.map(partial(one_run, *case, policy), SEEDS), strict=True)
                row.append(f"{sum(stable)}; {float(f'{statistics.fmean(regret):.3g}'):,.0f}")
            print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
