"""Puts the question of the best plan to the search, one band at a time."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from coordinator.planning.budget import Budget
from coordinator.planning.merit import Limits
from coordinator.planning.robust import best_in_doubt, work_for
from smilenet.plans.coming_up import ComingUp
from smilenet.plans.doubts import Doubts
from smilenet.plans.parts import Part, Setting, by_band
from smilenet.plans.present import Present
from wire.messages.physical import Physical

# A change must raise the product of the cells' rates by this share. Another power costs that much
# more for each dB, since it would else come free with any change of channel.
_WORTH_A_CHANGE, _WORTH_A_DB = 0.08, 0.005
# Room for more load counts for so much beside a rate. So half as much again is worth a change.
_ROOM = _WORTH_A_CHANGE / math.log(1.5)


class Question(NamedTuple):
    """Each cell gets one of its `choices`. To differ from `current`, if any, has a `cost`."""

    choices: list[list[Setting]]
    current: list[Setting]
    most_changes: int | None
    cost: float = _WORTH_A_CHANGE


def weights_of(physical: Physical, cells: Sequence[int]) -> tuple[float, ...]:
    """Every client counts alike. The mean is 1."""
    clients = [len(physical.stations_of(cell)) for cell in cells]
    return tuple(count * len(clients) / sum(clients) for count in clients)


class Searcher:
    """The budget is for so many `searches`."""

    def __init__(
        self, present: Present, doubts: Doubts, coming_up: ComingUp, budget: Budget, searches: int
    ) -> None:
        self._present, self._doubts, self._coming_up = present, doubts, coming_up
        self._budget, self._searches = budget, searches

    def admits(self, question: Question, plan: list[Setting]) -> bool:
        is_open = all(held in own for held, own in zip(plan, question.choices, strict=True))
        return is_open and not self._coming_up.swapped([channel for channel, _ in plan])

    def best(self, question: Question, start: Sequence[Setting] = ()) -> list[Setting]:
        """It begins at `start`, or else as near to the current plan as it may."""
        choices, budget = question.choices, self._budget
        current = question.current or [own[0] for own in choices]
        plan = [*start] or [
            old if old in own else own[0] for old, own in zip(current, choices, strict=True)
        ]
        known = [[*own, old] for own, old in zip(choices, current, strict=True)]
        bands = by_band(self._present.physical, known)
        if question.most_changes is not None and bands:
            # The bands compete for the changes.
            bands = [sorted(cell for cells in bands for cell in cells)]
        in_all = self._searches * sum(work_for(len(cells)) for cells in bands)
        for cells in bands:
            part, work = Part(cells, known, self._present.names), work_for(len(cells))
            guesses, limits = part.guesses(self._doubts, "search"), self._limits(question, part)
            with budget.stage(work / in_all, work):
                found = best_in_doubt(guesses, limits, part.local(plan), budget)
            for cell, place in zip(cells, found, strict=True):
                plan[cell] = part.settings[place]
        return plan

    def _limits(self, question: Question, part: Part) -> Limits:
        channels = [channel for channel, _ in part.settings]
        clashes = self._coming_up.clashes(part.cells, channels)
        limits = Limits(
            choices=tuple(
                tuple(map(part.places.__getitem__, question.choices[c])) for c in part.cells
            ),
            current=part.local(question.current) if question.current else (),
            stickiness=question.cost if question.current else 0.0,
            weights=weights_of(self._present.physical, part.cells),
            spare=_ROOM,
            clashes=clashes,
            fees=tuple(_WORTH_A_DB * abs(step_db) for _, step_db in part.settings),
        )
        if question.most_changes is None:
            return limits
        return limits._replace(
            most_changes=question.most_changes, clashes=clashes._replace(may_stay=True)
        )
