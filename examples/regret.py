"""The regret of a bandit rule over 200 seeds. Each cell plays UCB on what it earns, alone."""

import numpy as np

import smilenet

SEEDS, SLOTS = 200, 10_000
SCENARIO = {
    "slots": SLOTS,
    "topology": {"cells": 3, "generate": "complete"},
    "channels": {"model": "bernoulli", "means": [0.1, 0.3, 0.5, 0.7, 0.9]},
}
# The three best channels.
BEST = 0.5 + 0.7 + 0.9

env = smilenet.vector_env(SCENARIO, num_envs=SEEDS)
observations, _ = env.reset(seed=1)
pulls, sums = np.zeros((2, SEEDS, 3, 5))
regrets, rng = np.zeros(SEEDS), np.random.default_rng(1)
for slot in range(1, SLOTS + 1):
    # The noise breaks ties, without which the cells would move in step and always collide.
    plays = pulls + 1e-3 + 1e-6 * rng.random(pulls.shape)
    channels = (sums / plays + np.sqrt(np.log(1 + slot) / 2 / plays)).argmax(axis=2)
    observations, rewards, *_ = env.step(channels + 1)
    used = observations[..., :5]
    pulls, sums = pulls + used, sums + used * rewards[..., None]
    regrets += BEST - rewards.sum(axis=1)
    if slot in (100, 1000, SLOTS):
        half = 1.97 * regrets.std(ddof=1) / SEEDS**0.5
        print(f"after {slot:,} slots the regret is {regrets.mean():,.1f} +- {half:.1f}")
