"""A trained agent, and the policy that deploys it. `python train.py` writes its weights.

smilenet sweep world.yaml --policy agent.py:Trained,random,smile

Each function takes one observation, or an array of them for many worlds and cells.
"""

from functools import cache
from pathlib import Path

import numpy as np

import smilenet

SLOTS_PER_STEP = 20
WEIGHTS = Path(__file__).parent / "weights.npy"


def features(observation: np.ndarray) -> np.ndarray:
    """A row for each channel. All are scored alike, so the weights fit any number of channels."""
    used, mean, met, novelty = np.split(observation[..., :-7], 4, axis=-1)
    best = np.maximum(mean.max(axis=-1, keepdims=True), 1e-9)
    return np.stack([used, mean / best, met, novelty, used * met], axis=-1)


def chances(weights: np.ndarray, rows: np.ndarray) -> np.ndarray:
    scores = rows @ weights
    odds = np.exp(scores - scores.max(axis=-1, keepdims=True))
    return odds / odds.sum(axis=-1, keepdims=True)


def choose(odds: np.ndarray, observation: np.ndarray) -> np.ndarray:
    """The observation's last entry is the cell's own random draw."""
    return 1 + (odds.cumsum(axis=-1)[..., :-1] <= observation[..., -1:]).sum(axis=-1)


@cache
def trained_weights() -> np.ndarray:
    return np.load(WEIGHTS)


class Trained(smilenet.StepPolicy):
    files = ("weights.npy",)
    slots_per_step = SLOTS_PER_STEP

    def act(self, observation: np.ndarray) -> int:
        return int(choose(chances(trained_weights(), features(observation)), observation))
