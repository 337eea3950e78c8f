"""The plan with the largest geometric mean, where cells take turns or interfere.

A cell is silent in it only if that makes the plan better.
"""

import random
from collections.abc import Iterable, Sequence
from heapq import nlargest
from itertools import combinations, takewhile

import numpy as np

from coordinator.planning.estimate import Estimate
from coordinator.planning.exhaustive import exhaust
from coordinator.planning.merit import Limits, merit_of
from coordinator.truth.shared_world import SharedWorld
from physics.coverage import Coverage
from physics.fields import field_of
from physics.frames.site import LONG, SHORT, USUAL, Effort
from wire.progress import long_step

# A search's work is counted, never timed, in units of about a millisecond. It has this much at
# _FULL cells, and less with fewer, and with many more.
_WORK, _FULL = 12_000, 100
# A small network gets enough to play about this many plans for each cell.
_PLAYS = 40
# For each cell: the moves of the first annealing, and of each later one.
_FIRST_MOVES, _MOVES = 1000, 100
# The temperatures from which the first and the last of the later ones cool.
_HOT, _WARM = 0.7, 0.1
# The plans that go on to be played for longer, in a network of up to _MANY cells.
_SCOUTED, _FINALISTS, _MANY = 16, 5, 40
# It learns from the last so many cells' results.
_LESSONS = 200_000
# In Mbit/s.
_STARVED = 5

Plan = tuple[int, ...]


def open_choices(world: SharedWorld) -> tuple[Plan, ...]:
    rows = (tuple((1 + np.flatnonzero(row)).tolist()) for row in world.allowed)
    return tuple(own if own and cell not in world.absent else (0,) for cell, own in enumerate(rows))


def best_sharing(world: SharedWorld, limits: Limits, may_silence: bool) -> tuple[list[int], bool]:
    """The plan, and whether none is better."""

    def search() -> tuple[list[int], bool]:
        with long_step("searching for the best plan"):
            plan = exhaust(world.field(LONG), limits, may_silence)
            return (plan, True) if plan else _searched(world, limits, may_silence)

    plan, is_exact = world.once(("best plan", limits, may_silence, _WORK), search)
    return list(plan), is_exact


