"""Trains the agent by REINFORCE, with numpy alone. All cells share one set of weights."""

from pathlib import Path

import numpy as np
from agent import SLOTS_PER_STEP, WEIGHTS, chances, choose, features

import smilenet

EPISODES, STEPS, DISCOUNT, LEARNING_RATE = 200, 100, 0.9, 0.15


def play(env, weights: np.ndarray, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """For each step and cell: the reward, and the gradient of the log chance of its action."""
    observations, _ = env.reset(seed=seed)
    rewards, gradients = [], []
    while env.agents:
        actions = {cell: choose(weights, seen) for cell, seen in observations.items()}
        gradients.append(
            [
                features(seen)[actions[cell] - 1] - chances(weights, seen) @ features(seen)
                for cell, seen in observations.items()
            ]
        )
        observations, earned, *_ = env.step(actions)
        rewards.append([earned[cell] for cell in actions])
    return np.array(rewards), np.array(gradients)


def main() -> None:
    world = Path(__file__).parent / "world.yaml"
    env = smilenet.parallel_env(world, SLOTS_PER_STEP, slots=STEPS * SLOTS_PER_STEP)
    weights, squares = np.zeros(5), np.zeros(5)
    for episode in range(1, EPISODES + 1):
        # Each seed is another network. A sweep's seeds begin at 1, so those stay unseen.
        rewards, gradients = play(env, weights, seed=1000 + episode)
        returns = rewards - rewards.mean(axis=0)
        for step in range(STEPS - 2, -1, -1):
            returns[step] += DISCOUNT * returns[step + 1]
        gradient = np.einsum("sc,scf->f", returns, gradients)
        squares += (gradient**2 - squares) / min(episode, 10)
        weights += LEARNING_RATE * gradient / np.sqrt(squares + 1e-9)
        if episode == 1 or episode % 50 == 0:
            print(f"episode {episode}: sum rate {rewards.sum(axis=1).mean():.1f}")
    np.save(WEIGHTS, weights)
    print(f"wrote {WEIGHTS.name}")


if __name__ == "__main__":
    main()
