"""The plan that is best in the mean over all the networks that a real one could be.

One play says little of that mean, since a station that happens to be drowned outweighs all else.
So plans are chosen by the surrogate, which pools what every cell got in every play.

1. Scouting. Several lanes each anneal a plan of their own, and play it on a new draw of the
   network. They also play it with a few cells moved by chance, or the surrogate would never learn
   of what it wrongly thinks bad. After each round it learns from all of them.
2. Polishing. Each lane anneals for long, and the plans are relabeled to save changes.
3. The final. In a small network the best few are played on the same draws. That corrects the
   surrogate's opinion of them, by as much as the noise of those plays allows.
"""

import math
import random
from collections.abc import Callable, Sequence
from functools import partial
from heapq import nlargest
from typing import NamedTuple

import numpy as np

from coordinator.planning.blocks import Blocks
from coordinator.planning.budget import Budget
from coordinator.planning.merit import Limits, Plan, merit_of
from coordinator.planning.surrogate.surrogate import Result, Surrogate
from physics.coverage import Coverage
from physics.fields import Field, field_of
from physics.frames.site import Effort
from physics.units import Array
from wire.names import stream_seed

# In about milliseconds: the work for each cell, and the least. Below `_FEW_CELLS` even that falls.
_WORK_A_CELL, _LEAST_WORK, _FEW_CELLS = 300, 8000, 12
# The shares of it by which scouting and polishing end. A network of more than so many cells needs
# longer annealing, and could afford too few draws for a final.
_ENDS, _ENDS_IF_LARGE, _LARGE = (0.7, 0.85), (0.45, 1.0), 50
# A round has so many jobs, whatever the number of threads.
_LANES = 8
# The share of cells that are moved by chance, but about so many at least.
_NUDGED_SHARE, _FEWEST_NUDGED = 0.1, 2
# A long search forgets its oldest plans, so that it can end quickly.
_MOST_SEEN = 10_000
# What a cell gets alone is the mean over so many draws.
_DRAWS_ALONE = 12
# For each cell: the moves of an annealing in scouting, and the most in polishing.
_MOVES, _MOST_MOVES = 60, 10_000
# Annealing cools from one of these, in logarithms of a rate. Each lane has its own, in turn.
_HEATS = 0.5, 0.25, 0.12, 0.05
_FINALISTS = 6
# A search finds plans that only seem better than its start. So for k changes, one must be better by
# this many times the noise of one play of k cells. Else every second plan would undo the first.
_LEAST_GAIN = 0.8
# The deviation by which the surrogate may be off in the mean merit of one cell.
_SURROGATE_ERROR = 0.1
# As measured: the work around a draw and a play, and what each cell adds to them.
_DRAW_WORK, _DRAW_WORK_A_CELL, _PLAY_WORK, _PLAY_WORK_A_CELL = 2, 1 / 4, 1, 1 / 10


class Guesses(NamedTuple):
    """`draw` gives another network for each number. Their levels lie around those of `typical`."""

    typical: Coverage
    draw: Callable[[int], Coverage]
    effort: Effort

    def field(self, number: int) -> Field:
        return field_of(self.draw(number), self.effort, remembers=False)

    def surrogate(self, limits: Limits, budget: Budget) -> Surrogate:
        """It uses the draws below 0."""
        return Surrogate(self.typical, limits, budget.map(self.draw, range(-_DRAWS_ALONE, 0)))


def work_for(cells: int) -> float:
    return max(_WORK_A_CELL * cells, _LEAST_WORK * min(1.0, cells / _FEW_CELLS) ** 2)


def best_in_doubt(guesses: Guesses, limits: Limits, start: Plan, budget: Budget) -> Plan:
    """`start` must be within the limits. It is the answer unless another plan is better."""
    if all(len(own) == 1 for own in limits.choices):
        return start
    return _Search(guesses, limits, start, budget).best()


class _Scouted(NamedTuple):
    plan: Plan
    results: list[Result]
    work: float