def _searched(world: SharedWorld, limits: Limits, may_silence: bool) -> tuple[list[int], bool]:
    """A search exploits the noise of short runs, so longer ones on other draws judge its plans."""
    coverage, count = world.coverage, len(world.cells)
    work = _WORK * min((count / _FULL) ** 1.3, 1, max(0.25, 1.5 * _FULL / count))
    work = max(work / (1 if world.is_simulated else 2), _WORK / 40)
    estimate = Estimate(coverage, limits, max(2, _LESSONS // count))
    scouts, judge = (_Tried(coverage, effort, limits) for effort in (SHORT, USUAL))
    plan = _start(scouts, estimate, limits, work)
    # Wide channels and light loads make a plan dear to play.
    work = max(work, min(_PLAYS * count * scouts.dearest, _WORK / 3) * world.is_simulated)
    _scout(scouts, estimate, plan, work)
    judge = judge if world.is_simulated else scouts
    plan = judge.pick(scouts.best(_SCOUTED), work / 4)
    if count <= _MANY or not world.is_simulated:
        plan = _climb(judge, estimate, plan, judge.work + work / 2)
    plan = _relabeled(judge, plan, judge.work + work / 4)
    plans = [plan, *judge.best(_FINALISTS)]
    if may_silence and count <= 3 * _MANY:
        plans.insert(1, _silenced(judge, plan, judge.work + work / 4))
    if count <= _MANY and world.is_simulated:
        judge = _Tried(coverage, LONG, limits)
    plan = judge.pick(plans, 2 * work)
    field, cells = judge.field, [cell for cell, own in enumerate(limits.choices) if any(own)]
    field.tune(dict(enumerate(plan)))
    is_exact = not world.is_simulated and all(field.means[cells] >= world.means[cells].max(axis=1))
    return list(plan), is_exact


class _Tried:
    """Plans that were played. Its field is new, since one that remembers would count less work."""

    def __init__(self, coverage: Coverage, effort: Effort, limits: Limits) -> None:
        self.field, self.limits = field_of(coverage, effort), limits
        self.dearest = 0.0
        self.known: dict[Plan, float] = {}
        self.work = 0.0

    def merit(self, plan: Plan) -> float:
        if plan not in self.known:
            field, before = self.field, self.field.work
            field.tune(dict(enumerate(plan)))
            spent = 0.3 + len(plan) / 200 + round(field.work - before, 3)
            self.work, self.dearest = self.work + spent, max(self.dearest, spent)
            self.known[plan] = round(merit_of(field, self.limits) - self.limits.cost(plan), 7)
        return self.known[plan]

    def pick(self, plans: list[Plan], work: float) -> Plan:
        """The best of the first few that this much work is enough for."""
        work += self.work
        return max(takewhile(lambda _: self.work < work, plans), key=self.merit)

    def best(self, count: int) -> list[Plan]:
        """Plans that differ only by swapping channels that are alike are tied, and count once."""
        by_merit = {merit: plan for plan, merit in reversed(self.known.items())}
        return [by_merit[merit] for merit in nlargest(count, by_merit)]


def _start(tried: _Tried, estimate: Estimate, limits: Limits, work: float) -> Plan:
    count = len(limits.choices)
    held = zip(limits.choices, limits.current or [0] * count, strict=True)
    plan = tuple(old if old in own else own[0] for own, old in held)
    if limits.current:
        _play(tried, estimate, plan)
    moves = min(_FIRST_MOVES * count, int(work / 2 / estimate.work_a_move))
    tried.work += moves * estimate.work_a_move
    _play(tried, estimate, plan := estimate.anneal(plan, moves, _HOT))
    return plan


def _scout(tried: _Tried, estimate: Estimate, plan: Plan, work: float) -> None:
    """Anneal on the estimate, play the plan that comes out, learn from it, and repeat."""
    draw, limits = random.Random(0), tried.limits
    while tried.work < work:
        plan = max(plan, *tried.best(3), key=estimate.merit)
        moves, hot = _MOVES * len(plan), _HOT + (_WARM - _HOT) * tried.work / work
        if limits.current and draw.random() < 0.3:
            # Heat changes most cells, where a few changes may do as well.
            plan, moves, hot = tried.best(1)[0], moves // 10, _WARM / 10
        plan = estimate.anneal(plan, moves, hot)
        tried.work += 0.1 + moves * estimate.work_a_move
        if plan in tried.known:
            # The estimate never learns of a plan that it wrongly thinks bad, unless one is tried.
            near = (_nudged(one, limits, draw) for one in tried.best(8))
            fresh = [one for one in near if one not in tried.known and limits.admits(one)]
            plan, tried.work = max(fresh, key=estimate.merit, default=plan), tried.work + 0.5
        _play(tried, estimate, plan)


def _play(tried: _Tried, estimate: Estimate, plan: Plan) -> None:
    if plan not in tried.known:
        tried.merit(plan)
        tried.work += estimate.learn(plan, tried.field.means)


def _nudged(plan: Plan, limits: Limits, draw: random.Random) -> Plan:
    for _ in range(1 + int(3 * draw.random())):
        own = limits.choices[cell := int(draw.random() * len(plan))]
        plan = _with(plan, cell, own[int(draw.random() * len(own))])
    return plan


def _climb(tried: _Tried, estimate: Estimate, plan: Plan, work: float) -> Plan:
    """Move single cells while that helps, the likeliest first."""
    limits, last = tried.limits, None
    moves = [(cell, channel) for cell, own in enumerate(limits.choices) for channel in own]
    while plan != last and tried.work + (cost := len(moves) * estimate.work_a_look) < work:
        last, tried.work = plan, tried.work + cost
        for move in sorted(moves, key=lambda move: -estimate.merit(_with(plan, *move))):
            if tried.work < work and limits.admits(moved := _with(plan, *move)):
                plan = max(plan, moved, key=tried.merit)
    return plan


def _relabeled(tried: _Tried, plan: Plan, work: float) -> Plan:
    """Two channels may trade all their cells for nothing, and so save changes."""
    limits, seen = tried.limits, {plan}
    while limits.current and tried.work < work:
        pairs = combinations(sorted({*plan, *limits.current} - {0}), 2)
        swaps = (tuple({a: b, b: a}.get(held, held) for held in plan) for a, b in pairs)
        swaps = (one for one in swaps if limits.changes(one) < limits.changes(plan))
        if not (swapped := _fewest_changes(filter(limits.admits, swaps), seen, limits)):
            break
        seen.add(swapped)
        plan = max(plan, swapped, key=tried.merit)
    return plan


def _fewest_changes(plans: Iterable[Plan], seen: set[Plan], limits: Limits) -> Plan | None:
    return min((plan for plan in plans if plan not in seen), key=limits.changes, default=None)


def _silenced(tried: _Tried, plan: Plan, work: float) -> Plan:
    """Try the worst-off cells in turn. Cells that drown each other may have to go together."""
    field, best, done = tried.field, plan, set[int]()
    while tried.work < work:
        field.tune(dict(enumerate(plan)))
        left = [cell for cell, held in enumerate(plan) if held and cell not in done]
        # One that gets much loses more by silence than its rivals can gain.
        if not left or field.means[cell := min(left, key=field.means.item)] > _STARVED:
            break
        done.add(cell)
        plan = max(_with(plan, cell, 0), plan, key=tried.merit)
        best = max(best, plan, key=tried.merit)
    return best


def _with(plan: Sequence[int], cell: int, channel: int) -> Plan:
    return (*plan[:cell], channel, *plan[cell + 1 :])
