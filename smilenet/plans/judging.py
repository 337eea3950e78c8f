"""What a plan gains over the current one: in all, change by change, and on other draws."""

import math
from collections.abc import Sequence
from statistics import fmean, stdev
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from coordinator.planning.merit import merits
from physics.coverage import Coverage
from physics.fields import Field, field_of
from physics.frames.site import LONG, SHORT, USUAL
from physics.units import Array
from smilenet.plans.choosing import Choice
from smilenet.plans.doubts import FEWEST_DRAWS, Doubts, by_rule
from smilenet.plans.present import Present
from smilenet.plans.settings import channel_name, radar_check_s
from wire.messages.physical import FLOOR_MBPS
from wire.progress import long_step

# In about milliseconds: the work after which it makes no more than the fewest draws, and that up
# to which each change is judged on the whole network.
_DRAWS_WORK, _CHANGES_WORK = 8000, 6000
# Beyond that, a change is judged among so many of the loudest other cells, in the first of these
# ways for which the changes, times the nodes in a cell, are fewer.
_WAYS = (250, 16, USUAL), (math.inf, 10, SHORT)
# A gain within the model's own errors against ns-3 is not sure.
_LEAST_SURE = 0.05


class Score(NamedTuple):
    """Each cell's Mbit/s, and under a load what it could carry. Means weigh cells by clients."""

    rates: Array
    capacity: Array
    mean: float
    room: float | None


class Scoring:
    """Cells that have no channel yet are left out of the means, or they would be the whole gain."""

    def __init__(self, choice: Choice, field: Field) -> None:
        self.field, world = field, choice.world
        self._is_on = ~np.isin(np.arange(len(world.cells)), [*world.absent])
        counts = self._is_on & (np.array(choice.current) > 0 if any(choice.current) else True)
        self.weights, self._offered = np.array(choice.weights) * counts, world.offered

    def of(self, plan: Sequence[int]) -> Score:
        field, weights = self.field, self.weights
        field.tune(dict(enumerate((self._is_on * plan).tolist())))
        rates, capacity, room = field.means.copy(), field.means.copy(), None
        is_loaded = (weights > 0) & (self._offered > 0) & np.isfinite(self._offered)
        if is_loaded.any():
            capacity = field.capacity.copy()
            loads = np.log(self._offered[is_loaded])
            room = _mean(capacity, weights * is_loaded) / math.exp(
                np.average(loads, weights=weights[is_loaded])
            )
        return Score(rates, capacity, _mean(rates, weights), room)


def _mean(rates: Array, weights: Array) -> float:
    """The geometric one."""
    return (
        FLOOR_MBPS * math.exp(np.average(merits(rates), weights=weights)) if weights.any() else 0.0
    )


def _gain(before: float | None, after: float | None) -> float | None:
    return None if not before or after is None else after / before - 1


@long_step("scoring the plan")
def judge(present: Present, choice: Choice) -> dict[str, Any]:
    """The command's JSON."""
    world, current, plan = choice.world, choice.current, choice.plan
    rules, seed = by_rule(world.physical), world.coverage.seed
    scorings = {
        rule: Scoring(choice, field_of(Coverage(physical, seed, world.cells), LONG))
        for rule, physical in [*rules.items()][: None if any(current) else 1]
    }
    afters = {rule: scoring.of(plan) for rule, scoring in scorings.items()}
    befores = {rule: scoring.of(current) for rule, scoring in scorings.items() if any(current)}
    gains = {rule: _gain(one.mean, afters[rule].mean) or 0.0 for rule, one in befores.items()}
    rooms = [_gain(one.room, afters[rule].room) for rule, one in befores.items()]
    own, lowest = next(iter(rules)), min(gains, key=gains.__getitem__, default=None)
    changes = []
    if current:
        of_each = _gains_of_changes(choice, scorings[lowest or own], afters[lowest or own])
        before = befores.get(own) or scorings[own].of(current)
        changes = [
            _change(present, choice, cell, of_each[cell], before, afters[own])
            for cell in sorted(of_each, key=lambda cell: -of_each[cell])
        ]
    draws, room_gains = _on_other_draws(present, choice)
    is_judged = bool(changes and gains) and not present.scenario.doubts
    is_judged &= present.is_known_to_start(plan)
    room_gains += [gain for gain in rooms if gain is not None]
    return {
        "plan": {n: channel_name(present, at) for n, at in zip(world.cells, plan, strict=True)},
        "changes": changes,
        "before": _figures(choice, befores[own]) if befores else None,
        "after": _figures(choice, afters[own]),
        "gain": gains[lowest] if lowest else None,
        "gains_by_rule": gains,
        "room_gain": min((gain for gain in rooms if gain is not None), default=None),
        "radar_check_s": {
            name: seconds
            for name, at in zip(world.cells, plan, strict=True)
            if (seconds := radar_check_s(present, at))
        },
        "is_exact": choice.is_exact,
        "other_draws": draws,
        "verdict": _verdict([*gains.values(), *draws["gains"]]) if is_judged else None,
        "room_verdict": _verdict(room_gains) if is_judged and room_gains else None,
    }


