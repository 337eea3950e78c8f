"""What each one of many changes is worth, in the mean over the networks that the real one could be.

To play the plan without each change in turn would take time by the square of the network's size.
So a few plans are played that each leave many changes out, and a surrogate is fitted to them.
"""

import math
import random
from functools import partial

from coordinator.planning.budget import Budget
from coordinator.planning.merit import Limits, Plan
from coordinator.planning.robust import Guesses
from coordinator.planning.surrogate.surrogate import Result
from smilenet.plans.choosing import Choice
from smilenet.plans.doubts import Doubts
from smilenet.plans.scoring import Scoring

# So many plans are played, and each leaves out this share of the changes.
_PLAYS, _LEFT_OUT = 16, 0.2


def worth_of_changes(
    choice: Choice, scoring: Scoring, doubts: Doubts, budget: Budget
) -> dict[int, float]:
    """By cell: how much higher the geometric mean is than with that one change left out."""
    found = {}
    for part in scoring.parts:
        old, new = (part.local(scoring.running(plan)) for plan in (choice.current, choice.plan))
        if old == new:
            continue
        guesses, weights = part.guesses(doubts, "worth"), scoring.weights[part.cells]
        limits = Limits(tuple(zip(old, new, strict=True)), weights=tuple(weights.tolist()))
        surrogate = guesses.surrogate(limits, budget)
        surrogate.learn(budget.map(partial(_play_a_mixture, guesses, old, new), range(_PLAYS)))
        merit = surrogate.merit(new)
        for at, cell in enumerate(part.cells):
            if old[at] != new[at]:
                lost = merit - surrogate.merit((*new[:at], old[at], *new[at + 1 :]))
                found[cell] = math.expm1(lost / scoring.weights.sum())
    return found


def _play_a_mixture(guesses: Guesses, old: Plan, new: Plan, number: int) -> Result:
    draw, field = random.Random(number).random, guesses.field(number)
    both = enumerate(zip(old, new, strict=True))
    field.tune({cell: was if draw() < _LEFT_OUT else held for cell, (was, held) in both})
    return Result.of(field)
