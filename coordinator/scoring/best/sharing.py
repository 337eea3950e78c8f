"""The plan with the largest geometric mean, where cells take turns or interfere.

A cell is silent in it only if that makes the plan better.
"""

import random
from heapq import nlargest
from itertools import product

import numpy as np

from coordinator.scoring.best.merit import merit_of
from coordinator.scoring.best.pairwise import Pairwise
from coordinator.scoring.shared_world import SharedWorld
from formats.graph import components
from physics.fields import AnyField
from physics.frames.field import FrameField
from physics.frames.site import LONG, SHORT, USUAL
from physics.units import Array

# An exhaustive search works out the rates of this many plans at most, and adds up that many.
_MOST_TRIED, _MOST_PLANS = 800, 300_000
# A local search's work, as Field counts it: about a second's worth, and less beyond _SMALL cells.
_WORK, _LEAST_WORK, _SMALL, _WORK_A_TRY = 60_000, 2000, 30, 5
# Under frames: the most long runs of an exhaustive search, the work of each of two searches, and
# the plans that each hands on, in a network of at most so many cells.
_MOST_PLAYED, _FRAMES_WORK, _SCOUTED, _FINALISTS, _MANY = 130, 60_000, 12, 5, 40
_STARTS, _KICKS, _MOST_SILENCED = 24, 40, 20
# What silence costs, so that it loses a tie.
_SILENCE = 1e-6


def best_sharing(
    world: SharedWorld, stable: list[int], may_silence: bool
) -> tuple[list[int], bool]:
    """The plan, and whether none is better."""
    cells = [cell for cell in range(len(stable)) if cell not in world.absent]
    starts, field = [stable] if all(stable[cell] for cell in cells) else [], world.field(LONG)
    most_tried = _MOST_PLAYED if world.by_frames else _MOST_TRIED
    if (plan := _exhaust(field, cells, may_silence, most_tried)) is not None:
        return plan, True
    if world.by_frames:
        return _by_frames(world, cells, starts, may_silence), False
    search = _Search(field, cells, _WORK * min(1, _SMALL / len(cells)) ** 3)
    plan = search.run(starts)
    plan = search.silence(plan) if may_silence else plan
    field.tune(dict(enumerate(plan)))
    return plan, bool((field.means[cells] >= field.coverage.means[cells].max(axis=1)).all())


def _by_frames(
    world: SharedWorld, cells: list[int], starts: list[list[int]], may_silence: bool
) -> list[int]:
    """A search exploits the noise of short runs, so longer ones on other draws judge what it finds.

    Its fields are new ones, since what a field remembers would save work, and so change the plan.
    """
    short, usual = (FrameField(world.coverage, effort) for effort in (SHORT, USUAL))
    scouts = _Search(short, cells, _FRAMES_WORK)
    scouts.run(starts)
    search = _Search(usual, cells, _FRAMES_WORK)
    if len(cells) > _MANY:
        return search.refine(scouts.best(2))
    plan = search.refine(scouts.best(_SCOUTED))
    plans = search.best(_FINALISTS) + ([search.silence(plan)] if may_silence else [])
    return max(plans, key=lambda plan: merit_of(world.under(plan, LONG)))


def _exhaust(
    field: AnyField, cells: list[int], may_silence: bool, most_tried: int
) -> list[int] | None:
    """Channels that do not overlap are independent, so each group of them has its own table."""
    coverage, count = field.coverage, len(cells)
    channels = len(field.overlaps) - 1
    if count > 64 or channels**count > _MOST_PLANS:
        return None
    touching = [set(np.flatnonzero(row).tolist()) for row in field.overlaps[1:, 1:]]
    groups = components(touching)
    laws = coverage.signal, coverage.background, coverage.free, coverage.duty
    # Groups that are alike share a table.
    kinds = [
        (
            coverage.band_of[group].tobytes(),
            field.overlaps[1:, 1:][np.ix_(group, group)].tobytes(),
            *(law[:, group].tobytes() for law in laws),
        )
        for group in groups
    ]
    distinct = dict(zip(kinds, groups, strict=True))
    # A cell on another group's channel counts as silent in this one's table.
    elsewhere = [0] * (len(groups) > 1 or may_silence)
    if sum((len(group) + len(elsewhere)) ** count for group in distinct.values()) > most_tried:
        return None
    field.tune(dict.fromkeys(range(len(field.plan)), 0))
    tables = {
        kind: _table(field, cells, [*elsewhere, *(channel + 1 for channel in group)])
        for kind, group in distinct.items()
    }
    shapes = {kind: (len(group) + len(elsewhere),) * count for kind, group in distinct.items()}
    best = {
        kind: _with_silence(table.reshape(shapes[kind])) if may_silence else table
        for kind, table in tables.items()
    }
    places = np.arange(count)[::-1]
    plans = np.arange(channels**count)[:, None] // channels**places % channels
    totals = np.zeros(len(plans))
    for kind, group in zip(kinds, groups, strict=True):
        digits = np.zeros(channels, np.intp)
        digits[group] = np.arange(len(group)) + len(elsewhere)
        totals += best[kind].ravel()[digits[plans] @ (len(group) + len(elsewhere)) ** places]
    plan = np.zeros(len(field.plan), np.intp)
    plan[cells] = plans[totals.round(7).argmax()] + 1
    found: list[int] = plan.tolist()
    for kind, group in zip(kinds, groups, strict=True) if may_silence else ():
        own = [1 + group.index(found[c] - 1) if found[c] - 1 in group else 0 for c in cells]
        table = tables[kind].reshape(shapes[kind])
        subsets = product(*((digit, 0) if digit else (0,) for digit in own))
        kept = max(subsets, key=lambda digits: table[digits] - _SILENCE * digits.count(0))
        for cell, digit, left in zip(cells, own, kept, strict=True):
            found[cell] *= digit == left
    return found


