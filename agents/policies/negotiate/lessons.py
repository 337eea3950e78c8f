"""Corrects a cell's forecast by the rates that it has measured.

The error of each forecast is shared out among its causes: the cell itself, its channel and each
rival that was there, each by how much in doubt it was. That is ridge regression.
"""

from collections import defaultdict
from typing import NamedTuple

from agents.policies.negotiate.messages import MOST_CORRECTION

# A cause is a channel's number, a rival's name, or None for the cell itself.
Cause = int | str | None
OWN_DOUBT = 0.3
# The variance of what no cause explains.
_NOISE = 0.01
_KEPT, _SWEEPS = 12, 15


class _Lesson(NamedTuple):
    doubts: dict[Cause, float]
    error: float
    variance: float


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

    def forget(self, cause: Cause) -> None:
        self._lessons = [one for one in self._lessons if cause not in one.doubts]

    def _fit(self) -> None:
        """Goes through the lessons again and again, and removes what is left of each error."""
        corrections, noises = defaultdict[Cause, float](float), [0.0 for _ in self._lessons]
        for _ in range(_SWEEPS):
            for at, (doubts, error, variance) in enumerate(self._lessons):
                explained = sum([corrections[cause] * doubt for cause, doubt in doubts.items()])
                step = (error - explained - noises[at]) / variance
                noises[at] += step * _NOISE
                for cause, doubt in doubts.items():
                    corrections[cause] += step * doubt
        most = MOST_CORRECTION / 2
        self.corrections = {
            cause: round(min(most, max(-most, value)), 3) for cause, value in corrections.items()
        }
