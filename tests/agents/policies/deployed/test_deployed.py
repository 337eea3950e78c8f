"""The vectors are worked out by hand from each rule's source."""

import statistics
from types import SimpleNamespace

import pytest
from pytest import approx
from rigs import constant, held, physical, run

from agents.policies.deployed.acs import factor, scores
from agents.policies.deployed.bandits import Exp3, Thompson
from agents.policies.deployed.cfl import after_failure
from agents.policies.deployed.scanning import gibbs_law

THREE = SimpleNamespace(channels=range(1, 4))
TRIANGLE = [[1, 2], [2, 3], [1, 3]]


def test_hostapds_factors_and_scores():
    assert factor(1 / 162, -113, -114) == approx(0.00617284)
    assert factor(0, -113, -114) == approx(2.51189e-23, rel=1e-5, abs=0)
    factors = [0.3, 0.2, 0.1, 0.1, 0.2, 0.4, 0.2, 0.1, 0.05, 0.1, 0.15]
    right = [0.1750, 0.1831, 0.1658, 0.1803, 0.2079, 0.1789, 0.2007, 0.1546, 0.1086, 0.1, 0.0875]
    assert scores(factors, [(2407 + 5 * n,) for n in range(1, 12)]) == approx(right, abs=6e-5)
    assert scores([0.3, 0.2], [(5180,), (5200,)]) == scores([0.3, 0.2], []) == [0.3, 0.2]


def test_the_other_rules_steps():
    assert after_failure([1 / 3] * 3, 1, 0.1) == approx([0.3, 0.35, 0.35])
    assert after_failure([1, 0, 0], 1, 0.1) == approx([0.9, 0.05, 0.05])
    assert after_failure([1], 1, 0.1) == [1]
    assert gibbs_law([0, 1, 2], 1) == approx([0.6652, 0.2447, 0.0900], abs=1e-4)
    exp3 = Exp3(THREE, Exp3.Settings())
    exp3.learn(1, 0.6)
    assert exp3.chances == approx([0.3745, 0.3128, 0.3128], abs=1e-4)
    for form, mean in (("wilhelmi", 0.4), ("textbook", 0.8 * 9 / 10)):
        thompson = Thompson(THREE, Thompson.Settings(form=form))
        for _ in range(9):
            thompson.learn(1, 0.8)
        assert thompson.means[1] == approx(mean)


@pytest.mark.slow
def test_cfl_frees_a_triangle_of_conflicts_in_the_expected_time():
    def first_free_round(seed):
        rows = run(constant([[1] * 3] * 3, TRIANGLE, "cfl", 100), seed=seed).metrics
        return next(row.slot for row in rows if row.sum_rate == 3)

    rounds = [first_free_round(seed) for seed in range(300)]
    assert statistics.fmean(rounds) == approx(3.82, abs=3 * statistics.stdev(rounds) / 300**0.5)


@pytest.mark.parametrize("policy", ["acs", "lccs", "gibbs", "cfl", "thompson", "exp3"])
@pytest.mark.parametrize("access", [None, "share", "collide"])
def test_three_neighbors_end_on_three_channels(policy, access):
    # At its published rate, EXP3 would take millions of slots.
    policy = {"name": policy, "eta": 2, "dwell": 30} if policy == "exp3" else policy
    scenario = physical([[0, 0], [9, 0], [0, 9]], access=access) | {"policy": policy}
    scenario = scenario if access else constant([[1] * 3] * 3, TRIANGLE, policy)
    ends = [sorted(held(run(scenario, slots=30_000, seed=seed))) for seed in range(2)]
    assert ends == [[1, 2, 3]] * 2


@pytest.mark.parametrize("policy", ["acs", "lccs", "gibbs", "thompson", "exp3"])
def test_a_lone_cell_avoids_outside_networks(policy):
    outside = [{"position": [9, 0], "channel": channel, "duty": 0.9} for channel in (1, 11)]
    scenario = physical([[0, 0]], None, {"wifi": [1, 6, 11]}, outside=outside) | {"policy": policy}
    assert held(run(scenario, slots=30_000)) == [2]


def test_cells_that_start_acs_together_choose_alike():
    together = constant([[1] * 3] * 3, TRIANGLE, {"name": "acs", "stagger": 0})
    assert held(run(together)) == [1, 1, 1]


def test_of_equal_channels_hostapd_takes_the_lowest_frequency():
    alone = physical([[0, 0]], channels={"wifi": [149, 36, 44]})
    result = run(alone, policy="acs")
    assert result.summary["named_allocation"] == {"1": "Wi-Fi 36"}


@pytest.mark.parametrize("taken", [36, 40])
def test_hostapd_takes_the_least_busy_part_of_a_block_as_its_primary(taken):
    parts = [36, 40, 44, 48]
    outside = [{"position": [15, 0], "channel": taken, "kind": "wifi"}]
    channels = {"wifi": [*parts, *(f"{part}/80" for part in parts)]}
    scenario = physical([[0, 0]], [36], channels, access="frames", rate=None, outside=outside)
    result = run(scenario, policy="acs")
    assert result.summary["named_allocation"]["1"] in ("Wi-Fi 44/80", "Wi-Fi 48/80")
    assert result.final_sum_rate > 130