class _Search:
    def __init__(self, guesses: Guesses, limits: Limits, start: Plan, budget: Budget) -> None:
        self._guesses, self._limits, self._start, self._budget = guesses, limits, start, budget
        self._surrogate = guesses.surrogate(limits, budget)
        self._blocks = Blocks(guesses.typical.physical)
        self._lanes, self._seen, self._jobs = [start] * _LANES, {start: None}, 0

    def best(self) -> Plan:
        scouted, polished = _ENDS_IF_LARGE if len(self._start) > _LARGE else _ENDS
        while self._budget.used < scouted:
            self._scout()
        self._polish(polished - scouted, until=polished)
        return self._winner(self._finalists())

    def _next_jobs(self) -> range:
        self._jobs += _LANES
        return range(self._jobs - _LANES, self._jobs)

    def _scout(self) -> None:
        done = self._budget.map(self._scout_lane, self._next_jobs())
        self._surrogate.learn([result for lane in done for result in lane.results])
        self._budget.charge(sum(lane.work for lane in done) + self._surrogate.work_a_fit)
        self._lanes = [lane.plan for lane in done]
        self._seen |= dict.fromkeys(self._lanes)
        if len(self._seen) > _MOST_SEEN:
            self._seen = dict.fromkeys([self._start, *[*self._seen][_MOST_SEEN // 2 :]])

    def _scout_lane(self, job: int) -> _Scouted:
        plan, results = self._lanes[job % _LANES], list[Result]()
        if self._budget.is_cut_short:
            return _Scouted(plan, results, 0.0)
        field, moves = self._guesses.field(job), _MOVES * len(plan)
        plan = self._surrogate.anneal(plan, moves, _heat(job), stream_seed(job, "scout"))
        for played in (plan, self._nudged(plan, random.Random(job))):
            field.tune(dict(enumerate(played)))
            results.append(Result.of(field))
        annealing = moves * self._surrogate.work_a_move
        return _Scouted(plan, results, annealing + _work_of(field, len(results)))

    def _nudged(self, plan: Plan, draw: random.Random) -> Plan:
        share = max(_NUDGED_SHARE, _FEWEST_NUDGED / len(plan))
        both = zip(plan, self._limits.choices, strict=True)
        return tuple(draw.choice(own) if draw.random() < share else held for held, own in both)

    def _polish(self, share_of_work: float, until: float) -> None:
        surrogate, cells = self._surrogate, len(self._start)
        affordable = share_of_work * work_for(cells) / _LANES / surrogate.work_a_move
        moves = math.ceil(min(affordable, _MOST_MOVES * cells))
        best = max(self._seen, key=surrogate.merit)

        def polished(job: int) -> Plan:
            # Half of the lanes begin anew, since the fewest changes lie near the start.
            plan = best if job % _LANES < len(_HEATS) else self._start
            if self._budget.is_cut_short:
                return plan
            plan = surrogate.anneal(plan, moves, _heat(job), stream_seed(job, "polish"))
            return self._settled(self._relabeled(plan))

        self._seen |= dict.fromkeys([self._settled(best)])
        while True:
            self._seen |= dict.fromkeys(self._budget.map(polished, self._next_jobs()))
            self._budget.charge(_LANES * moves * surrogate.work_a_move)
            if self._budget.used >= until:
                return
            best = max(best, *[*self._seen][-_LANES:], key=surrogate.merit)

    def _settled(self, plan: Plan) -> Plan:
        """With every move made that gains, and so with no change that is not worth its cost."""
        return self._surrogate.anneal(plan, _MOVES * len(plan), hot=1e-6, seed=0)

    def _relabeled(self, plan: Plan) -> Plan:
        """Two blocks of spectrum may trade all their cells for nothing, and so save changes."""
        limits = self._limits
        while limits.current:
            traded, changes = self._blocks.traded(plan, limits.current), limits.changes(plan)
            saving = [one for one in traded if limits.changes(one) < changes and limits.admits(one)]
            if (better := max([plan, *saving], key=self._surrogate.merit)) == plan:
                break
            plan = better
        return plan

    def _finalists(self) -> list[Plan]:
        """Plans that differ only by channels that are alike count once, by the cheapest."""
        limits, surrogate = self._limits, self._surrogate
        merits = {plan: surrogate.merit(plan) for plan in self._seen}
        distinct: dict[float, Plan] = {}
        for plan in nlargest(_FINALISTS * _LANES, merits, key=merits.__getitem__):
            changes = sum(old != new for old, new in zip(self._start, plan, strict=True))
            if merits[plan] - merits[self._start] > _LEAST_GAIN * surrogate.noise * changes**0.5:
                distinct.setdefault(round(merits[plan] + limits.cost(plan), 5), plan)
        return [*dict.fromkeys([self._start, *[*distinct.values()][:_FINALISTS]])]

    def _winner(self, plans: list[Plan]) -> Plan:
        scores = np.array([*map(self._surrogate.merit, plans)])
        played: list[Array] = []
        while self._budget.used < 1 and plans[1:]:
            done = [*filter(None, self._budget.map(partial(self._play, plans), self._next_jobs()))]
            played += [merits for merits, _ in done]
            self._budget.charge(sum(work for _, work in done))
        if played[1:]:
            misses = np.array(played) - scores
            misses -= misses.mean(axis=1, keepdims=True)
            noise = misses.var(axis=0, ddof=1).mean() / len(played)
            doubt = _SURROGATE_ERROR**2 * len(self._start)
            scores += misses.mean(axis=0) * doubt / (doubt + noise)
        return plans[int(scores.round(6).argmax())]

    def _play(self, plans: Sequence[Plan], job: int) -> tuple[Array, float] | None:
        field, limits, merits = self._guesses.field(job), self._limits, []
        for plan in plans:
            if self._budget.is_cut_short:
                return None
            field.tune(dict(enumerate(plan)))
            merits.append(merit_of(field, limits) - limits.cost(plan))
        return np.array(merits), _work_of(field, len(plans))


def _heat(job: int) -> float:
    return _HEATS[job % len(_HEATS)]


def _work_of(field: Field, plays: int) -> float:
    """Rounded, so that it is the same on any processor."""
    cells = len(field.plan)
    around = (
        _DRAW_WORK + _DRAW_WORK_A_CELL * cells + plays * (_PLAY_WORK + _PLAY_WORK_A_CELL * cells)
    )
    return around + round(field.work, 3)