def _with_silence(table: Array) -> Array:
    """Each entry becomes the best that it leads to when some of its cells fall silent."""
    for axis in range(table.ndim):
        table = np.maximum(table, table.take([0], axis) - _SILENCE)
    return table


def _table(field: AnyField, cells: list[int], choices: list[int]) -> Array:
    totals = []
    for held in product(choices, repeat=len(cells)):
        field.tune(dict(zip(cells, held, strict=True)))
        totals.append(merit_of(field))
    return np.array(totals)


class _Search:
    """Starts from plans that look good pair by pair, and moves single cells while that helps."""

    def __init__(self, field: AnyField, cells: list[int], work: float) -> None:
        self._field, self._pairwise = field, Pairwise(field, cells)
        self._work = max(_LEAST_WORK, work)
        self._known: dict[tuple[int, ...], float] = {}

    def run(self, starts: list[list[int]]) -> list[int]:
        field, before = self._field, self._work
        # The work of a change depends on what came before it, and the plan must not.
        field.tune(dict.fromkeys(range(len(field.plan)), 0))
        first, *rest = self._pairwise.good_plans(_STARTS)
        self._merit(first)
        affordable = int(before / 4 / (before - self._work))
        self.refine([first, *[*starts, *rest][:affordable]])
        # What work is left goes to climbing again from the best, with three cells moved at random.
        draw = random.Random(0).random
        for _ in range(_KICKS if self._work > 0 else 0):
            (plan,) = self.best(1)
            for cell in (int(draw() * len(plan)) for _ in range(3)):
                plan[cell] = plan[cell] and 1 + int(draw() * (len(field.overlaps) - 1))
            self._climb(plan)
        return self.best(1)[0]

    def refine(self, plans: list[list[int]]) -> list[int]:
        for plan in sorted(plans, key=self._merit, reverse=True):
            self._climb(plan)
        return self.best(1)[0]

    def silence(self, plan: list[int]) -> list[int]:
        """Try the worst-off cells in turn. Cells that drown each other may have to go together."""
        field, best, tried = self._field, plan, set[int]()
        for _ in range(_MOST_SILENCED if len(plan) <= 4 * _SMALL else 0):
            field.tune(dict(enumerate(plan)))
            if not (left := [c for c, held in enumerate(plan) if held and c not in tried]):
                break
            tried.add(cell := min(left, key=field.means.item))
            without = [*plan[:cell], 0, *plan[cell + 1 :]]
            plan = without if self._merit(without) >= self._merit(plan) else plan
            best = plan if self._merit(plan) > self._merit(best) else best
        return best

    def best(self, count: int) -> list[list[int]]:
        """Plans that differ only by swapping channels that are alike are tied, and count once."""
        by_merit = {merit: plan for plan, merit in reversed(self._known.items())}
        return [list(by_merit[merit]) for merit in nlargest(count, by_merit)]

    def _climb(self, plan: list[int]) -> None:
        last = None
        while plan != last and self._work > 0:
            last, merit = plan, self._merit(plan)
            for cell, channel in self._pairwise.promising_moves(plan):
                if self._work <= 0:
                    return
                moved = [*plan[:cell], channel, *plan[cell + 1 :]]
                if (found := self._merit(moved)) > merit:
                    plan, merit = moved, found

    def _merit(self, plan: list[int]) -> float:
        field = self._field
        if (key := tuple(plan)) not in self._known:
            before = field.work
            field.tune(dict(enumerate(plan)))
            self._work -= _WORK_A_TRY + len(plan) / 200 + round(field.work - before, 2)
            self._known[key] = round(merit_of(field), 7)
        return self._known[key]
