import statistics
import subprocess
import sys

import pytest
import references
from rigs import events, held, run

from agents.policies.smile.exploration import Outlook, needs
from coordinator.scenario.load import load_scenario
from wire.log.events import ExplorationConstants

STABLE = {"paper-3x5": [1, 5, 3], "paper-5x3": [3, 1, 1, 2, 2], "paper-gaussian": [3, 2, 2, 2]}


def coefficients(means, rivals, degree, constants, own):
    outlook = Outlook(means, sorted(means.values()), rivals, degree, constants, own)
    return {channel: (need, cause) for channel, need, cause in needs(outlook, means)}


def test_row_and_column_coefficients_follow_the_paper():
    means = {1: 45.0, 2: 10.0, 3: 35.0, 4: 25.0, 5: 80.0}
    found = coefficients(means, {5: {"2": 85.0}}, 1, ExplorationConstants(100, 1, 0, 0.5), {})
    assert found == {
        5: (400 / 5**2, "column"),
        1: (400 / 10**2, "row"),
        3: (400 / 10**2, "row"),
        4: (400 / 20**2, "row"),
        2: (0.5, "floor"),
    }


def test_the_smallest_gap_bounds_the_coefficient_of_equal_estimates():
    found = coefficients({1: 3.0, 2: 3.0}, {}, 0, ExplorationConstants(10, 2, 1, 0), {})
    assert found[1][0] == found[2][0] == 40 / 2**2


@pytest.mark.parametrize("mechanism", ["csma", "messages"])
@pytest.mark.parametrize("name", STABLE)
def test_cells_learn_the_stable_allocation(name, mechanism):
    runs = [run(name, seed=s, overrides={"policy.allocation": mechanism}) for s in range(5)]
    assert [held(result) for result in runs] == [STABLE[name]] * 5


@pytest.mark.parametrize("factor", [1e6, 1e-3])
def test_the_rates_units_make_no_difference(factor):
    means = load_scenario("paper-3x5").laws.means * factor
    plain, scaled = run("paper-3x5"), run("paper-3x5", overrides={"channels.means": means})
    assert scaled.cell_regret == pytest.approx(plain.cell_regret * factor)


def test_tied_means_end_free_of_conflicts():
    for seed in range(5):
        found = held(run("paper-ties", seed=seed))
        assert sorted(found[:3]) == sorted(found[3:]) == [1, 2, 3]


def test_cell_regret_grows_like_log_t():
    early, late = (
        statistics.fmean(run("paper-3x5", seed=s, slots=slots).cell_regret for s in range(6))
        for slots in (10**5, 10**7)
    )
    assert late < 3 * early


def test_exploration_ends_when_collided_slots_yield_no_sample():
    result = run("paper-5x3", overrides={"radio.sense_collided": False})
    assert held(result) == STABLE["paper-5x3"]


def test_a_state_that_hardly_ever_returns_does_not_hold_a_cell(tmp_path):
    channels = {"model": "gilbert-elliott", "stay": 0.995, "good": [1, 2, 3]}
    scenario = {"topology": {"cells": 5}, "channels": channels, "slots": 10**6}
    folder = run(scenario, policy={"recovery_limit": 50}, out=tmp_path / "run").folder
    epochs = [line for cell in "12345" for line in events(folder, cell, "epoch")]
    assert max(line["slots"] for line in epochs if line["stage"] == "recovery") == 50


def test_a_cell_without_a_free_channel_stays_silent():
    means, edges = [[10, 20], [30, 40], [50, 90]], [[1, 2], [1, 3], [2, 3]]
    scenario = {"topology": {"cells": 3, "edges": edges}, "channels": {"means": means}}
    result = run(scenario, slots=10**6)
    assert held(result) == references.greedy(means, edges) == [None, 1, 2]
    assert result.is_stable


def test_epochs_and_exploitation_phases_grow_fourfold(tmp_path):
    folder = run("paper-3x5", out=tmp_path / "run").folder
    epochs = [e for e in events(folder, 1, "epoch") if e["stage"] == "estimation"]
    assert [e["slots"] for e in epochs if e["channel"] == 5][:4] == [4, 16, 64, 256]
    phases = {e["slots"] for e in events(folder, 1, "phase") if e["phase"] == "exploitation"}
    assert sorted(phases)[:5] == [2, 8, 32, 128, 512]
    assert all(line["samples"] < line["needed"] for line in events(folder, 1, "explore"))


def test_a_cell_process_loads_no_heavy_library():
    code = "import sys, agents.runtime.process, agents.policies.smile.algorithm, smilenet"
    code += "; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "zmq" in loaded
    assert not {"numpy", "networkx", "pydantic", "scipy"} & set(loaded)
