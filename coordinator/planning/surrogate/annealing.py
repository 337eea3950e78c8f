"""Simulated annealing on the predicted merits, as a kernel.

A move gives one cell another channel. It is made if it gains, and else with the chance
exp(gain / temperature), while the temperature falls geometrically. Two cells move together where
one alone would be stuck: two that trade channels, or a second that goes back to its current channel
because no more may change.

Invariant: between moves, `exposures`, `merits` and `changes` are those of `plan`.
"""

from math import inf, log, sqrt

from coordinator.planning.surrogate.prediction import (
    FAINT,
    add_rival,
    copy,
    expose,
    overlap,
    predict,
)
from coordinator.planning.surrogate.state import Exposure, Model, draw
from physics.compiled import part

# The share of moves in which two cells trade channels.
_TRADES = 0.1
# For each cell: the draws in which it looks for one that can go back.
_DRAWS_A_CELL = 4
_NOBODY = -1


@part
def anneal(model: Model) -> None:
    """It starts from `plan`, and leaves the result there, with its predicted `merits`."""
    settings, count = model.settings[0], len(model.plan)
    for cell in range(count):
        own = model.plan[cell]
        expose(model, cell, model.exposures[cell])
        model.merits[cell] = _merit(model, cell, model.exposures[cell])
        settings.changes += own != model.current[cell]
        for at in range(model.first_rival[cell], model.first_rival[cell + 1]):
            rival = model.rivals[at]
            model.overlaps[at] = overlap(model, rival, own, model.plan[rival.cell])
    temperature = settings.hot
    cooling = (settings.cold / settings.hot) ** (1 / max(1, settings.moves))
    for _ in range(settings.moves):
        temperature *= cooling
        _try_move(model, temperature * log(draw(model)))


@part
def _try_move(model: Model, least_gain: float) -> None:
    settings, plan = model.settings[0], model.plan
    cell = int(draw(model) * len(plan))
    old, new = plan[cell], model.choices[cell, int(draw(model) * model.choice_count[cell])]
    if new == old:
        return
    partner, partners_new = _NOBODY, old
    if settings.changes >= settings.most_changes and old == model.current[cell]:
        partner = _any_changed_cell(model)
        if partner == _NOBODY:
            return
        partners_new = model.current[partner]
    elif draw(model) < _TRADES:
        partner = _strongest_rival_on(model, cell, new)
    gain, partners_old = 0.0, plan[partner]
    if partner != _NOBODY:
        if not _may_use(model, partner, partners_new):
            return
        gain = _move(model, partner, partners_new, True)
    gain += _move(model, cell, new, False)
    changes = settings.changes + _more_changes(model, cell, old, new)
    if gain >= least_gain and changes <= settings.most_changes:
        _move(model, cell, new, True)
    elif partner != _NOBODY:
        _move(model, partner, partners_old, True)


@part
def _any_changed_cell(model: Model) -> int:
    for _ in range(_DRAWS_A_CELL * len(model.plan)):
        cell = int(draw(model) * len(model.plan))
        if model.plan[cell] != model.current[cell]:
            return cell
    return _NOBODY


@part
def _strongest_rival_on(model: Model, cell: int, channel: int) -> int:
    for at in range(model.first_rival[cell], model.first_rival[cell + 1]):
        if model.plan[model.rivals[at].cell] == channel:
            return model.rivals[at].cell
    return _NOBODY


@part
def _may_use(model: Model, cell: int, channel: int) -> bool:
    is_found = False
    for at in range(model.choice_count[cell]):
        is_found |= model.choices[cell, at] == channel
    return is_found


@part
def _more_changes(model: Model, cell: int, old: int, new: int) -> int:
    return int(new != model.current[cell]) - int(old != model.current[cell])


@part
def _move(model: Model, cell: int, new: int, is_made: bool) -> float:
    """Returns what it gains, whether it is made or only weighed."""
    settings, plan, scratch = model.settings[0], model.plan, model.exposures[-1]
    old, plan[cell] = plan[cell], new
    changes = _more_changes(model, cell, old, new)
    expose(model, cell, scratch)
    gain = _gain(model, cell, scratch, is_made) - settings.stickiness * changes
    gain -= _cost(model, cell, new) - _cost(model, cell, old)
    for rival in model.rivals[model.first_rival[cell] : model.first_rival[cell + 1]]:
        theirs = plan[rival.cell]
        if max(model.coupling[old, theirs], model.coupling[new, theirs]) * rival.strength > FAINT:
            copy(model.exposures[rival.cell], scratch)
            add_rival(model, rival.cell, theirs, rival.back, old, scratch, -1)
            add_rival(model, rival.cell, theirs, rival.back, new, scratch, 1)
            gain += _gain(model, rival.cell, scratch, is_made)
    if is_made:
        settings.changes += changes
    else:
        plan[cell] = old
    return gain


@part
def _cost(model: Model, cell: int, channel: int) -> float:
    stays, cost = model.settings[0].may_stay and channel == model.current[cell], model.fee[channel]
    for other in model.clashing[model.first_clashing[cell] : model.first_clashing[cell + 1]]:
        if not (stays and model.plan[other] == model.current[other]):
            cost += model.clash_cost[channel, model.plan[other]]
    return float(cost)


@part
def _gain(model: Model, cell: int, exposure: Exposure, is_kept: bool) -> float:
    """Of one cell, if this became its exposure."""
    before, after = model.merits[cell], _merit(model, cell, exposure)
    if is_kept:
        model.merits[cell] = after
        copy(exposure, model.exposures[cell])
    return float(after - before)


@part
def _merit(model: Model, cell: int, exposure: Exposure) -> float:
    """What it could carry beyond its load counts only as room to spare."""
    settings, of_load = model.settings[0], model.merit_of_load[cell]
    merit = max(0.0, predict(model, cell, model.plan[cell], exposure, model.features[cell]))
    if of_load < inf:
        # The lesser of the two, in the mean over draws.
        gap = sqrt((merit - of_load) ** 2 + settings.merit_spread**2)
        merit = (merit + of_load - gap) / 2 + settings.spare * merit
    return float(model.importance[cell] * merit)
