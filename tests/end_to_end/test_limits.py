"""Every built-in policy is scored right at every stated limit that it can reach in seconds."""

import pytest
from references import account
from rigs import policies_for, run, settings_for

from coordinator.scenario.load import load_scenario

SLOT_BY_SLOT = ("rca", "mctopm", "selfish")
STATES = [[1 / 64] * 64] * 64
LIMITS = {
    "slots and mini-slots": {"slots": 10**15, "radio": {"minislots": 4096}},
    "channels": {"slots": 60, "channels": {"count": 1000, "means": {"uniform": [1, 9]}}},
    "states": {"channels": {"model": "markov", "transitions": STATES, "means": [2, 9]}},
    "high rates": {"channels": {"model": "constant", "means": [1e30, 1e29]}},
    "low rates": {"channels": {"model": "gaussian", "sigma": 1e-31, "means": [1e-30, 3e-31]}},
    "no rates": {"channels": {"model": "constant", "means": [0, 0]}},
    "delays": {"links": {"delay": 10**9, "jitter": 10**9}, "radio": {"signal_delay": 10**9}},
}
STABLE_SUMS = {
    "slots and mini-slots": 9 + 7,
    "states": 9 + 2,
    "high rates": 1.1e30,
    "low rates": 1.3e-30,
    "no rates": 0,
    "delays": 9 + 7,
}
# These limits are independent of the others, so every run is at them too.
ODD = {"seed": 2**63 - 1, "topology": {"cells": ["a" * 200, "b" * 200], "generate": "line"}}
BASE = {
    "slots": 1000,
    "topology": {"cells": 2, "generate": "line"},
    "channels": {"means": [[9, 2], [3, 7]]},
}


@pytest.mark.parametrize("policy", policies_for(None))
@pytest.mark.parametrize(
    "limit", [pytest.param(n, marks=[pytest.mark.slow] * ("slots" in n)) for n in LIMITS]
)
def test_the_scores_are_those_of_what_was_sent(policy, limit, sent):
    scenario = BASE | ODD | LIMITS[limit]
    if policy in SLOT_BY_SLOT:
        scenario["slots"] = min(1000, scenario["slots"])
    if policy in ("random", "thompson", "exp3") and "slots" in limit:
        # Their many thousand picks would each walk a chain, which the other policies' runs cover.
        scenario["channels"] = {"model": "constant", **BASE["channels"]}
    result = run(scenario, policy=settings_for(policy, 2))
    means, slots = load_scenario(scenario).laws.means.tolist(), scenario["slots"]
    lost, earned = account(sent, means, [(0, 1)])
    most = STABLE_SUMS.get(limit, result.stable_sum_rate) * slots
    assert (result.slots, result.collisions) == (slots, lost)
    assert result.regret == pytest.approx(most - earned, abs=1e-9 * most)
    if policy == "oracle":
        assert earned == pytest.approx(most, abs=1e-9 * most)
    if policy == "fixed":
        assert lost == 2 * slots


@pytest.mark.parametrize("policy", ["smile", "dsee"])
def test_a_phase_may_be_longer_than_any_run(policy):
    """The cells agree on the channels' order, as DSEE needs."""
    result = run(BASE | {"channels": {"means": [9, 2]}}, slots=10**15, policy=policy)
    assert result.mean_sum_rate == pytest.approx(9 + 2)
