"""Gives each policy the same tuning: 12 settings, on seeds 1001 to 1020, for the least regret.

Usage: python benchmarks/tuning.py [POLICY...]
"""

import statistics
import sys
from collections import defaultdict
from itertools import product

from coordinator.scenario.load import load_scenario
from smilenet.sweeping.jobs import Job, plan_arms
from smilenet.sweeping.local import run_locally

SEEDS = range(1001, 1021)
MARKOV, GAUSSIAN = "paper-gilbert-elliott", "paper-gaussian"


def grid(**axes: list) -> list[dict]:
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def doubling(first: float) -> list[float]:
    return [first * 2**step for step in range(12)]


def exploration_function(scenario: str) -> list[dict]:
    top = load_scenario(scenario).max_rate
    kappas = [round(share * top**2, 5) for share in (0.001, 0.003, 0.01, 0.03)]
    return grid(kappa=kappas, min_gap=[round(share * top, 4) for share in (0.01, 0.025, 0.055)])


TRIALS = [
    (MARKOV, {"name": "smile"}, exploration_function(MARKOV)),
    (MARKOV, {"name": "dssl"}, exploration_function(MARKOV)),
    (MARKOV, {"name": "dssl", "scope": "network"}, exploration_function(MARKOV)),
    (MARKOV, {"name": "dsee"}, grid(exploration=doubling(1))),
    (MARKOV, {"name": "dsee", "allocation": "stable"}, grid(exploration=doubling(1))),
    (GAUSSIAN, {"name": "smile"}, exploration_function(GAUSSIAN)),
    (GAUSSIAN, {"name": "de3"}, grid(gamma=doubling(1))),
    (GAUSSIAN, {"name": "de3", "reuse": True}, grid(gamma=doubling(1))),
    (
        GAUSSIAN,
        {"name": "got"},
        grid(explore=[50, 500], negotiate=[600, 6000], epsilon=[0.003, 0.01, 0.03]),
    ),
    (MARKOV, {"name": "rca"}, grid(exploration=doubling(0.002))),
    ("paper-ties", {"name": "mctopm"}, grid(exploration=doubling(1 / 256))),
    ("paper-ties", {"name": "selfish"}, grid(exploration=doubling(1 / 256))),
]


def main(names: list[str]) -> None:
    for scenario, policy, settings in TRIALS:
        if names and policy["name"] not in names:
            continue
        arms, _ = plan_arms([scenario], {str(one): policy | one for one in settings}, {}, {})
        regrets = defaultdict(list)
        for job, outcome in run_locally([Job(arm, seed) for arm in arms for seed in SEEDS], None):
            regrets[job.arm.policy].append(outcome["regret"])
        print(scenario, policy)
        for mean, label in sorted((statistics.fmean(r), label) for label, r in regrets.items()):
            print(f"  {mean:12,.0f}  {label}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
