"""Walls, and the power of stations."""

import numpy as np
import pytest
from rigs import physical

from coordinator.scenario.load import load_scenario
from coordinator.truth.shared_world import world_of
from physics.units import decibels
from physics.walls import Walls
from wire.messages.physical import PathLoss, Wall


def loss(walls, one, other, ghz=5.2):
    both = np.array([one, other], float)
    there, back = Walls(PathLoss(walls=tuple(walls)), ghz).loss_between(both, both[::-1].copy())
    assert there == back
    return there


def test_a_path_crosses_a_closed_room_once_from_inside_and_else_twice_or_never():
    corners = [(0, 0), (4, 0), (4, 4), (0, 4)]
    room = [Wall(0, corners[at - 1], corners[at], (1, 1, 1)) for at in range(4)]
    for one, other in np.random.default_rng(1).uniform(-3, 7, (200, 2, 2)):
        inside = sum(bool(((at > 0) & (at < 4)).all()) for at in (one, other))
        assert loss(room, (*one, 1), (*other, 1)) in ({0, 2}, {1}, {0})[inside]
    # Through the joint of two walls.
    assert loss(room, (2, 2, 1), (6, 6, 1)) == 1


def test_a_wall_counts_on_its_own_floor_and_by_its_band():
    walls = [Wall(0, (2, -9), (2, 9), (1, 2, 3)), Wall(1, (4, -9), (4, 9), (10, 20, 30))]
    assert [loss(walls, (0, 0, 4), (9, 0, 4), ghz) for ghz in (2.44, 5.5, 6.1)] == [10, 20, 30]
    # It passes into the upper floor at x = 3.
    assert loss(walls, (0, 0, 2), (9, 0, 5)) == 22


def test_stations_can_have_a_power_of_their_own():
    keys = physical([[0, 0]], access="frames", tx_dbm=10, station_dbm=17)
    (_, down), (up, _) = load_scenario(keys).physical.coverage.bands[0].among(np.arange(2))
    assert decibels(up / down) == pytest.approx(7, abs=1e-4)


def test_packets_in_batches_carry_the_same_load_in_fewer_frames():
    scenario = load_scenario(physical([[0, 0]], access="frames") | {"traffic": {"load": 30}})
    found = []
    for batch_ms in (0, 25):
        world = world_of(scenario)
        world.network.physical = world.physical._replace(batch_ms=batch_ms)
        found.append((field := world.under([1])).work)
        assert field.means[0] == 30
    assert found[1] < found[0] / 5
