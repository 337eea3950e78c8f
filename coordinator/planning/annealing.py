"""Simulated annealing on the estimate of `harms`, as a kernel."""

from math import log

from coordinator.planning import harms
from coordinator.planning.harms import FAINT, Model, Pressure, draw
from physics.compiled import part


@part
def improve(model: Model) -> None:
    """Learn, and then anneal from `plan`. Leaves the plan, and its estimated merits."""
    job, count = model.job[0], len(model.plan)
    for _ in range(job.steps):
        # Recent plans are the likelier to come again.
        harms.learn(model, int(draw(job) ** 0.5 * job.lessons), int(draw(job) * count))
    job.changes = 0
    for cell in range(count):
        harms.gather(model, model.plan, cell, model.pressures[cell])
        model.merits[cell] = _merit(model, cell, model.pressures[cell])
        job.changes += model.plan[cell] != model.current[cell]
    heat, cooling = job.hot, (job.cold / job.hot) ** (1 / max(1, job.moves))
    for _ in range(job.moves):
        heat *= cooling
        _try_move(model, heat * log(draw(job)))


@part
def _try_move(model: Model, least: float) -> None:
    """One cell takes another channel. Now and then a second moves with it."""
    job, plan = model.job[0], model.plan
    cell = int(draw(job) * len(plan))
    old, new = plan[cell], model.choices[cell, 1 + int(draw(job) * model.choices[cell, 0])]
    if new == old:
        return
    other = theirs = -1
    if job.changes >= job.most_changes and old == model.current[cell]:
        # Another must go back.
        for _ in range(4 * len(plan)):
            drawn = int(draw(job) * len(plan))
            if plan[drawn] != model.current[drawn]:
                other, theirs = drawn, model.current[drawn]
                break
        if other < 0:
            return
    elif draw(job) < 0.1:
        # The strongest rival on the new channel takes the old one.
        for rival in model.rivals[model.first[cell] : model.first[cell + 1]]:
            if plan[rival.cell] == new and other < 0:
                other, theirs = rival.cell, old
    if other >= 0 and not _may_use(model, other, theirs):
        return
    # One loop for all of its moves, so that `_move` is compiled once.
    gain, stage = 0.0, 0 if other >= 0 else 1
    back = plan[other]
    while stage < 4:
        mover, to = (other, theirs) if stage == 0 else (other, back) if stage == 3 else (cell, new)
        gain += _move(model, mover, to, stage != 1)
        if stage == 1:
            changes = int(new != model.current[cell]) - int(old != model.current[cell])
            is_good = gain >= least and job.changes + changes <= job.most_changes
            stage = 2 if is_good else 3 if other >= 0 else 4
        else:
            stage = 1 if stage == 0 else 4


@part
def _may_use(model: Model, cell: int, channel: int) -> bool:
    is_found = False
    for choice in model.choices[cell, 1 : 1 + model.choices[cell, 0]]:
        is_found |= choice == channel
    return is_found


@part
def _move(model: Model, cell: int, new: int, is_made: bool) -> float:
    """Returns what it gains, whether it is made or only weighed."""
    job, plan, spare = model.job[0], model.plan, model.pressures[-1]
    old, plan[cell] = plan[cell], new
    changes = int(new != model.current[cell]) - int(old != model.current[cell])
    harms.gather(model, plan, cell, spare)
    gain = _renew(model, cell, is_made) - job.stickiness * changes
    gain -= _clash_cost(model, cell, new) - _clash_cost(model, cell, old)
    for rival in model.rivals[model.first[cell] : model.first[cell + 1]]:
        theirs = plan[rival.cell]
        if max(model.coupling[old, theirs], model.coupling[new, theirs]) * rival.strength > FAINT:
            harms.copy(model.pressures[rival.cell], spare, 1)
            harms.press(model, rival.cell, theirs, rival.back, old, spare, -1)
            harms.press(model, rival.cell, theirs, rival.back, new, spare, 1)
            gain += _renew(model, rival.cell, is_made)
    plan[cell], job.changes = new if is_made else old, job.changes + changes * is_made
    return gain


@part
def _clash_cost(model: Model, cell: int, channel: int) -> float:
    stays, cost = model.job[0].may_stay and channel == model.current[cell], 0.0
    for other in model.clashing[model.first_clashing[cell] : model.first_clashing[cell + 1]]:
        if not (stays and model.plan[other] == model.current[other]):
            cost += model.clash_cost[channel, model.plan[other]]
    return cost


@part
def _renew(model: Model, cell: int, is_made: bool) -> float:
    before, after = model.merits[cell], _merit(model, cell, model.pressures[-1])
    if is_made:
        model.merits[cell] = after
        harms.copy(model.pressures[-1], model.pressures[cell], 1)
    return float(after - before)


@part
def _merit(model: Model, cell: int, total: Pressure) -> float:
    merit = max(0.0, harms.estimate(model, cell, model.plan[cell], total))
    top = model.top[cell]
    return float(model.importance[cell] * min(merit, top + model.job[0].spare * (merit - top)))
