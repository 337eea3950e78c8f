"""Scenarios and an agent that the tests of `vector_env` share."""

import numpy as np
from rigs import physical

UNIFORM = {"uniform": [5, 50]}


DRAWN = {
    "slots": 60,
    "topology": {"cells": 6, "generate": "geometric", "degree": 3},
    "channels": {"count": 3, "means": UNIFORM},
}


def alone(channels, slots=10**6, **keys):
    return {"slots": slots, "topology": {"cells": 1}, "channels": channels, **keys}


def sticky(seen):
    """For one observation or for many."""
    used, met, draw = seen[..., : (seen.shape[-1] - 7) // 4], seen[..., -5], seen[..., -1]
    stays = used.any(axis=-1) & (met == 0)
    return 1 + np.where(stays, used.argmax(axis=-1), (draw * used.shape[-1]).astype(int))


FADING_RADIO = physical(
    [[0, 0], [30, 0], [60, 0], [20, 20]],
    fading={"doppler_hz": 5},
    rate=None,
    stations=[[0, 15], [30, -15], [75, 0], [20, 30]],
    outside=[{"position": [0, 5], "channel": 1, "duty": 0.4}],
)
