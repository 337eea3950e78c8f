"""The parts with which a cell of `negotiate` forecasts, learns and searches."""

import math
import random
from itertools import product

import numpy as np
import pytest

from agents.policies.negotiate.forecast import Forecast
from agents.policies.negotiate.lessons import Lessons
from agents.policies.negotiate.load import Load
from agents.policies.negotiate.messages import Choice, Report, Rival
from agents.policies.negotiate.search import Search
from agents.policies.negotiate.spectrum import parts_by_channel
from agents.policies.negotiate.surroundings import Steady
from wire.messages.radio import Counters
from wire.messages.setup import Constants

CONSTANTS = Constants(channels=3, max_rate=129)
PARTS = parts_by_channel(CONSTANTS)


def report(rivals, channel=1):
    ordered = sorted(rivals, key=lambda rival: -rival.dbm)
    return Report(channel, (-40.0,), None, (Choice(-94.0, 0.0, 0.14, 0.0),) * 3, tuple(ordered))


@pytest.mark.parametrize("count", [0, 1, 2, 4])
def test_cells_that_are_loud_to_each_other_split_the_air(count):
    forecast = Forecast(report([Rival(str(n), -35, PARTS[1], 1) for n in range(count)]), CONSTANTS)
    assert math.exp(forecast.log_rate(1)) == pytest.approx(129 / (1 + count), rel=0.01)
    assert math.exp(forecast.log_rate(2)) == pytest.approx(129, rel=0.01)


@pytest.mark.parametrize("seed", range(5))
def test_lessons_are_gaussian_process_regression(seed):
    draw, lessons, channels = np.random.default_rng(seed), Lessons(), [0.14] * 3
    doubts = np.array([[1, 0, 0], [0, 1, 0], [0, 1, 1], [1, 1, 1]]) * draw.uniform(0.3, 0.7, 3)
    doubts, errors = doubts.round(2), draw.normal(0, 0.5, 4)
    for row, error in zip(doubts, errors, strict=True):
        lessons.add(1, dict(zip("abc", row, strict=True)), error, channels)
    kernel = 0.25 + np.exp(-((doubts[:, None] - doubts) ** 2).sum(axis=2) / 0.6**2)
    exact = np.linalg.solve(kernel + 0.05 * np.eye(4), errors)
    assert [one.weight for one in lessons.learned] == pytest.approx(exact, abs=0.01)


def test_a_starved_cell_learns_from_its_rate_though_the_air_around_it_is_idle():
    starved, load = (
        Counters(300, 2.0, airtime=0.1, busy=0.4, retries=0.9, queue=5000, stations=()),
        Load(),
    )
    load.add(starved, 3)
    assert load.has_sent_all_it_could(starved)


@pytest.mark.parametrize("seed", range(5))
def test_the_search_finds_what_trying_every_plan_does(seed):
    draw, names = random.Random(seed), "abcde"
    levels = {frozenset(pair): draw.uniform(-88, -55) for pair in product(names, repeat=2)}

    def reports(plan):
        def rivals(name):
            others = (other for other in names if other != name)
            return [Rival(o, levels[frozenset((name, o))], PARTS[plan[o]], 1) for o in others]

        return {name: report(rivals(name), plan[name]) for name in names}

    def worth(plan):
        return sum(Forecast(one, CONSTANTS).worth(one.channel) for one in reports(plan).values())

    first, free = dict.fromkeys(names, 1), {name: dict.fromkeys((1, 2, 3), 0.0) for name in names}
    found = Search(reports(first), free, CONSTANTS, hope=False).run(draw)
    best = max(worth(dict(zip(names, plan, strict=True))) for plan in product((1, 2, 3), repeat=5))
    assert worth(first | found.moves) == pytest.approx(best, abs=0.05)
    assert found.gain == pytest.approx(worth(first | found.moves) - worth(first), abs=0.001)


def test_a_steady_value_ignores_noise_and_follows_a_change():
    steady = Steady(0, tolerance=3)
    for reading in (9, 11, 10, 10, 20, 20, 20, 0, 20, 12):
        steady.add(reading)
    assert steady.value == 10
    for reading in (19, 21, 20, 20):
        steady.add(reading)
    assert steady.value == 20
