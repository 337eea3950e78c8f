"""The surrogate that the search anneals on, and what its learning is worth."""

import random
from itertools import product

import numpy as np
import pytest

from coordinator.planning.merit import Limits, merits
from coordinator.planning.search import open_choices
from coordinator.planning.surrogate import learning
from coordinator.planning.surrogate.learning import Regression
from coordinator.planning.surrogate.state import FEATURES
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
    of_the_best_constant = np.mean([abs(m - np.median([m for _, m in unseen])) for _, m in unseen])
    assert error() < min(untaught, of_the_best_constant)


def test_the_fit_by_blocks_is_that_of_one_whole_ridge_regression():
    draw, cells, first_rival = np.random.default_rng(1), 3, np.array([0, 2, 2, 5])
    first_weights, deviation = np.full(FEATURES, 0.5), 0.3
    regression, rows, results = Regression(first_rival, first_weights, deviation), [], []
    for _ in range(60):
        features, overlaps = draw.random((cells, FEATURES)), draw.random(5)
        losses = features.sum(axis=1) + draw.normal(0, 0.1, cells)
        regression.add(features, overlaps, np.ones(cells), losses)
        of_rivals = np.repeat(np.eye(cells), np.diff(first_rival), axis=1) * overlaps
        rows.append(np.hstack([features, -np.eye(cells), -of_rivals]))
        results.append(losses)
    counts = [learning._FIRST_WEIGHTS_COUNT] * FEATURES + [learning._NO_OFFSET_COUNT] * cells
    ridge = np.diag(counts + [learning._FIRST_NOISE / deviation**2] * 5) ** 0.5
    prior = ridge @ np.append(first_weights, np.zeros(cells + 5))
    right = np.linalg.lstsq(np.vstack([*rows, ridge]), np.concatenate([*results, prior]))[0]
    assert np.concatenate(regression.solve()) == pytest.approx(right)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_annealing_finds_the_plan_that_the_surrogate_thinks_best(seed):
    _, surrogate = crowd(7, seed)
    best = max(map(surrogate.merit, product([1, 2, 3], repeat=7)))
    found = surrogate.anneal([1] * 7, moves=7000, hot=0.7, seed=1)
    assert surrogate.merit(found) == pytest.approx(best, abs=0.02)
    assert surrogate.merit([1] * 7) < best - 1
