"""Trains the agent by REINFORCE, with numpy alone. All cells share one set of weights."""

from pathlib import Path

import numpy as np
from agent import SLOTS_PER_STEP, WEIGHTS, chances, choose, features

import smilenet

WORLDS, ROUNDS, STEPS, DISCOUNT, LEARNING_RATE = 8, 200, 100, 0.9, 0.15


def play(env, weights: np.ndarray, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """For each step, world and cell: the reward, and the gradient of its action's log chance."""
    observations, _ = env.reset(seed=seed)
    rewards, gradients = [], []
    for _ in range(STEPS):
        rows = features(observations)
        odds = chances(weights, rows)
        observations, earned, *_ = env.step(choose(odds, observations))
        taken = observations[..., : odds.shape[-1]]
        gradients.append(np.einsum("wck,wckf->wcf", taken - odds, rows))
        rewards.append(earned)
    return np.array(rewards), np.array(gradients)


def main() -> None:
    world = Path(__file__).parent / "world.yaml"
    env = smilenet.vector_env(world, WORLDS, SLOTS_PER_STEP, slots=STEPS * SLOTS_PER_STEP)
    weights, squares = np.zeros(5), np.zeros(5)
    for number in range(1, ROUNDS + 1):
        # Each seed is another network. A sweep's seeds begin at 1, so those stay unseen.
        rewards, gradients = play(env, weights, seed=1000 + WORLDS * number)
        returns = rewards - rewards.mean(axis=0)
        for step in range(STEPS - 2, -1, -1):
            returns[step] += DISCOUNT * returns[step + 1]
        gradient = np.einsum("swc,swcf->f", returns, gradients)
        squares += (gradient**2 - squares) / min(number, 10)
        weights += LEARNING_RATE * gradient / np.sqrt(squares + 1e-9)
        if number == 1 or number % 50 == 0:
            print(f"round {number}: sum rate {rewards.sum(axis=2).mean():.1f}")
    np.save(WEIGHTS, weights)
    print(f"wrote {WEIGHTS.name}")


if __name__ == "__main__":
    main()
