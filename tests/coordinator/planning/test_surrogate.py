"""The surrogate that the search anneals on, and what its learning is worth."""

import random
from itertools import product

import numpy as np
import pytest

from coordinator.planning.merit import Limits, merits
from coordinator.planning.search import open_choices
from coordinator.planning.surrogate.surrogate import Result, Surrogate
from coordinator.scenario.load import load_scenario
from coordinator.truth.shared_world import world_of
from physics.fields import field_of
from physics.frames.site import SHORT


def crowd(cells, seed):
    draw = random.Random(seed)
    side = 20 * cells**0.5
    places = [[side * draw.random(), side * draw.random()] for _ in range(cells)]
    physical = {"shadowing_db": 5, "station_m": {"uniform": [3, 12]}}
    keys = {"topology": {"positions": places}, "channels": {"count": 3}, "physical": physical}
    world = world_of(load_scenario(keys | {"seed": seed}))
    return world, Surrogate(world.coverage, Limits(open_choices(world)))


@pytest.mark.parametrize("seed", [1, 2])
def test_it_predicts_plans_that_it_has_not_seen_better_once_it_has_learned(seed):
    world, surrogate = crowd(16, seed)
    field, draw = field_of(world.coverage, SHORT), random.Random(seed)

    def played():
        plan = [draw.randint(1, 3) for _ in world.cells]
        field.tune(dict(enumerate(plan)))
        return Result.of(field), merits(field.means).sum()

    unseen = [played() for _ in range(15)]

    def error():
        return np.mean([abs(surrogate.merit(one.plan) - merit) for one, merit in unseen])

    untaught = error()
    surrogate.learn([played()[0] for _ in range(40)])
    assert error() < untaught / 2


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_annealing_finds_the_plan_that_the_surrogate_thinks_best(seed):
    _, surrogate = crowd(7, seed)
    best = max(map(surrogate.merit, product([1, 2, 3], repeat=7)))
    found = surrogate.anneal([1] * 7, moves=7000, hot=0.7, seed=1)
    assert surrogate.merit(found) == pytest.approx(best, abs=0.02)
    assert surrogate.merit([1] * 7) < best - 1
