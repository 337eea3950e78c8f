import json

import numpy as np
import pytest
import references
from rigs import invoke, run, write

from coordinator.scenario.load import load_scenario
from coordinator.truth.forecast import Forecast
from coordinator.truth.mixing import Mixer
from scenarios import shipped


def pair(slots=1000, policy="smile", **channels):
    channels = {"model": "gilbert-elliott", "means": [[40, 50], [45, 20]], **channels}
    topology = {"cells": 2, "edges": [[1, 2]]}
    return {"slots": slots, "topology": topology, "channels": channels, "policy": policy}


def mixing(scenario):
    loaded = load_scenario(scenario)
    return Mixer(loaded.timeline).of(loaded.laws.source(0, 0))


def inspected(source):
    return " ".join(json.loads(invoke("inspect", source, "--json").stdout)["warnings"])


@pytest.mark.parametrize("stay", [0.2, 0.5, 0.99, 1 - 1e-9])
def test_a_two_state_chain_has_the_textbook_variance(stay):
    found = mixing(pair(stay=stay))
    assert found.variance == pytest.approx(40**2 * stay / (1 - stay), rel=1e-5)
    assert found.stay == pytest.approx(1 / (1 - stay), rel=1e-5)


def test_a_longer_chains_variance_is_the_sum_of_its_covariances():
    matrix = references.lazy_walk(6, 0.3)
    offsets = (np.arange(1, 7) - 3.5) * 40 / 3.5
    lags = (offsets @ np.linalg.matrix_power(matrix, abs(k)) @ offsets for k in range(-900, 901))
    assert mixing(pair(model="markov", transitions=matrix)).variance == pytest.approx(sum(lags) / 6)


@pytest.mark.parametrize("policy", ["smile", "smile-plus", "dsee"])
def test_inspect_and_the_summary_warn_of_a_run_too_short_for_its_channels(policy):
    short, long = (pair(slots, policy, stay=0.999) for slots in (10**5, 10**9))
    warning = "too short for how slowly its channels mix"
    assert warning in inspected(write("s.yaml", json.dumps(short)))
    assert warning in run(short).warnings[0]
    assert "mix" not in inspected(write("s.yaml", json.dumps(long)))


def test_channels_that_turn_slow_later_count():
    scenario = pair(10**5, stay=0.5) | {"events": [{"at": 10, "channels": {"stay": 0.999}}]}
    assert "too short" in run(scenario).warnings[0]


def test_settings_that_cannot_cope_with_slow_channels_are_named():
    fixed = pair(10**9, {"name": "smile", "scale": "max-rate"}, stay=0.999)
    assert "kappa 1,000 is too small" in run(fixed).warnings[0]
    assert "raise policy.patience to 1,000,000" in run(pair(10**14, stay=0.99999)).warnings[0]


@pytest.mark.parametrize("name", shipped())
def test_no_shipped_scenario_is_too_short_for_its_channels(name):
    assert not [*Forecast(load_scenario(name)).slow_channels()]