def _figures(choice: Choice, score: Score) -> dict[str, Any]:
    world, rates = choice.world, score.rates.tolist()
    return {
        "geometric_mean": score.mean,
        "sum_rate": math.fsum(rates),
        "worst_rate": min(world.present(rates), default=0.0),
        "cell_rates": dict(zip(world.cells, rates, strict=True)),
        "room": score.room,
    }


def _change(
    present: Present, choice: Choice, cell: int, gain: float, before: Score, after: Score
) -> dict[str, Any]:
    offered = choice.world.offered.item(cell)
    has_room = after.room is not None and 0 < offered < math.inf
    return {
        "cell": choice.world.cells[cell],
        "from": channel_name(present, choice.current[cell]),
        "to": channel_name(present, choice.plan[cell]),
        "gain": gain,
        "before": before.rates.item(cell),
        "after": after.rates.item(cell),
        "room": [one.capacity.item(cell) / offered for one in (before, after)]
        if has_room
        else None,
        "must_move": choice.must_move.get(cell),
    }


def _gains_of_changes(choice: Choice, scoring: Scoring, after: Score) -> dict[int, float]:
    """How much higher the geometric mean is than with that one change left out."""
    plan, coverage = np.array(choice.plan), scoring.field.coverage
    changed = np.flatnonzero(plan != choice.current).tolist()
    # It has played two plans so far.
    if len(changed) <= 1 or len(changed) * scoring.field.work / 2 < _CHANGES_WORK:
        undone = {
            cell: np.where(np.arange(len(plan)) == cell, choice.current, plan) for cell in changed
        }
        return {
            c: _gain(scoring.of(one.tolist()).mean, after.mean) or 0.0 for c, one in undone.items()
        }
    size = len(changed) * len(coverage.bands[0].owners) / len(plan)
    around, effort = next((around, effort) for most, around, effort in _WAYS if size < most)
    nearby, gains = Scoring(choice, field_of(coverage, effort)), {}
    for cell in changed:
        heard = [other for other, _ in coverage.bands[0].at_stations.of(cell)[:around]]
        near = (plan * np.isin(np.arange(len(plan)), [cell, *heard])).tolist()
        made, near[cell] = nearby.of(near).mean, choice.current[cell]
        gains[cell] = _gain(nearby.of(near).mean, made) or 0.0
    return gains


def _on_other_draws(present: Present, choice: Choice) -> tuple[dict[str, Any], list[float]]:
    """Their figures, and their gains in room."""
    world, doubts, work = choice.world, Doubts(present.scenario, choice.world.physical), 0.0
    means, gains, rooms = list[float](), list[float](), list[float]()
    for physical, seed in doubts.draws():
        if len(means) >= FEWEST_DRAWS and work > _DRAWS_WORK:
            break
        scoring = Scoring(choice, field_of(Coverage(physical, seed, world.cells), USUAL))
        means.append((after := scoring.of(choice.plan)).mean)
        if any(choice.current):
            before = scoring.of(choice.current)
            gains.append(_gain(before.mean, after.mean) or 0.0)
            if (room := _gain(before.room, after.room)) is not None:
                rooms.append(room)
        work += scoring.field.work
    found: dict[str, Any] = {"varied": doubts.varied, "geometric_means": means, "gains": gains}
    if gains:
        low, high = _interval(gains)
        found |= {"gain": fmean(gains), "low": low, "high": high}
    return found, rooms


def _interval(values: list[float]) -> tuple[float, float]:
    """Of their mean, at 95%."""
    half = float(stdtrit(len(values) - 1, 0.975)) * stdev(values) / math.sqrt(len(values))
    return fmean(values) - half, fmean(values) + half


def _verdict(gains: list[float]) -> str:
    low, high = _interval(gains)
    if min(gains) > 0 and low > _LEAST_SURE:
        return "sure"
    return "a loss" if high < 0 else "not sure"
