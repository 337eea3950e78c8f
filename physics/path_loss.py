"""Path loss in dB. Distances are in meters and frequencies in GHz."""

import math

import numpy as np

from physics.units import Array
from wire.messages.physical import PathLoss

LIGHT = 299_792_458.0
# The breakpoint in meters, and one wall's loss in dB.
_TGAX = {"tgax-residential": (5, 5), "tgax-enterprise": (10, 7)}
STATION_HEIGHT = 1.5
# ns-3's loss at 1 m, which is that of free space at the lower end of 5 GHz.
_AT_1M_IN_5_GHZ = 46.6777


def loss_between(model: PathLoss, ghz: float, one: Array, other: Array) -> Array:
    """For rows of x, y and z. No model holds below 1 m, so nothing counts as nearer."""
    ground = np.hypot(one[:, 0] - other[:, 0], one[:, 1] - other[:, 1])
    distance = np.maximum(np.hypot(ground, one[:, 2] - other[:, 2]), 1.0)
    log_d, log_f = np.log10(distance), np.log10(ghz)
    loss: Array
    if model.model == "free-space":
        loss = 20 * np.log10(4 * np.pi * distance * ghz * 1e9 / LIGHT)
    elif model.model in _TGAX:
        breakpoint_m, wall_db = _TGAX[model.model]
        near = np.log10(np.minimum(distance, breakpoint_m))
        loss = 40.05 + 20 * np.log10(ghz / 2.4) + 20 * near + 35 * (log_d - near)
        if model.wall_m:
            loss += wall_db * _whole(ground / model.wall_m)
    elif model.model == "urban-microcell":
        low, high = np.maximum(np.sort([one[:, 2], other[:, 2]], axis=0), STATION_HEIGHT)
        bend = 4 * (high - 1) * (low - 1) * ghz * 1e9 / LIGHT
        far = 40 * log_d - 9.5 * np.log10(bend**2 + (high - low) ** 2)
        loss = 32.4 + 20 * log_f + np.where(ground <= bend, 21 * log_d, far)
        if not model.line_of_sight:
            loss = np.maximum(loss, 22.4 + 35.3 * log_d + 21.3 * log_f - 0.3 * (low - 1.5))
    elif model.model == "indoor-office":
        loss = 32.4 + 17.3 * log_d + 20 * log_f
        if not model.line_of_sight:
            loss = np.maximum(loss, 17.3 + 38.3 * log_d + 24.9 * log_f)
    else:
        loss = _loss_at_1m(model, ghz) + 10 * model.exponent * log_d
    if model.has_floors:
        floors = np.abs(floor_of(one[:, 2], model) - floor_of(other[:, 2], model))
        if model.floor_db is None:
            # The formula of TGax for homes, which has it from COST 231.
            loss += 18.3 * floors ** ((floors + 2) / (floors + 1) - 0.46)
        else:
            loss += model.floor_db * floors
    return loss


def reach(model: PathLoss, ghz: float, loss_db: float, height: float) -> float:
    """A ground distance past which the loss is higher, for antennas no higher than `height`."""
    far = np.tile([0.0, 0.0, height], (1000, 1))
    near, far[:, 0] = far.copy(), np.geomspace(1, 1e13, len(far))
    beyond = far[loss_between(model, ghz, near, far) > loss_db, 0]
    return float(beyond[0]) if len(beyond) else 1e13


def _loss_at_1m(model: PathLoss, ghz: float) -> float:
    if model.loss_at_1m_db is not None:
        return model.loss_at_1m_db + 20 * math.log10(ghz / model.given_ghz)
    if 5.15 <= ghz < 5.925:
        return _AT_1M_IN_5_GHZ
    return 20 * math.log10(4 * math.pi * ghz * 1e9 / LIGHT)


def floor_of(heights: Array, model: PathLoss) -> Array:
    return _whole(heights / model.floor_m)


def _whole(ratio: Array) -> Array:
    """Rounded down, but 8.1 m over floors of 2.7 m must give 3."""
    return np.floor(ratio + 1e-9)
