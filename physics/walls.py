"""The loss in the walls that lie on the straight line between two antennas."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from physics.compiled import compiled, part, records
from physics.units import Array
from physics.wifi_channels import BANDS, band_of
from wire.messages.physical import PathLoss


class _Segment:
    x: float
    y: float
    # From its start to its end.
    dx: float
    dy: float
    bottom: float
    top: float
    loss: float


class _Paths(NamedTuple):
    walls: Sequence[_Segment]
    starts: Array
    ends: Array
    losses: Array


class Walls:
    """Those of one band."""

    def __init__(self, model: PathLoss, ghz: float) -> None:
        band, self._walls = BANDS.index(band_of(1000 * ghz)), records(_Segment, len(model.walls))
        for at, (floor, (x, y), (to_x, to_y), losses) in enumerate(model.walls):
            heights = floor * model.floor_m, (floor + 1) * model.floor_m
            self._walls[at] = x, y, to_x - x, to_y - y, *heights, losses[band]

    def loss_between(self, one: Array, other: Array) -> Array:
        """In dB, for rows of x, y and z."""
        losses = np.zeros(len(one))
        compiled(_add_losses)(_Paths(self._walls, one, other, losses))
        return losses


@part
def _add_losses(paths: _Paths) -> None:
    for at in range(len(paths.losses)):
        # From the same end either way, so that both directions have one loss.
        start, end = paths.starts[at], paths.ends[at]
        if (start[0], start[1]) > (end[0], end[1]):
            start, end = end, start
        x, y, dx, dy = start[0], start[1], end[0] - start[0], end[1] - start[1]
        for wall in paths.walls:
            # An end that lies on the path counts as left of it, so a joint is crossed only once.
            first = dx * (wall.y - y) - dy * (wall.x - x)
            last = dx * (wall.y + wall.dy - y) - dy * (wall.x + wall.dx - x)
            if (first >= 0) != (last >= 0):
                along = ((wall.x - x) * wall.dy - (wall.y - y) * wall.dx) / (last - first)
                height = start[2] + along * (end[2] - start[2])
                if 0 < along < 1 and wall.bottom <= height < wall.top:
                    paths.losses[at] += wall.loss
