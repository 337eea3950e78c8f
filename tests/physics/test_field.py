import random

import numpy as np
import pytest
from pytest import approx
from rigs import physical

from coordinator.scenario.load import load_scenario
from physics import propagation
from physics.averaged_field import AveragedField


def scattered(count, side, **keys):
    rng = random.Random(count)
    positions = [[rng.uniform(0, side), rng.uniform(0, side)] for _ in range(count)]
    keys = {"stations": None, "station_m": 12, "rate": "shannon", **keys}
    return load_scenario(physical(positions, channels={"wifi": [1, 3, 6, 36]}, **keys))


@pytest.mark.parametrize("access", ["share", "interfere"])
def test_what_cells_get_depends_on_the_plan_and_not_on_how_it_came_about(access):
    outside = [{"position": [50, 50], "channel": 2}]
    keys = {"access": access, "outside": outside, "path_loss": "tgax-enterprise", "tx_dbm": 30}
    coverage = scattered(40, 200, shadowing_db=5, **keys).physical.coverage
    field, rng = AveragedField(coverage), random.Random(1)
    for _ in range(60):
        before = field.rates.copy()
        told = field.tune({rng.randrange(40): rng.randrange(5) for _ in range(rng.randint(1, 4))})
        fresh = AveragedField(coverage)
        fresh.tune(dict(enumerate(field.plan.tolist())))
        assert (field.rates == fresh.rates).all()
        assert set(np.flatnonzero((before != field.rates).any(axis=(1, 2)))) <= set(told)
    assert (field.means > 0).sum() > 20


def test_the_search_by_distance_finds_what_trying_every_pair_does(monkeypatch):
    def pairs():
        band = scattered(150, 4000, shadowing_db=3).physical.coverage.bands[0]
        return [part.tolist() for part in (*band.at_cells, *band.at_stations)]

    every = pairs()
    monkeypatch.setattr(propagation, "_PAIRS_AT_ONCE", 1000)
    assert pairs() == every and every[0]


def test_shadowing_is_normal_and_the_same_in_both_directions():
    def received(sigma):
        band = scattered(60, 10, shadowing_db=sigma).physical.coverage.bands[0]
        return 10 * np.log10(band.at_cells.at(*np.nonzero(~np.eye(60, dtype=bool))))

    shadows = np.zeros((60, 60))
    shadows[~np.eye(60, dtype=bool)] = received(6) - received(0)
    assert shadows == approx(shadows.T)
    draws = shadows[np.triu_indices(60, 1)]
    assert (draws.mean(), draws.std()) == approx((0, 6), abs=0.45)
    assert (np.abs(draws) < 6).mean() == approx(0.683, abs=0.035)
