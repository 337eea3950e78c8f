"""Corrects a cell's forecast by the rates that it has measured.

The error of each forecast is shared out among its causes: the cell itself, its channel and each
rival that was there, each by how much in doubt it was. That is ridge regression.
"""

import math
from collections import defaultdict
from dataclasses import dataclass

from agents.policies.negotiate.messages import MOST_CORRECTION

# A cause is a channel's number, a rival's name, or None for the cell itself.
Cause = int | str | None
OWN_DOUBT = 0.3
# The variance of what no cause explains.
_NOISE = 0.01
_KEPT, _SWEEPS = 12, 20


@dataclass
class _Lesson:
    doubts: dict[Cause, float]
    error: float
    variance: float
    # Each of its causes is corrected by this, times its doubt.
    weight: float = 0.0


class Lessons:
    def __init__(self) -> None:
        self._lessons: list[_Lesson] = []
        # A forecast gains each of these, times the doubt of its cause.
        self.corrections: dict[Cause, float] = {}

    def add(self, doubts: dict[Cause, float], error: float) -> None:
        """It takes the place of an earlier lesson with the same causes."""
        others = [one for one in self._lessons if one.doubts.keys() != doubts.keys()]
        variance = _NOISE + sum(doubt * doubt for doubt in doubts.values())
        self._lessons = [*others[1 - _KEPT :], _Lesson(doubts, error, variance)]
        self._fit()

    def unknown(self, cause: Cause) -> float:
        """About the share of its variance that is left. A lesson with many causes says little."""
        lessons = (one for one in self._lessons if cause in one.doubts)
        shares = (one.doubts[cause] ** 2 / (one.variance - OWN_DOUBT**2) for one in lessons)
        return round(math.prod(1 - share for share in shares), 2)

    def forget(self, cause: Cause) -> None:
        self._lessons = [one for one in self._lessons if cause not in one.doubts]

    def _fit(self) -> None:
        """Goes through the lessons again and again, and removes what is left of each error."""
        corrections = defaultdict[Cause, float](float)

        def spread(lesson: _Lesson, weight: float) -> None:
            for cause, doubt in lesson.doubts.items():
                corrections[cause] += weight * doubt

        for one in self._lessons:
            spread(one, one.weight)
        for one in self._lessons * _SWEEPS:
            explained = sum([corrections[cause] * doubt for cause, doubt in one.doubts.items()])
            step = (one.error - explained - _NOISE * one.weight) / one.variance
            one.weight += step
            spread(one, step)
        most = MOST_CORRECTION / 2
        self.corrections = {
            cause: round(min(most, max(-most, value)), 3) for cause, value in corrections.items()
        }
