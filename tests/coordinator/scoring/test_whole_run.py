"""A run is judged over its whole length, and a poor one says so."""

from pathlib import Path

import pytest
from rigs import constant, invoke, physical, run, summary, write


def jam(at, mean):
    return {"at": at, "channels": {"means": mean}, "only_channels": [1], "only_cells": [1]}


def fixed(*channels):
    return {"name": "fixed", "channels": [*channels]}


def test_an_outage_in_the_middle_shows_though_the_run_ends_well():
    events = [jam(1000, 0), jam(2000, 10)]
    result = run(constant([[10, 4], [1, 6]], [], fixed(1, 2), 4000, events=events))
    told = result.summary
    assert told["share_of_best"] == 1
    # For a quarter of the run the cells get 6, where the best plan has 4 + 6.
    assert told["mean_share_of_best"] == pytest.approx(0.75 + 0.25 * 0.6)
    assert told["outage"] == {"1": 1000, "2": 0}
    assert "cell 1 (slots 1,000 to 2,000) got next to nothing" in " ".join(result.warnings)


def test_a_cell_that_is_switched_off_is_not_out():
    events = [{"at": 100, "leave": 1}, {"at": 900, "join": 1}]
    told = run(constant([[10, 4], [1, 6]], [], fixed(1, 2), events=events)).summary
    assert told["outage"] == {"1": 0, "2": 0}
    assert told["mean_share_of_best"] == pytest.approx(1)


def test_a_cell_that_stays_on_a_jammed_channel_is_named():
    scenario = constant([[10, 4], [1, 6]], [], events=[jam(1000, 0)])
    assert "cell 1 (0, where it expects 10) ends far below" in " ".join(run(scenario).warnings)
    said = " ".join(run(scenario, policy=fixed(1, 2)).warnings)
    assert "cell 1 ends with next to nothing" in said and "only 60% of the best plan" in said
    assert not run(scenario, policy="best").warnings


def test_the_summary_has_a_cell_s_latest_estimate():
    scenario = constant([[10, 4]], [], "smile-plus", 20_000, events=[jam(1000, 40)])
    assert run(scenario).summary["estimates"]["1"] == pytest.approx(40, rel=0.1)


def test_the_best_plan_silences_a_cell_where_two_would_drown_each_other():
    scenario = physical([[0, 0], [3, 0]], channels={"count": 1}, access="interfere")
    both, best = run(scenario).summary, run(scenario, policy="best").summary
    assert both["final_sum_rate"] == both["share_of_best"] == both["mean_share_of_best"] == 0
    # MCS 7 carries 86.03 Mbit/s, of which 91.5% is payload.
    assert sorted(best["cell_rates"].values()) == pytest.approx([0, 78.72], abs=0.01)
    assert best["share_of_best"] == pytest.approx(1)


def test_a_plan_that_earns_nothing_has_no_share():
    result = run(physical([[0, 0]], stations=[[9000, 0]]))
    assert result.summary["share_of_best"] is result.summary["mean_share_of_best"] is None
    assert "no plan earns anything" in " ".join(result.warnings)


def test_hopping_gets_no_share_of_a_plan_with_silent_cells():
    line = physical([[5 * at, 0] for at in range(4)], channels={"count": 2}, access="collide")
    result = run(line, policy="random")
    assert result.summary["share_of_best"] is result.summary["mean_share_of_best"] is None
    assert "no share of it is given" in " ".join(result.warnings)


def test_a_result_is_shown_in_wifi_numbers_and_can_be_fed_back_in():
    scenario = constant([[1, 9], [9, 1]], [[1, 2]], "oracle")
    scenario["channels"]["wifi"] = [149, 1]
    first = run(scenario, out="first")
    named = summary(first.folder)["named_allocation"]
    assert named == {"1": "Wi-Fi 1", "2": "Wi-Fi 149"}
    assert run(scenario, policy={"name": "fixed", "channels": named}).allocation == {"1": 2, "2": 1}
    assert list(first.frame("cells")["channel_name"]) == ["Wi-Fi 1", "Wi-Fi 149"]
    assert "Wi-Fi channel 149" in invoke("explain", "first", "--cell", 2).stdout


def test_new_writes_a_policy_that_suits_cells_that_share():
    invoke("new", "s.yaml", "--topology", write("sites.csv", "x,y\n0,0\n9,0"))
    told = invoke("run", "s.yaml", "--in-process", "--slots", 500, "--out", "run").stdout
    assert summary(Path("run"))["policy"] == "smile-plus"
    assert "Mbit/s" in told and "(5 s)" in told and "regret" not in told and "stable" not in told
