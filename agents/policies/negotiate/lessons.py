"""Corrects a cell's forecast by the rates that it has measured.

A *situation* is a channel and the rivals there. It is a point with one axis for each channel and
rival, as far out as the forecast is in doubt about that one. The error that was measured in one
situation counts in those near it, less and less with distance. That is Gaussian process regression.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from operator import mul

from agents.policies.negotiate.messages import MOST_CAUSES, MOST_CORRECTION, MOST_LESSONS, Lesson

# The distance at which an error counts by 1/e, and what it counts at any distance.
_REACH, _EVERYWHERE = 0.6, 0.25
# The variance of a measurement, as a share of that of a forecast.
_NOISE = 0.05
_SWEEPS = 40


class Recall:
    """What some lessons say of any situation. `channels` has the doubt about each, from 1 on."""

    def __init__(
        self, lessons: Sequence[Lesson], channels: Sequence[float], rivals: Iterable[str] = ()
    ) -> None:
        names = dict.fromkeys([*rivals, *(name for one in lessons for name in one.rivals)])
        self._channels = channels
        self._axes = {name: axis for axis, name in enumerate(names, len(channels))}
        self._points = [self._point(one.channel, one.rivals) for one in lessons]

    def distances(self, channel: int, rivals: Mapping[str, float]) -> list[float]:
        """To each lesson."""
        point = self._point(channel, rivals)
        return [math.dist(point, other) for other in self._points]

    def _point(self, channel: int, rivals: Mapping[str, float]) -> tuple[float, ...]:
        point = [0.0] * (len(self._channels) + len(self._axes))
        point[channel - 1] = self._channels[channel - 1]
        for name, doubt in rivals.items():
            point[self._axes[name]] = doubt
        return tuple(point)


def likeness(distance: float) -> float:
    return _EVERYWHERE + math.exp(-((distance / _REACH) ** 2))


class Lessons:
    def __init__(self) -> None:
        # Each with the error that was measured.
        self._kept: list[tuple[Lesson, float]] = []

    @property
    def learned(self) -> tuple[Lesson, ...]:
        return tuple(lesson for lesson, _ in self._kept)

    def add(
        self, channel: int, rivals: Mapping[str, float], error: float, channels: Sequence[float]
    ) -> None:
        """It takes the place of an earlier lesson from the same situation."""
        most = sorted(rivals, key=lambda name: -rivals[name])[:MOST_CAUSES]
        new = Lesson(channel, {name: round(rivals[name], 2) for name in most}, 0.0)
        others = [one for one in self._kept if one[0]._replace(weight=0.0) != new]
        self._kept = [*others[1 - MOST_LESSONS :], (new, error)]
        self._fit(channels)

    def forget(self, channel: int, channels: Sequence[float]) -> None:
        self._kept = [one for one in self._kept if one[0].channel != channel]
        self._fit(channels)

    def _fit(self, channels: Sequence[float]) -> None:
        """Goes through the lessons again and again, and removes what is left of each error."""
        lessons, errors = self.learned, [error for _, error in self._kept]
        recall, weights = Recall(lessons, channels), [one.weight for one in lessons]
        table = [[*map(likeness, recall.distances(one.channel, one.rivals))] for one in lessons]
        for at, row in [*enumerate(table)] * _SWEEPS:
            left = errors[at] - sum(map(mul, row, weights)) - _NOISE * weights[at]
            weights[at] += left / (row[at] + _NOISE)
        self._kept = [
            (one._replace(weight=round(min(MOST_CORRECTION, max(-MOST_CORRECTION, w)), 3)), error)
            for one, w, error in zip(lessons, weights, errors, strict=True)
        ]
