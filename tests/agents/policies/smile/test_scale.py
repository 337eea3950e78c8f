"""Exploration that follows what a cell has itself seen, in both policies."""

import random
import statistics

import pytest
import references
from rigs import constant, held, invoke, run, write

from agents.policies.smile.spread import Spread

BOTH = pytest.mark.parametrize("policy", ["smile", "smile-plus"])
MEANS = [[42, 15, 80], [47, 55, 10], [70, 35, 60], [58, 40, 30]]
EDGES = [[1, 2], [1, 4], [3, 4]]


def network(slots, means=MEANS, **channels):
    topology = {"cells": len(means), "edges": EDGES}
    return {"slots": slots, "topology": topology, "channels": {"means": means, **channels}}


SLOW = {
    "100 slots": network(10**7, model="gilbert-elliott", stay=0.99),
    "1,000 slots": network(10**9, model="gilbert-elliott", stay=0.999),
    "six states": network(10**9, model="markov", transitions=references.lazy_walk(6, 0.001)),
    "one slow channel": network(10**8, model="gilbert-elliott", stay=[0.6, 0.998, 0.6]),
    "rare peaks": network(10**8, model="gilbert-elliott", to_good=0.002, to_bad=0.02, bad=5),
}


@pytest.mark.parametrize("stay", [0.5, 0.9, 0.98])
def test_the_measured_variance_is_that_of_the_chains_long_averages(stay):
    def measured(seed):
        rng, state, spread = random.Random(seed), 0, Spread()
        for _ in range(60):
            path = references.step_chain([[stay, 1 - stay], [1 - stay, stay]], state, 100, rng)
            spread.add(len(path), sum(path), state := path[-1])
            spread.measure()
        return spread.variance

    exact = stay / (1 - stay) / 4
    assert statistics.fmean(map(measured, range(60))) == pytest.approx(exact, rel=0.2)


@BOTH
@pytest.mark.parametrize("kind", SLOW)
@pytest.mark.slow
def test_slow_channels_end_on_the_stable_allocation(policy, kind):
    right = references.greedy(MEANS, EDGES)

    def misses(seeds):
        return sum(held(run(SLOW[kind], policy=policy, seed=seed)) != right for seed in seeds)

    # Four misses in 40 are allowed. None in the first 20 is stronger evidence, and so ends it.
    if early := misses(range(500, 520)):
        assert early + misses(range(520, 540)) <= 4


@BOTH
def test_constant_channels_settle_and_then_cost_nothing_more(policy):
    short, long = (run(constant(MEANS, EDGES, policy, slots)) for slots in (10**11, 10**13))
    assert short.is_stable and long.is_stable
    assert long.cell_regret < 1.05 * short.cell_regret
    # No channel gets more than 25,000 samples, and no slot costs more than two best rates.
    assert short.cell_regret < 12 * 25_000 * 160


@pytest.mark.slow
@BOTH
def test_a_loose_highest_rate_costs_little(policy):
    def regret(max_rate):
        scenario = network(10**6) | {"radio": {"max_rate": max_rate}}
        return sum(run(scenario, policy=policy, seed=seed).cell_regret for seed in range(6))

    assert regret(1400) < 1.3 * regret(140)


@BOTH
def test_one_strong_cell_does_not_blunt_the_others(policy):
    means = [*MEANS, [9000, 500, 7000]]
    for seed in range(5):
        result = run(network(10**6, means), policy=policy, seed=seed)
        assert held(result) == references.greedy(means, EDGES)


def test_estimates_within_one_backoff_step_are_still_told_apart():
    # A step is about 10, so both bids for channel 1 share one.
    scenario = constant([[73, 1], [75, 2]], [[1, 2]], "smile", 10**6, radio={"max_rate": 10_000})
    assert all(held(run(scenario, seed=seed)) == [2, 1] for seed in range(8))


def test_an_explicit_kappa_switches_the_measuring_off():
    given = {"name": "smile", "kappa": 900}
    digests = {
        run("paper-3x5", policy=given | {"scale": s}).digest for s in ("measured", "max-rate")
    }
    assert len(digests) == 1


@pytest.mark.parametrize(
    "channels", ["{model: constant, ", "{model: gilbert-elliott, stay: 0.99, "]
)
def test_the_checker_follows_measured_constants(channels):
    text = (
        f"slots: 1e7\ntopology: {{cells: 4, edges: {EDGES}}}\nchannels: {channels}means: {MEANS}}}"
    )
    invoke("run", write("s.yaml", text), "--in-process", "--no-report")
    assert "follows SMILE  ok" in invoke("check").stdout
