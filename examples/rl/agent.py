"""A trained agent, and the policy that deploys it. `python train.py` writes its weights.

smilenet sweep world.yaml --policy agent.py:Trained,random,smile
"""

from functools import cache
from pathlib import Path

import numpy as np

import smilenet

SLOTS_PER_STEP = 20
WEIGHTS = Path(__file__).parent / "weights.npy"


def features(observation: np.ndarray) -> np.ndarray:
    """A row for each channel. All are scored alike, so the weights fit any number of channels."""
    used, mean, met, novelty = observation[:-7].reshape(4, -1)
    return np.column_stack([used, mean / (mean.max() or 1), met, novelty, used * met])


def chances(weights: np.ndarray, observation: np.ndarray) -> np.ndarray:
    scores = features(observation) @ weights
    odds = np.exp(scores - scores.max())
    return odds / odds.sum()


def choose(weights: np.ndarray, observation: np.ndarray) -> int:
    """From observation to action. The observation's last entry is the cell's own random draw."""
    return 1 + int((chances(weights, observation).cumsum()[:-1] <= observation[-1]).sum())


@cache
def trained_weights() -> np.ndarray:
    return np.load(WEIGHTS)


class Trained(smilenet.StepPolicy):
    files = ("weights.npy",)
    slots_per_step = SLOTS_PER_STEP

    def act(self, observation: np.ndarray) -> int:
        return choose(trained_weights(), observation)
