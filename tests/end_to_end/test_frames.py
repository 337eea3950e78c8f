"""`access: frames` as a user meets it: stations, load, events, and what is told of them."""

import json
import math
import subprocess
import sys
from pathlib import Path

import pytest
from rigs import constant, held, inspected, invoke, mistakes, run

from smilenet.page.contents import Contents
from smilenet.reading.folder import Run


def wifi(positions, plan=None, channels=(36, 40), traffic=None, **physical):
    return {
        "slots": 4000,
        "topology": {"cells": [*"abcd"][: len(positions)], "positions": positions},
        "channels": {"wifi": [*channels]},
        "physical": physical or {"station_m": 2},
        "policy": {"name": "fixed", "channels": plan or [36] * len(positions)},
    } | ({"traffic": traffic} if traffic else {})


def throughputs(result):
    return [cell["throughput"] for cell in result.summary["cell_traffic"].values()]


def test_a_cell_between_two_idle_ones_delivers_all_its_load():
    result = run(wifi([[0, 0], [40, 0], [80, 0]], traffic={"load": [0, 50, 0]}))
    assert throughputs(result) == pytest.approx([0, 50, 0], rel=0.01)
    assert (result.summary["dropped"], result.summary["fairness"], result.warnings) == (0, 1, [])


@pytest.mark.parametrize("policy", ["best", "smile-plus"])
def test_the_busy_cell_gets_a_channel_to_itself(policy):
    scenario = wifi([[0, 0], [10, 0], [5, 8]], traffic={"load": [120, 9, 9]})
    result = run(scenario, policy=policy, slots=30_000)
    hall, *stores = held(result)
    assert hall not in stores and all(stores)
    assert result.summary["share_of_best"] == 1 and result.final_sum_rate == 138


def test_a_busy_hour_takes_the_air_from_a_neighbor_and_the_best_plan_follows():
    scenario = wifi([[0, 0], [3, 0]], channels=[36], traffic={"load": [10, 100], "buffer": 500})
    scenario["events"] = [{"at": 1000, "load": {"a": 100}}, {"at": 3000, "load": {"a": 10}}]
    result = run(scenario, out="run")
    # Two busy cells split 128.6 Mbit/s, less a twentieth that collisions take.
    assert throughputs(result) == pytest.approx([(10 + 61) / 2, (100 + 61) / 2], rel=0.05)
    eras = [era["sum_rate"] for era in result.summary["best_over_time"]]
    assert eras == pytest.approx([110, 122, 110], rel=0.04)
    assert "cell a's load became 100" in invoke("explain", "run", "--cell", "b").stdout


def test_load_changes_by_event_on_a_graph_too():
    changes = [{"at": 10_000, "load": 3}]
    result = run(constant([[5]], [], "oracle", 20_000, traffic={"load": 1}, events=changes))
    assert result.summary["throughput"] == pytest.approx(2, rel=0.02)


def test_a_starved_station_and_the_sender_that_drowns_it_are_named():
    stations = [[[-3, 0], [25, 0]], [[72, 0]]]
    scenario = wifi([[0, 0], [70, 0]], stations=stations, rate={"mcs": 7})
    result = run(scenario, out="run")
    near, far = result.summary["stations"]["a"]
    assert (near["drowned_by"], far["drowned_by"]) == (None, "cell b")
    assert near["down"] + far["down"] == pytest.approx(result.cell_rates["a"])
    assert "a station of cell a gets under 5%" in str(result.warnings)
    told = invoke("explain", "run", "--cell", "a").stdout
    assert told.index("Station 2, 25 m away") < told.index("is cell b") < told.index("Station 1")
    assert "is cell b" in " ".join(Contents(Run(Path("run"))).history()["about"][0]["why"])


def test_clients_stand_within_their_distance_and_move_with_their_cell():
    scenario = wifi([[0, 0], [500, 0]], clients=[30, 1], station_m=10)
    before = run(scenario).summary["stations"]
    distances = [one["distance_m"] for one in before["a"]]
    assert (len(distances), len(before["b"])) == (30, 1)
    assert 1 <= min(distances) < 5 < 9 < max(distances) <= 10
    after = run(scenario | {"events": [{"at": 9, "move": {"a": [0, 900]}}]}).summary["stations"]
    assert [one["distance_m"] for one in after["a"]] == pytest.approx(distances)


