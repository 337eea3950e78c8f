"""Physical scenarios, under every policy and through every command."""

import json
from collections import Counter
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from rigs import command, invoke, physical, policies_for, public_data, run, summary, write

from coordinator.scenario.load import load_scenario
from coordinator.truth.shared_world import world_of

SLOW = pytest.mark.slow


def busy(access, policy="smile", slots=20_000):
    keys = {"stations": None, "rate": None, "fading": {"doppler_hz": 9, "states": 4}}
    outside = [{"position": [0, 20], "channel": 1}]
    places = [[0, 0], [20, 0], [40, 0], [20, 20]]
    scenario = physical(places, None, {"wifi": [1, 6]}, access=access, outside=outside, **keys)
    events = [
        {"at": slots // 4, "move": {"3": [90, 0]}, "tx_dbm": {"2": 10}},
        {"at": slots // 3, "outside": [], "crash": 4},
        {"at": slots // 2, "restart": 4},
    ]
    if policy == "fixed":
        policy = {"name": policy, "channels": [1, 6, 1, 6]}
    return scenario | {"slots": slots, "policy": policy, "events": events}


def mean_worth(scenario, spans):
    """The sum rate of each slot's plan, by the true network and not by the medium."""
    loaded = load_scenario(scenario)
    plans = np.zeros((scenario["slots"], len(loaded.graph.cells)), int)
    for cell, channel, first, end in spans:
        plans[first:end, cell] = channel
    world, total = world_of(loaded), 0
    starts = [0, *(event["at"] for event in scenario["events"]), scenario["slots"]]
    for first, end in pairwise(starts):
        world.apply([change for change in loaded.timeline.changes if change.slot == first])
        for plan, count in Counter(map(tuple, plans[first:end].tolist())).items():
            total += count * sum(world.rates(list(plan)))
    return total / scenario["slots"]


@SLOW
@pytest.mark.parametrize(
    ("policy", "access"),
    [
        (p, access)
        for access in ("frames", "share", "collide", "interfere")
        for p in policies_for(access)
    ],
)
def test_every_policy_is_paid_for_what_it_sent_and_every_reader_opens_its_folder(
    policy, access, sent
):
    slots = (
        20_000 if policy in ("smile", "smile-plus", "dssl", "de3", "acs", "lccs", "gibbs") else 600
    )
    scenario = busy(access, policy, slots)
    result = run(scenario, out="run")
    # Fading makes the two differ by about 1% in 600 slots, and by less in more.
    noise = 0.01 * (600 / slots) ** 0.5
    assert result.mean_sum_rate == pytest.approx(mean_worth(scenario, sent), rel=4 * noise)
    if policy.startswith("smile"):
        assert "FAILED" not in invoke("check").stdout
    for cell in ("1", "3"):
        assert "path loss of" in invoke("explain", "--cell", cell).stdout
    assert "No difference" in invoke("replay", "--cell", "3").stdout
    for words in (["logs"], ["report"], ["export", "--trace"]):
        invoke(*words)


@SLOW
@pytest.mark.parametrize(
    ("access", "policy"), [("share", "smile"), ("interfere", "smile"), ("share", "gibbs")]
)
def test_processes_give_the_digest_of_one_process(access, policy):
    scenario = busy(access, policy)
    shown = command("run", write("s.yaml", json.dumps(scenario)), "--out", "run").stdout
    assert "SINR, dB" in shown
    assert summary(Path("run"))["digest"] == run(scenario).digest == run("run").digest


@pytest.mark.parametrize("policy", ["smile", "smile-plus"])
def test_lost_messages_and_blind_cells_break_no_rule(policy):
    faults = {"links": {"loss": 0.3}, "radio": {"sense_collided": False}}
    assert run(busy("share", policy) | faults, out="run").mean_sum_rate > 0
    assert "FAILED" not in invoke("check").stdout


def test_explain_says_where_a_guests_rate_goes():
    scenario = physical([[0, 0], [9, 0]], None, {"count": 1}) | {"policy": "smile", "slots": 10**5}
    result = run(scenario, out="run")
    (guest,) = (cell for cell, own in result.stable_allocation.items() if own is None)
    told = invoke("explain", "--cell", guest).stdout
    assert "became a guest on channel 1" in told
    assert "gets 41.23 Mbit/s on channel 1, where it would get 78.72" in told
    assert "has 52% of a lone cell's airtime" in told


def test_a_billion_slots_take_no_more_requests_than_a_thousand():
    for slots in (1000, 10**9):
        run(busy("share", "fixed", slots), out=str(slots))
    short, long = (Path(f"{n}/transcripts/cell-1.msgpack").read_bytes() for n in (1000, 10**9))
    assert len(long) < len(short) + 10


def test_a_site_list_becomes_a_result_in_two_commands():
    invoke("new", "--topology", write("s.csv", "name,x,y\na,0,0\nb,40,0\n"))
    assert "Mbit/s" in invoke("run", "scenario.yaml", "--in-process").stdout
    invoke("new", "graph.yaml", "--topology", "s.csv", "--range-m", 50)
    assert "physical" not in Path("graph.yaml").read_text()


@pytest.mark.parametrize(("meters", "is_told"), [(70, False), (700, True)])
def test_new_tells_that_nobody_hears_anybody_only_if_that_holds_for_what_it_wrote(meters, is_told):
    # At 70 m, two sites hear each other in 2.4 GHz, but not in 5 GHz.
    told = invoke("new", "--topology", write("s.csv", f"name,x,y\na,0,0\nb,{meters},0\n")).stderr
    assert ("no cell hears another" in told) == is_told


@SLOW
def test_melbournes_sites_run_and_none_is_silent():
    invoke("new", "--topology", public_data("site-optus-melbCBD.csv"))
    rates = run("scenario.yaml", slots=5000, overrides={"physical.access": "share"}).cell_rates
    assert len(rates) == 125 and min(rates.values()) > 0
