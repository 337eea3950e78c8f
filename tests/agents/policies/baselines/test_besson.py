"""MCTopM and Selfish against the table in chapter 5 of Besson's thesis."""

import math
import statistics

import pytest
from rigs import run


@pytest.mark.slow
@pytest.mark.parametrize(
    ("policy", "players", "mean", "deviation", "their_runs", "our_runs"),
    [
        ("selfish", 3, 243, 31, 1000, 60),
        ("selfish", 6, 743, 113, 1000, 30),
        ("selfish", 9, 3005, 492, 1000, 20),
        # docs/results/baselines.md says why this row is given the error of 100 runs.
        ("mctopm", 3, 248, 40, 100, 60),
        ("mctopm", 6, 410, 54, 1000, 30),
        ("mctopm", 9, 42, 10, 1000, 20),
    ],
)
def test_regret_is_within_three_standard_errors(
    policy, players, mean, deviation, their_runs, our_runs
):
    scenario = {
        "slots": 10_000,
        "topology": {"cells": players, "generate": "complete"},
        "channels": {"model": "bernoulli", "means": [n / 10 for n in range(1, 10)]},
    }
    regrets = [run(scenario, policy=policy, seed=seed).regret for seed in range(our_runs)]
    error = deviation * math.sqrt(1 / our_runs + 1 / their_runs)
    assert statistics.fmean(regrets) == pytest.approx(mean, abs=3 * error)