def test_fading_scales_a_lone_cells_rate_as_it_does_the_mean_that_it_senses():
    result = run(wifi([[0, 0]], station_m=25, fading={"doppler_hz": 20}), slots=10**6)
    assert result.cell_rates["a"] == pytest.approx(result.summary["means"]["a"], rel=0.03)
    assert result.mean_sum_rate == pytest.approx(result.cell_rates["a"], rel=0.01)


def test_measured_losses_give_what_the_same_losses_by_a_model_do():
    Path("survey.csv").write_text(f"from,to,loss\na,b,{46.6777 + 30 * math.log10(30)}\n")
    model = wifi([[0, 0], [30, 0]], stations=[[0, 2], [30, 2]])
    measured = model | {
        "physical": {
            "path_loss": {"file": "survey.csv", "holds": "loss"},
            "clients": 2,
            "station_m": 2,
        }
    }
    assert run(measured).cell_rates == pytest.approx(run(model).cell_rates, rel=0.05)


def test_a_survey_finds_an_idle_neighbors_channel_free_and_a_loaded_ones_busy():
    scenario = wifi([[0, 0]], outside=[
        {"position": [19, 0], "channel": 36, "kind": "wifi", "load": 60},
        {"position": [15, 0], "channel": 40, "kind": "wifi", "load": 0},
    ])  # fmt: skip
    assert held(run(scenario, policy="acs")) == [2]


def test_a_survey_finds_a_channel_with_more_senders_busier_so_scanning_cells_spread_out():
    topology = {"cells": 9, "generate": "grid", "spacing_m": 5}
    scenario = wifi([[0, 0]], channels=(36, 44, 52)) | {"topology": topology}
    result = run(scenario, policy={"name": "acs", "stagger": 10**6}, slots=2 * 10**6)
    assert sorted(held(result)) == [1, 1, 1, 2, 2, 2, 3, 3, 3]


@pytest.mark.slow
def test_one_digest_as_processes_and_in_process_and_from_the_folder():
    scenario = wifi([[0, 0], [30, 0], [60, 9]], traffic={"load": 40, "uplink": 3}, clients=3)
    scenario |= {"policy": "smile-plus", "events": [{"at": 900, "uplink": {"a": [0, 1, 9]}}]}
    digest = run(scenario, in_process=False, out="run").digest
    assert run(scenario).digest == run("run").digest == digest
    assert inspected(scenario)["physical"]["access"] == "frames"
    invoke("check", "run")


def test_a_graph_does_not_load_numba():
    script = (
        "import smilenet, sys; smilenet.run('paper-3x5', in_process=True); print([*sys.modules])"
    )
    assert "numba" not in subprocess.check_output([sys.executable, "-c", script], text=True)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"physical": {"access": "share", "clients": 2}}, "only with `access: frames`"),
        ({"physical": {"access": "share", "stations": [[[1, 0], [2, 0]]]}}, "several stations"),
        ({"physical": {"access": "frames", "rate": "shannon"}}, "use `share`"),
        ({"physical": {"clients": 2.5}}, "whole number"),
        ({"physical": {"clients": 2, "stations": [[1, 0]]}}, "only one of stations and clients"),
        (
            {"physical": {"access": "share"}, "traffic": {"load": 1, "uplink": 1}},
            "`access: frames`",
        ),
        ({"traffic": {"load": [[1, 2]]}}, "has 2 loads, but cell 'a' has 1 station"),
        ({"events": [{"at": 5, "load": 3}]}, "only with `traffic`"),
        ({"physical": {"outside": [{"position": [1, 1], "channel": 36, "load": 3}]}}, "no meaning"),
        (
            {"physical": {"clients": 2}, "events": [{"at": 5, "move_station": {"a": [1, 1]}}]},
            "each of the cell's 2 stations",
        ),
    ],
)
def test_what_cannot_be_modeled_is_refused(keys, words):
    assert words in mistakes(json.loads(json.dumps(wifi([[0, 0]]) | keys)))
