import json
import math
import pickle
import random
from itertools import combinations, product
from statistics import geometric_mean

import networkx
import numpy as np
import pytest
from rigs import command, constant, held, inspected, invoke, mistakes, physical, run, write
from scipy.optimize import linear_sum_assignment

from coordinator.planning import conflict_free, exhaustive, search
from coordinator.planning.conflict_free import largest_sum
from coordinator.scenario.load import load_scenario
from coordinator.truth import shared_world
from coordinator.truth.shared_world import world_of


def worth(weights, neighbors, plan):
    assert not any(plan[a] == plan[b] != 0 for a, near in enumerate(neighbors) for b in near)
    return sum(weights[cell][channel - 1] for cell, channel in enumerate(plan) if channel)


@pytest.mark.parametrize(
    ("name", "total", "plan"), [("paper-3x5", 225, [5, 4, 3]), ("paper-5x3", 320, [3, 1, 3, 1, 2])]
)
def test_the_papers_networks(name, total, plan):
    facts = json.loads(invoke("inspect", name, "--json").stdout)
    assert [*facts["best_allocation"].values()] == plan and facts["best_is_exact"]
    assert facts["best_sum_rate"] == pytest.approx(total)
    best = run(name, policy="best", slots=1000)
    assert held(best) == plan and best.summary["share_of_best"] == pytest.approx(1)
    stable = run(name, policy="oracle", slots=1000)
    assert stable.summary["share_of_best"] == pytest.approx(facts["stable_sum_rate"] / total)


@pytest.mark.parametrize("method", ["search", "solver", "local"])
def test_each_method_against_every_allocation(method, monkeypatch):
    if method != "search":
        monkeypatch.setattr(conflict_free, "_SEARCH_WORK", 0)
    if method == "local":
        monkeypatch.setattr(conflict_free, "_SOLVER_CELLS", 0)
    rng, shares = random.Random(5), []
    for _ in range(60):
        count, channels, scale = rng.randint(2, 6), rng.randint(1, 3), rng.choice([1e-9, 1, 1e20])
        weights = [[scale * rng.randint(0, 9) for _ in range(channels)] for _ in range(count)]
        edges = [pair for pair in combinations(range(count), 2) if rng.random() < 0.6]
        near = [{a + b - cell for a, b in edges if cell in (a, b)} for cell in range(count)]
        plans = product(range(channels + 1), repeat=count)
        legal = (p for p in plans if not any(p[a] == p[b] != 0 for a, b in edges))
        most = max(worth(weights, near, plan) for plan in legal)
        plan, is_exact = largest_sum(np.array(weights, float), near, [0] * count)
        shares.append(worth(weights, near, plan) / most if most else 1)
        assert is_exact or method == "local"
        assert shares[-1] == pytest.approx(1) or not is_exact
    assert sum(shares) / len(shares) > 0.95


def test_a_complete_graph_is_an_assignment_problem():
    weights = np.random.default_rng(1).uniform(1, 100, (40, 30))
    near = [set(range(40)) - {cell} for cell in range(40)]
    plan, is_exact = largest_sum(weights, near, [0] * 40)
    most = weights[linear_sum_assignment(weights, maximize=True)].sum()
    assert is_exact and worth(weights, near, plan) == pytest.approx(most)


def test_a_hard_graph_is_not_called_exact_and_spoils_no_json():
    edges = [[a + 1, b + 1] for a, b in networkx.gnp_random_graph(120, 0.2, seed=1).edges]
    means = np.random.default_rng(1).uniform(1, 100, (120, 4)).tolist()
    path = write("hard.yaml", json.dumps(constant(means, edges)))
    facts = json.loads(command("inspect", path, "--json").stdout)
    plan = facts["best_allocation"]
    assert not any(plan[str(a)] and plan[str(a)] == plan[str(b)] for a, b in edges)
    assert not facts["best_is_exact"] and facts["best_sum_rate"] > facts["stable_sum_rate"]


def test_the_plan_follows_events_and_leaves_out_absent_cells():
    means, edges = [[10, 9], [8, 1], [5, 1]], [[1, 2], [2, 3]]
    assert held(run(constant(means, edges, "best"))) == [2, 1, 2]
    result = run(constant(means, edges, "best", events=[{"at": 500, "leave": 2}]))
    assert held(result) == [1, None, 1] == [*result.summary["best_allocation"].values()]
    assert result.summary["best_sum_rate"] == 15
    assert "best takes no settings" in mistakes(constant(means, edges, {"name": "best", "a": 1}))


