"""The plan with the largest geometric mean, where cells take turns or interfere.

A small network has every plan tried. A larger one is searched in three stages:

1. Scouting. Anneal on a surrogate, play the plan that comes out for a short time, teach the
   surrogate the result, and repeat.
2. Finishing. Play the best of those plans for longer. Then silence the cells that do more harm
   than good.
3. Judging. A search exploits the noise of the runs that it sees, so the last few plans are played
   on other draws, and the best of them wins.

Work is counted and never timed, in units of about a millisecond.
"""

import random
from collections.abc import Sequence
from heapq import nlargest

import numpy as np

from coordinator.planning.exhaustive import exhaust
from coordinator.planning.merit import Limits, Plan, merit_of
from coordinator.planning.surrogate.surrogate import Result, Surrogate
from coordinator.truth.shared_world import SharedWorld
from physics.coverage import Coverage
from physics.fields import field_of
from physics.frames.site import LONG, SHORT, USUAL, Effort
from wire.progress import long_step

# Scouting gets this much work at `_FULL_SIZE` cells. With fewer it falls by this power of their
# number, down to the least share.
_WORK, _FULL_SIZE, _GROWTH, _LEAST_SHARE = 12_000, 100, 1.3, 1 / 40
# Beyond this size, the later stages cost more than their share. To keep the wait about the same,
# scouting's work then falls, down to this share.
_LARGE, _SHARE_IF_HUGE = 150, 1 / 4
# Wide channels and light loads make a plan dear to simulate. A small network still gets to play
# this many for each cell, within this share of the work.
_PLAYS_A_CELL, _SHARE_FOR_PLAYS = 40, 1 / 3
# Averages have no noise to get past, and do with this share of the work.
_SHARE_WITH_AVERAGES = 2 / 3
# Of scouting's work: the most for the first annealing, that for each step of finishing, and that
# for judging.
_FIRST_SHARE, _FINISHING_SHARE, _JUDGING_SHARE = 1 / 2, 1 / 4, 2

# For each cell: the moves of the first annealing, and of each later one.
_FIRST_MOVES, _MOVES = 1000, 100
# The temperatures from which the first and the last annealing cool, in logarithms of a rate.
_HOT, _WARM = 0.7, 0.1
# An annealing starts from one of so many best plans. A nudge changes up to that many cells in each
# of so many.
_STARTS, _NUDGED_CELLS, _NUDGED_PLANS = 3, 3, 8
# The plans that go on to finishing, and to judging.
_SCOUTED, _FINALISTS = 16, 5
# Up to so many cells, plans are judged by long runs, and cells may be silenced.
_MOST_FOR_LONG_RUNS, _MOST_FOR_SILENCE = 40, 120
# A cell that gets more Mbit/s than this loses more by silence than its rivals can gain.
_STARVED_MBPS = 5

# As measured: the work around an annealing, a nudge and a play, and what each cell adds to a play.
_ANNEALING_WORK, _NUDGE_WORK, _PLAY_WORK, _PLAY_WORK_A_CELL = 0.1, 0.5, 0.3, 1 / 200


def open_choices(world: SharedWorld) -> tuple[tuple[int, ...], ...]:
    """Each cell's channels, or only silence."""
    rows = (tuple((1 + np.flatnonzero(row)).tolist()) for row in world.allowed)
    return tuple(own if own and cell not in world.absent else (0,) for cell, own in enumerate(rows))


def best_sharing(world: SharedWorld) -> tuple[list[int], bool]:
    """The plan, and whether none is better."""
    limits = Limits(open_choices(world))

    def find() -> tuple[list[int], bool]:
        with long_step("searching for the best plan"):
            plan = exhaust(world.field(LONG), limits)
            return (plan, True) if plan else _search(world, limits)

    plan, is_exact = world.once(("best plan", _WORK), find)
    return list(plan), is_exact


def _search(world: SharedWorld, limits: Limits) -> tuple[list[int], bool]:
    coverage, count = world.coverage, len(world.cells)
    player, surrogate = _Player(coverage, SHORT, limits), Surrogate(coverage, limits)
    work = _WORK * _share_of_work(count)
    plan = _first_plan(player, surrogate, _FIRST_SHARE * work)
    if world.is_simulated:
        work = max(work, min(_PLAYS_A_CELL * count * player.dearest, _SHARE_FOR_PLAYS * _WORK))
    else:
        work *= _SHARE_WITH_AVERAGES
    _scout(player, surrogate, plan, work)

    scouted, finishing = player.best(_SCOUTED), _FINISHING_SHARE * work
    if world.is_simulated:
        player = _Player(coverage, USUAL, limits)
    plan = player.pick(scouted, finishing)
    finalists = [plan, *player.best(_FINALISTS)]
    if count <= _MOST_FOR_SILENCE:
        finalists.insert(1, _silenced(player, plan, finishing))

    if world.is_simulated and count <= _MOST_FOR_LONG_RUNS:
        player = _Player(coverage, LONG, limits)
    plan = player.pick(finalists, _JUDGING_SHARE * work)
    # With averages, no plan can beat one in which each cell gets what it would alone.
    cells = [cell for cell, own in enumerate(limits.choices) if any(own)]
    is_exact = not world.is_simulated and all(
        player.rates(plan)[cells] >= world.means[cells].max(axis=1)
    )
    return list(plan), is_exact


