"""Gives each policy the same tuning: 12 settings, on seeds 1001 to 1020, for the least regret.

Usage: python benchmarks/tuning.py [POLICY or SCENARIO...]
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
ALL_MARKOV, ALL_GAUSSIAN = f"{MARKOV}-complete", f"{GAUSSIAN}-complete"
SMALL = ("paper-3x5", "paper-5x3", MARKOV, GAUSSIAN, "paper-topology-change")


def grid(**axes: list) -> list[dict]:
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def doubling(first: float) -> list[float]:
    return [first * 2**step for step in range(12)]


def in_units(shares: dict, scenario: str | dict) -> dict:
    """SMILE's kappa and min_gap, from shares of the highest rate."""
    top, powers = load_scenario(scenario).max_rate, {"kappa": 2, "min_gap": 1}
    return {key: round(share * top ** powers.get(key, 0), 5) for key, share in shares.items()}


def exploration_function(scenario: str) -> list[dict]:
    shares = grid(kappa=[0.001, 0.003, 0.01, 0.03], min_gap=[0.01, 0.025, 0.055])
    return [in_units(one, scenario) for one in shares]


THRONES = grid(explore=[50, 500], negotiate=[600, 6000], epsilon=[0.003, 0.01, 0.03])
# Where all collide, its authors' exponent lets no plan last, and it earns next to nothing.
CROWDED_THRONES = grid(negotiate=[600, 6000], epsilon=[0.03, 0.1, 0.3], exponent=[4.8, 9.6])
TRIALS = [
    (MARKOV, {"name": "smile"}, exploration_function(MARKOV)),
    (MARKOV, {"name": "dssl"}, exploration_function(MARKOV)),
    (MARKOV, {"name": "dssl", "scope": "network"}, exploration_function(MARKOV)),
    (MARKOV, {"name": "dsee"}, grid(exploration=doubling(1))),
    (MARKOV, {"name": "dsee", "players": 3}, grid(exploration=doubling(1))),
    (MARKOV, {"name": "dsee", "allocation": "stable"}, grid(exploration=doubling(1))),
    (GAUSSIAN, {"name": "smile"}, exploration_function(GAUSSIAN)),
    (GAUSSIAN, {"name": "de3"}, grid(gamma=doubling(1))),
    (GAUSSIAN, {"name": "de3", "scope": "network"}, grid(gamma=doubling(1))),
    (GAUSSIAN, {"name": "de3", "reuse": True}, grid(gamma=doubling(1))),
    (GAUSSIAN, {"name": "got"}, THRONES),
    (GAUSSIAN, {"name": "got", "unit": 1}, THRONES),
    (MARKOV, {"name": "rca"}, grid(exploration=doubling(0.002))),
    (MARKOV, {"name": "rca", "players": 3}, grid(exploration=doubling(0.002))),
    (ALL_MARKOV, {"name": "smile"}, exploration_function(MARKOV)),
    (ALL_MARKOV, {"name": "dssl", "scope": "network"}, exploration_function(MARKOV)),
    (ALL_MARKOV, {"name": "dsee"}, grid(exploration=doubling(1))),
    (ALL_MARKOV, {"name": "rca"}, grid(exploration=doubling(0.002))),
    (ALL_GAUSSIAN, {"name": "smile"}, exploration_function(GAUSSIAN)),
    (ALL_GAUSSIAN, {"name": "de3", "scope": "network"}, grid(gamma=doubling(1))),
    (ALL_GAUSSIAN, {"name": "got", "unit": 1}, CROWDED_THRONES),
    ("paper-ties", {"name": "smile"}, exploration_function("paper-ties")),
    ("paper-ties", {"name": "mctopm", "players": 6}, grid(exploration=doubling(1 / 256))),
    ("paper-ties", {"name": "mctopm"}, grid(exploration=doubling(1 / 256))),
    ("paper-ties", {"name": "selfish"}, grid(exploration=doubling(1 / 256))),
]


def scores(scenario: str, policies: list[dict], measure: str) -> list[float]:
    arms, _ = plan_arms([scenario], {str(policy): policy for policy in policies}, {}, {})
    found = defaultdict(list)
    for job, outcome in run_locally([Job(arm, seed) for arm in arms for seed in SEEDS], None):
        found[job.arm.key].append(outcome[measure])
    return [statistics.fmean(found[arm.key]) for arm in arms]


def show(title: object, means: list[float], settings: list[dict]) -> None:
    print(title)
    for mean, label in sorted(zip(means, map(str, settings), strict=True)):
        print(f"  {mean:12,.0f}  {label}", flush=True)


def one_set_of_defaults() -> None:
    """For smile and smile-plus: the least geometric mean of the small scenarios' cell regrets."""
    shares = grid(kappa=[0.01, 0.02, 0.03, 0.05], min_gap=[0.03, 0.055, 0.1])
    confidences = grid(confidence=[0.25, 0.35, 0.5, 0.6, 0.7, 0.85, 1, 1.2, 1.4, 2, 3, 4])
    for name, settings in (("smile", shares), ("smile-plus", confidences)):
        columns = [
            scores(s, [{"name": name, **in_units(one, s)} for one in settings], "cell_regret")
            for s in SMALL
        ]
        show(name, [*map(statistics.geometric_mean, zip(*columns, strict=True))], settings)


def main(names: list[str]) -> None:
    for scenario, policy, settings in TRIALS:
        if policy["name"] in names or scenario in names or not names:
            show(
                (scenario, policy),
                scores(scenario, [policy | one for one in settings], "regret"),
                settings,
            )
    if "smile-plus" in names or not names:
        one_set_of_defaults()


if __name__ == "__main__":
    main(sys.argv[1:])
