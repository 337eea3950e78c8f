"""logs, explain, replay and export."""

import json
import os
from pathlib import Path

import pytest
from rigs import NO_EXPLORATION, command, constant, ended, invoke, run, under_way, wait_for, write

MESSAGES = {"policy.allocation": "messages"}
POLICY = """
from smilenet import Policy

class Mine(Policy):
    async def run(self):
        for step in range(9):
            await self.radio.transmit({channel}, 10)
"""


def lines(*words):
    return [json.loads(line) for line in invoke("logs", "--json", *words).stdout.splitlines()]


def test_logs_merge_every_line_in_time_order_and_receipts_follow_their_sends():
    run("paper-walkthrough", overrides=MESSAGES, out="run")
    merged = lines()
    times = [(line["slot"], line["minislot"]) for line in merged]
    assert times == sorted(times)
    assert len(merged) == sum(log.read_text().count("\n") for log in Path("run/logs").iterdir())
    ids = [(line["event"], line["id"]) for line in merged if "id" in line]
    receipts = [at for at, (kind, _) in enumerate(ids) if kind == "receive"]
    assert receipts and all(("send", ids[at][1]) in ids[:at] for at in receipts)


def test_filters_combine_and_the_latest_run_is_the_default():
    os.utime(run("paper-ties", out="runs/older").folder / "network.json", (1, 1))
    run("paper-walkthrough", out="runs/newer")
    assert [line["channel"] for line in lines("--cell", 3, "--event", "block")] == [3, 1]
    assert [line["cell"] for line in lines("--channel", 3, "--event", "commit")] == ["2", "4"]
    assert {line["slot"] for line in lines("--slots", "1:2")} == {1, 2}
    assert "cell 3 is blocked on channel 3 (bid 90) by 4 (95)" in invoke("logs").stdout
    assert "has no cell '9'" in invoke("logs", "--cell", 9, status=2).stderr


def test_a_log_that_was_cut_off_in_mid_line_is_read_up_to_there():
    run("paper-walkthrough", out="run")
    whole, log = lines("--cell", 1), Path("run/logs/cell-1.jsonl")
    log.write_bytes(log.read_bytes()[:-9])
    Path("run/summary.json").unlink()
    assert lines("--cell", 1) == whole[:-1]
    invoke("report")


@pytest.mark.slow
def test_following_a_live_run_gives_every_line_and_ends_with_it(start):
    live = start(
        "run", "paper-3x5", "--slots", 3000, "--pace", 1500, "--out", "run", "--in-process"
    )
    wait_for(lambda: under_way(Path("run")))
    assert lines("--follow") == lines()
    ended(live, 0)


def test_explain_names_each_better_channel_and_who_blocked_it():
    run("paper-walkthrough", out="run")
    said = invoke("explain", "--cell", 3).stdout
    assert "has held channel 2" in said and "agrees with the stable allocation" in said
    assert (
        "channel 3 (estimate 90), but was blocked there at slot 5 by cell 4 (estimate 95)" in said
    )
    assert "by cell 1 (estimate 70)" in said


def test_explain_finds_the_estimate_that_was_off_even_two_cells_away():
    # Cell 1's first samples say 90 on a channel whose mean is 30.
    write("a.csv", "x,y\n90,1\n90,1\n" + "0,1\n" * 4)
    write("b.csv", "x,y\n50,40\n")
    write("c.csv", "x,y\n5,20\n")
    files = {"model": "trace", "file": {1: "a.csv", 2: "b.csv", 3: "c.csv"}}
    run(constant([[0]] * 3, [[1, 2], [2, 3]], NO_EXPLORATION, channels=files), out="run")
    for cell in "123":
        said = invoke("explain", "--cell", cell).stdout
        assert "Most off was cell 1's estimate of channel 1 (x): too high by 60" in said


def test_explain_names_a_standing_conflict():
    policy, cut = {**NO_EXPLORATION, "allocation": "messages"}, [{"at": 1, "cut": [1, 2]}]
    run(constant([[80, 10], [60, 30]], [[1, 2]], policy, 400, events=cut), out="run")
    said = invoke("explain", "--cell", 2).stdout
    assert "Its neighbor 1 holds it too, so they collide" in said and "did not take" not in said


def test_explain_says_what_is_still_to_be_explored():
    run("paper-3x5", slots=300, out="run")
    said = invoke("explain", "--cell", 1).stdout
    assert "holds no channel yet" in said and "It must still explore channel" in said


@pytest.mark.parametrize("name", ["paper-gaussian", "lossy", "churn"])
def test_unchanged_code_replays_alike(name):
    cell = list(run(name, out="run").allocation)[1]
    assert "No difference" in invoke("replay", "--cell", cell).stdout


def test_replay_finds_where_an_edited_policy_differs_and_stops_at_a_breakpoint():
    write("mine.py", POLICY.format(channel=1))
    run("paper-walkthrough", policy="mine.py:Mine", out="run")
    write("mine.py", POLICY.format(channel="1 + (step == 4)"))
    said = invoke("replay", "--cell", 1, status=1).stdout
    assert "at slot 40" in said and "now    transmit(channel=2, slots=10)" in said
    stops = POLICY.replace("await", "if step == 3: breakpoint()\n            await")
    write("mine.py", stops.format(channel=1))
    assert "(Pdb) 30" in command("replay", "--cell", 1, input="p self.radio.slot\nc\n").stdout


def test_replay_meets_the_exception_that_ended_the_run():
    write("mine.py", POLICY.format(channel="1 + 0 // (step - 2)"))
    invoke("run", "paper-walkthrough", "--policy", "mine.py:Mine", "--in-process", status=1)
    said = invoke("replay", "--cell", 1, status=1).stderr
    assert "failed at slot 20: its policy raised ZeroDivisionError" in said


def test_the_trace_has_a_track_a_cell_with_unbroken_phases_and_whole_flows():
    run("paper-walkthrough", overrides=MESSAGES, out="run")
    invoke("export", "--trace")
    trace = json.loads(Path("run/trace.json").read_text())["traceEvents"]
    tracks = {e["tid"]: e["args"]["name"] for e in trace if e["name"] == "thread_name"}
    assert list(tracks.values()) == [f"cell {name}" for name in "12345"]
    for track in tracks:
        phases = [e for e in trace if e["tid"] == track and e.get("cat") == "phase"]
        edges = [0, *(phase["ts"] + phase["dur"] for phase in phases)]
        assert edges == [*(phase["ts"] for phase in phases), 100_000]
    starts, ends = ({e["id"] for e in trace if e["ph"] == phase} for phase in "sf")
    assert ends and ends <= starts


def test_a_channels_name_alters_neither_a_cells_name_nor_what_a_number_selects():
    scenario = constant([[9, 5, 1], [8, 6, 1]], [], events=[{"at": 900, "leave": "channel 3"}])
    scenario["topology"] = {
        "cells": ["channel 2", "channel 3"],
        "edges": [["channel 2", "channel 3"]],
    }
    scenario["channels"]["names"] = ["3", "1", "2"]
    run(scenario, out="run")
    told = invoke("explain", "run", "--cell", "channel 2").stdout
    assert "Cell channel 2 has held channel 3" in told and "cell channel 3 left" in told
    assert "by channel 2" in invoke("logs", "run", "--event", "block").stdout
    lines = invoke("logs", "run", "--channel", 1, "--json").stdout.splitlines()
    assert {json.loads(line)["channel"] for line in lines} == {1}