def _share_of_work(cells: int) -> float:
    if cells > _LARGE:
        return max(_SHARE_IF_HUGE, _LARGE / cells)
    return max(_LEAST_SHARE, min(1.0, float((cells / _FULL_SIZE) ** _GROWTH)))


class _Player:
    """Plays plans with one effort. Its field is new, since one that remembers counts less work."""

    def __init__(self, coverage: Coverage, effort: Effort, limits: Limits) -> None:
        self._field, self.limits = field_of(coverage, effort), limits
        self.merits: dict[Plan, float] = {}
        # In all, and of the plan that took the most.
        self.work = self.dearest = 0.0

    def rates(self, plan: Plan) -> np.ndarray:
        self._field.tune(dict(enumerate(plan)))
        return self._field.means

    def result(self, plan: Plan) -> Result:
        self.rates(plan)
        return Result.of(self._field)

    def merit(self, plan: Plan) -> float:
        """Rounded, as the work is, so that both are the same on any processor."""
        if plan not in self.merits:
            field, before = self._field, self._field.work
            self.rates(plan)
            spent = _PLAY_WORK + _PLAY_WORK_A_CELL * len(plan) + round(field.work - before, 3)
            self.work, self.dearest = self.work + spent, max(self.dearest, spent)
            self.merits[plan] = round(merit_of(field, self.limits), 7)
        return self.merits[plan]

    def pick(self, plans: list[Plan], work: float) -> Plan:
        """The best of the first few that this much work is enough for."""
        best, end = plans[0], self.work + work
        for plan in plans:
            if self.work < end:
                best = max(best, plan, key=self.merit)
        return best

    def best(self, count: int) -> list[Plan]:
        """Plans that differ only by swapping channels that are alike are tied, and count once."""
        by_merit = {merit: plan for plan, merit in reversed(self.merits.items())}
        return [by_merit[merit] for merit in nlargest(count, by_merit)]


def _first_plan(player: _Player, surrogate: Surrogate, most_work: float) -> Plan:
    plan = tuple(own[0] for own in player.limits.choices)
    moves = min(_FIRST_MOVES * len(plan), int(most_work / surrogate.work_a_move))
    plan = surrogate.anneal(plan, moves, _HOT, seed=0)
    player.work += moves * surrogate.work_a_move
    _play(player, surrogate, plan)
    return plan


def _scout(player: _Player, surrogate: Surrogate, plan: Plan, work: float) -> None:
    draw, limits, moves = random.Random(0), player.limits, _MOVES * len(plan)
    while player.work < work:
        start = max(plan, *player.best(_STARTS), key=surrogate.merit)
        hot = _HOT + (_WARM - _HOT) * player.work / work
        plan = surrogate.anneal(start, moves, hot, seed=draw.getrandbits(30))
        player.work += _ANNEALING_WORK + moves * surrogate.work_a_move
        if plan in player.merits:
            # The surrogate never learns of a plan that it wrongly thinks bad, unless one is tried.
            player.work += _NUDGE_WORK
            near = (_nudged(one, limits, draw) for one in player.best(_NUDGED_PLANS))
            fresh = [one for one in near if one not in player.merits]
            plan = max(fresh, key=surrogate.merit, default=plan)
        _play(player, surrogate, plan)


def _play(player: _Player, surrogate: Surrogate, plan: Plan) -> None:
    if plan not in player.merits:
        player.merit(plan)
        surrogate.learn([player.result(plan)])
        player.work += surrogate.work_a_fit


def _nudged(plan: Plan, limits: Limits, draw: random.Random) -> Plan:
    for _ in range(1 + int(_NUDGED_CELLS * draw.random())):
        cell = int(draw.random() * len(plan))
        own = limits.choices[cell]
        plan = _with(plan, cell, own[int(draw.random() * len(own))])
    return plan


def _silenced(player: _Player, plan: Plan, work: float) -> Plan:
    """Try the worst-off cells in turn. A tie goes to silence, as several may have to go at once."""
    best, tried, end = plan, set[int](), player.work + work
    while player.work < end:
        rates = player.rates(plan)
        left = [cell for cell, held in enumerate(plan) if held and cell not in tried]
        if not left or rates[cell := min(left, key=rates.item)] > _STARVED_MBPS:
            break
        tried.add(cell)
        plan = max(_with(plan, cell, 0), plan, key=player.merit)
        best = max(best, plan, key=player.merit)
    return best


def _with(plan: Sequence[int], cell: int, channel: int) -> Plan:
    return *plan[:cell], channel, *plan[cell + 1 :]
