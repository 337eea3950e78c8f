import json
import random
import statistics
from types import SimpleNamespace

import pytest
import references
from rigs import constant, events, held, invoke, public_data, run

from agents.policies.smile_plus.bidder import Bidder
from agents.policies.smile_plus.bids import OptimisticMeans
from coordinator.scenario.load import load_scenario
from scenarios import shipped

PLUS = "smile-plus"
SMALL = [
    f"paper-{name}" for name in ("3x5", "5x3", "gilbert-elliott", "gaussian", "topology-change")
]
LARGE = ["paper-50x50", "paper-100x50", "paper-100x100"]


def test_widths_grow_with_the_chains_correlation():
    def width(stay):
        rng, state = random.Random(1), 0
        radio = SimpleNamespace(channels=range(1, 2), max_rate=1.0)
        optimism = OptimisticMeans(radio, None, notices_changes=False, confidence=1, patience=0)
        optimism.bids(0)
        while optimism.samples(1) < 60_000:
            matrix = [[stay, 1 - stay], [1 - stay, stay]]
            path = references.step_chain(matrix, state, optimism.stretch(1), rng)
            optimism.learn(1, len(path), sum(path), path[-1])
            state = path[-1]
        return optimism.bids(10**6)[1] - optimism.mean(1)

    # A two-state chain's long-run variance is stay / (1 - stay) times that of independent draws.
    assert width(0.9) / width(0.5) == pytest.approx(3, rel=0.35)


@pytest.mark.parametrize("links", [{}, {"loss": 0.3, "duplication": 0.3, "reordering": 0.3}])
def test_it_settles_on_the_stable_allocation_of_random_networks(links):
    for seed in range(6):
        means, edges = references.random_network(seed, most_cells=6, most_channels=4)
        result = run(constant(means, edges, PLUS, 10**8, links=links), seed=seed)
        assert held(result) == references.greedy(means, edges), seed


@pytest.mark.slow
@pytest.mark.parametrize("name", SMALL + LARGE)
def test_it_has_under_half_of_smiles_cell_regret(name):
    seeds = range(1 if name in LARGE else 5)
    ours, theirs = (
        statistics.fmean(run(name, policy=policy, seed=seed).cell_regret for seed in seeds)
        for policy in (PLUS, "smile")
    )
    assert ours < theirs / 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "keys"), [("ninux_fragment.edges", {}), ("site-optus-melbCBD.csv", {"range_m": 150})]
)
def test_it_has_under_half_of_smiles_cell_regret_on_real_topologies(file, keys):
    scenario = {
        "slots": 10**6,
        "topology": {"file": public_data(file), **keys},
        "channels": {"count": 6, "means": {"uniform": [5, 100]}},
    }
    assert run(scenario, policy=PLUS).cell_regret < run(scenario).cell_regret / 2


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(shipped().keys() - LARGE))
def test_it_passes_the_checker_on_every_small_shipped_scenario(name):
    scenario = load_scenario(name)
    # Without events, all that the rules look at happens early.
    slots = scenario.spec.slots if scenario.timeline.changes else min(scenario.spec.slots, 20_000)
    run(name, policy=PLUS, slots=slots, out="run")
    rule = "local" if scenario.shares else "best response"
    assert json.loads(invoke("check", "--json").stdout)[rule]["checked"]


@pytest.mark.slow
def test_cell_regret_grows_no_faster_than_log_t():
    runs = [run("paper-3x5", policy=PLUS, slots=10**8, seed=seed) for seed in range(8)]
    early = sum(row.cell_regret for one in runs for row in one.metrics if row.slot == 10**5)
    # ln(10^8) / ln(10^5) is 1.6, and the rest allows for eight seeds' noise.
    assert sum(one.cell_regret for one in runs) < 2.5 * early


def test_only_with_forgetting_does_it_notice_a_channel_that_has_become_good():
    change = {"at": 10**6, "channels": {"means": 120}, "only_cells": 3, "only_channels": 2}
    scenario = {"slots": 1_200_000, "overrides": {"events": [change]}}
    assert held(run("paper-3x5", policy=PLUS, **scenario)) == [1, 5, 3]
    assert held(run("paper-3x5", policy={"name": PLUS, "memory": 50_000}, **scenario))[2] == 2


@pytest.mark.parametrize("name", ["lossy", "churn"])
def test_it_passes_the_checker_under_faults_and_can_be_explained(name):
    result = run(name, policy=PLUS, out="run")
    assert result.is_stable
    assert json.loads(invoke("check", "--json").stdout)["best response"]["checked"]
    cell = "2" if name == "lossy" else "north"
    assert "but was blocked there" in invoke("explain", "--cell", cell).stdout
    assert not events(result.folder, cell, "signal")


def test_the_checker_catches_a_cell_that_passes_over_a_free_channel(monkeypatch):
    settle = Bidder._settle
    monkeypatch.setattr(
        Bidder, "_settle", lambda self, choice, bids: settle(self, choice, bids | {2: 1000.0})
    )
    run("paper-3x5", policy=PLUS, slots=5000, out="run")
    assert "passed over channel 2" in invoke("check", status=1).stdout