@pytest.mark.slow
@pytest.mark.parametrize("access", ["share", "interfere", "collide"])
@pytest.mark.parametrize("channels", [{"count": 2}, {"count": 3}, {"wifi": [1, 3, 11]}])
def test_a_small_radio_against_every_plan(access, channels, monkeypatch):
    rng = random.Random(f"{access}{channels}")
    places = [[rng.uniform(0, 70), rng.uniform(0, 70)] for _ in range(5)]
    outside = [{"position": [0, 0], "channel": 1, "duty": 0.5}]
    keys = {"access": access, "rate": "802.11ax", "stations": None, "station_m": 10}
    scenario = physical(places, channels=channels, outside=outside, **keys)
    world = world_of(load_scenario(scenario))
    options = range(world.means.shape[1] + 1)
    most = max(
        geometric_mean(max(0.1, rate) for rate in world.rates(plan))
        for plan in product(options, repeat=5)
    )
    facts, result = inspected(scenario), run(scenario, policy="best")
    assert facts["best_is_exact"] and facts["best_geometric_mean"] == pytest.approx(most)
    assert result.allocation == facts["best_allocation"] == result.summary["best_allocation"]
    assert result.summary["geometric_mean"] == pytest.approx(most)
    monkeypatch.setattr(exhaustive, "_MOST_PLANS", 0)
    monkeypatch.setattr(shared_world, "_answers", {})
    assert inspected(scenario)["best_geometric_mean"] == pytest.approx(most)


def test_a_crowd_is_spread_evenly_and_a_share_is_of_geometric_means():
    places = [[math.cos(at), math.sin(at)] for at in range(12)]
    summary = run(physical(places)).summary
    assert sorted(summary["best_allocation"].values()) == [1] * 4 + [2] * 4 + [3] * 4
    assert not summary["best_is_exact"]
    # Twelve on one channel get a third of what four do, but for the little time that is idle.
    assert summary["share_of_best"] == pytest.approx(1 / 3, rel=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("access", ["share", "frames"])
def test_the_search_gives_one_plan_whatever_the_run_did(access, monkeypatch):
    monkeypatch.setattr(search, "_WORK", 1500)
    scenario = {
        "slots": 2000,
        "topology": {"cells": 45, "generate": "geometric", "spacing_m": 40},
        "channels": {"count": 3},
        "physical": {"access": access},
    }
    plan = inspected(scenario)["best_allocation"]
    shared_world._answers.clear()
    assert run(scenario, policy="best").allocation == plan
    shared_world._answers.clear()
    assert run(scenario, policy="lccs").summary["best_allocation"] == plan


@pytest.mark.parametrize("channels", [{"count": 1}, {"count": 2}, {"wifi": [1, 3]}])
def test_in_a_crowd_the_plan_silences_the_right_cells(channels):
    rng = random.Random(1)
    for _ in range(4):
        places = [[rng.uniform(0, 12), rng.uniform(0, 12)] for _ in range(5)]
        scenario = physical(places, channels=channels, access="interfere")
        world = world_of(load_scenario(scenario))
        plans = product(range(world.means.shape[1] + 1), repeat=5)
        most = max(geometric_mean(max(0.1, rate) for rate in world.rates(p)) for p in plans)
        facts = inspected(scenario)
        assert facts["best_is_exact"] and facts["best_geometric_mean"] == pytest.approx(most)
        assert None in facts["best_allocation"].values()


def test_python_searches_once_for_each_network_and_only_when_asked(monkeypatch):
    searches, exhaust = [], search.exhaust
    monkeypatch.setattr(shared_world, "_answers", {})
    monkeypatch.setattr(search, "exhaust", lambda *given: searches.append(1) or exhaust(*given))
    scenario = physical([[0, 0], [9, 0], [0, 9]], access="frames")
    results = [run(scenario, policy=policy) for policy in ("fixed", "acs")]
    assert results[0].cell_rates and not searches
    assert results[0].summary["share_of_best"] < 0.4 and "at only" in str(results[0].warnings)
    assert pickle.loads(pickle.dumps(results[1])).summary["best_is_exact"]
    stored = json.loads((run(scenario, out="run").folder / "summary.json").read_text())
    assert stored["share_of_best"] == results[0].summary["share_of_best"] and len(searches) == 1
