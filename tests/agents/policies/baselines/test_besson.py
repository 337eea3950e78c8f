"""MCTopM and Selfish against the table in chapter 5 of Besson's thesis."""

import math
import statistics

import numpy as np
import pytest
from rigs import run

SLOTS, THEIR_RUNS = 10_000, 1000


def regret(policy, players, seed):
    """In the thesis, a channel has one draw in each slot for all players, as a trace has."""
    draws = np.random.default_rng(seed).random((SLOTS, 9)) < np.arange(1, 10) / 10
    np.save("draws.npy", draws.astype(np.uint8))
    scenario = {
        "slots": SLOTS,
        "topology": {"cells": players, "generate": "complete"},
        "channels": {"model": "trace", "file": "draws.npy"},
    }
    return run(scenario, policy=policy, seed=seed).regret


@pytest.mark.slow
@pytest.mark.parametrize(
    ("policy", "players", "mean", "deviation", "our_runs"),
    [
        ("selfish", 3, 243, 31, 60),
        ("selfish", 6, 743, 113, 30),
        ("selfish", 9, 3005, 492, 20),
        ("mctopm", 3, 248, 40, 60),
        ("mctopm", 6, 410, 54, 30),
        ("mctopm", 9, 42, 10, 20),
    ],
)
def test_regret_is_within_three_standard_errors(policy, players, mean, deviation, our_runs):
    regrets = [regret(policy, players, seed) for seed in range(our_runs)]
    error = deviation * math.sqrt(1 / our_runs + 1 / THEIR_RUNS)
    assert statistics.fmean(regrets) == pytest.approx(mean, abs=3 * error)
