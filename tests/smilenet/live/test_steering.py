"""A live run is the run of the scenario that it leaves in its folder, whatever the user does."""

import json
import random
from pathlib import Path

import pytest
import yaml
from live_rigs import RIVALS, browser, crash_by_clicking, live
from playwright.sync_api import expect
from rigs import constant, invoke, physical, run, summary, wait_for, write

from coordinator.running.controls import followable_pace
from coordinator.scenario.load import load_scenario

LINE = constant([[9, 4, 1], [8, 5, 2], [3, 7, 6]], [[1, 2], [2, 3]], slots=10**6)


def stored(scenario):
    return write("s.yaml", json.dumps(scenario))


def repeats():
    """The folder gives the same run again, with the same record."""
    again = run("run", out="again")
    assert again.digest == summary(Path("run"))["digest"]
    for name in ("changes.jsonl", "channels.jsonl", "frames.jsonl", "metrics.csv"):
        assert Path("again", name).read_text() == Path("run", name).read_text()
    return again


@pytest.mark.parametrize("words", [[], ["--in-process"]])
@pytest.mark.slow
def test_watching_pausing_and_stepping_change_nothing(words):
    with live("churn", *words) as page:
        page.do("hold")
        paused = page.until(lambda now: now["order"] == "hold")["slot"]
        page.get("history"), page.get("cell", "number=0")
        assert page.get("now")["slot"] == paused
        first = yaml.safe_load(Path("run/scenario.yaml").read_text())["events"][0]["at"]
        assert page.step("event")["slot"] == first
        page.step("allocation")
        ended = page.finish()
        assert "the run is over" in page.refuses("hold")

    plain = run("churn", out="plain")
    assert ended["digest"] == plain.digest
    assert Path("run/metrics.csv").read_text() == Path("plain/metrics.csv").read_text()
    assert Path("run/report.html").exists()


def test_each_intervention_is_an_event_at_the_slot_where_it_shows():
    with live(stored(LINE), "--in-process", "--pace", 1) as page:
        now = page.step("allocation")
        assert now["sending"] == now["held"] == now["stable"] == [1, 3, 2]
        slot = now["slot"]
        assert page.do("jam", channel=1, cells=["1"]) == f"Done at slot {slot + 1:,}."
        assert page.until(lambda now: now["slot"] == slot + 1)["stable"] == [2, 1, 2]
        # A cell's own view comes from the folder, and may lag behind the picture of the air.
        wait_for(lambda: page.get("cell", "number=0")["channels"][0][:3] == [1, 0, 9])
        page.do("unjam", channel=1)
        assert page.until(lambda now: now["slot"] == slot + 2)["stable"] == [1, 3, 2]
        page.do("leave", cells=["3"])
        assert page.until(lambda now: now["slot"] == slot + 3)["sending"][2] == 0
        assert page.step("allocation")["sending"] == [1, 2, 0]
        page.do("join", cells=["3"])
        page.until(lambda now: now["phase"][2] == "initialization")
        assert [row[2] for row in page.get("cell", "number=2")["channels"]] == [None] * 3
        page.finish()

    events = yaml.safe_load(Path("run/scenario.yaml").read_text())["events"]
    assert [event["at"] - slot for event in events[:3]] == [1, 2, 3]
    assert events[2] == {"at": slot + 3, "leave": [3]}
    assert repeats().final_sum_rate == 9 + 2 + 7


@pytest.mark.slow
def test_what_cannot_happen_is_refused_and_what_need_no_longer_happen_is_dropped():
    drawn = {"at": 700_000, "channels": {"means": {"uniform": [1, 9]}}}
    events = [{"at": 500_000, "join": 3}, {"at": 600_000, "leave": [1, 2], "cut": [1, 2]}, drawn]
    with live(stored(LINE | {"events": events}), "--in-process", "--pace", 100) as page:
        assert "'1' is already on" in page.refuses("join", cells=["1"])
        assert "has not joined yet" in page.refuses("restart", cells=["3"])
        assert "has not joined yet" in page.refuses("crash", cells=["3"])
        assert "unknown cell '4'" in page.refuses("crash", cells=["4"])
        assert "at least one cell" in page.refuses("crash")
        assert "two cells" in page.refuses("cut", cells=["1"])
        assert "are not neighbors" in page.refuses("cut", cells=["1", "3"])
        assert "no channel 4" in page.refuses("jam", channel=4)
        assert len(yaml.safe_load(Path("run/scenario.yaml").read_text())["events"]) == 3
        assert page.get("now")["order"] == "go"

        assert "at slot 700,000 will undo it" in page.do("jam", channel=2)
        assert "join of 3 at slot 500,000" in page.do("join", cells=["3"])
        assert "leave of 2 at slot 600,000" in page.do("crash", cells=["2"])
        assert "cut of 1, 2 at slot 600,000" in page.do("remove_edge", cells=["1", "2"])
        page.finish()

    repeats()
    run(LINE | {"events": events}, out="plain")
    new_means = [
        [line for line in Path(folder, "changes.jsonl").read_text().split("\n") if "700000" in line]
        for folder in ("run", "plain")
    ]
    assert new_means[0] == new_means[1] != []


@pytest.mark.slow
def test_a_policy_that_is_told_the_future_takes_no_interventions():
    with live(stored(LINE), "--in-process", "--policy", "oracle", status=130) as page:
        assert "told its channels before the run" in page.refuses("crash", cells=["1"])


@pytest.mark.slow
def test_a_jam_on_a_radio_silences_the_channel_there_and_not_far_away():
    scenario = physical([[0, 0], [3000, 0]], [11, 11], channels={"wifi": [11, 1]}) | {
        "slots": 10**6
    }
    lone = run(scenario).cell_rates["1"]
    with live(stored(scenario), "--in-process", "--pace", 1) as page:
        assert "no jammer" in page.refuses("unjam", channel=1)
        assert "follow from the radio" in page.refuses("add_edge", cells=["1", "2"])
        page.do("jam", channel=1)
        page.do("unjam", channel=1, cells=["2"])
        assert page.finish() and page.get("history")["marks"][0]["label"] == "jam ch 11"
    assert repeats().cell_rates == {"1": 0, "2": lone}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("churn", ["--in-process"]),
        ("lossy", []),
        ("office-trace", []),
        ("paper-fig14", ["--in-process", "--slots", "200000"]),
        ("wifi-office", ["--in-process", "--slots", "50000"]),
        ("paper-topology-change", ["--policy", "smile-plus"]),
        ("paper-5x3", ["--policy", "selfish", "--slots", "20000"]),
    ],
)
def test_random_interventions_on_a_moving_run_repeat(name, words):
    draw, done = random.Random(name), 0
    with live(name, *words) as page:
        cells = json.loads(Path("run/network.json").read_text())["cells"]
        page.do("pace", pace=page.get("now")["pace"] * 3)
        while done < 10:
            pairs = ["cut", "heal", "add_edge", "remove_edge"]
            action = draw.choice([*pairs, *["crash", "restart", "leave", "join", "jam", "unjam"]])
            named = draw.sample(cells, 2 if action in pairs else 1)
            status, text = page.post(action, cells=named, channel=draw.randint(1, 2))
            assert status in (200, 400)
            if "is over" in text:
                break
            done += status == 200
            assert page.get("cell", f"number={draw.randrange(len(cells))}")["why"]
        page.finish()
    assert done > 3
    repeats()
    invoke("replay", "run", "--cell", cells[0])


@pytest.mark.slow
def test_a_cell_that_really_died_cannot_be_switched():
    text = """
        import smilenet
        class Bad(smilenet.Policy):
            async def run(self): 1 / (int(self.radio.name) - 1)
    """
    scenario = LINE | {"policy": write("bad.py", text) + ":Bad", "on_cell_failure": "continue"}
    with live(stored(scenario), "--in-process", status=130) as page:
        page.until(lambda now: now.get("changeCount"))
        assert "has really died" in page.refuses("restart", cells=["1"])


def test_restoring_a_trace_adds_no_copy_of_it():
    write("rates.csv", "a,b\n1,2\n3,4\n")
    scenario = {
        "topology": {"cells": 1},
        "channels": {"model": "trace", "file": "rates.csv"},
        "events": [{"at": at, "channels": {}} for at in (5, 6)],
    }
    assert load_scenario(scenario).timeline.traces == ((1, 3), (2, 4))


@pytest.mark.slow
def test_a_run_that_fails_is_still_shown_and_gives_its_status():
    write("bad.py", "import smilenet\nclass Bad(smilenet.Policy):\n    async def run(self): 1 / 0")
    with live(stored(LINE), "--policy", "bad.py:Bad", status=1) as page:
        page.until(lambda now: now.get("isOver"))
        assert "ZeroDivisionError" in page.get("history")["summary"]["cause"]


def test_the_first_pace_is_round_and_gives_a_run_of_about_two_minutes():
    slots = [5, 2000, 30_000, 10**6, 10**9]
    assert [*map(followable_pace, slots)] == [1, 20, 200, 10**4, 10**7]


@pytest.mark.slow
def test_in_a_browser_a_crashed_cells_neighbor_takes_its_channel_and_the_folder_repeats():
    with live(stored(RIVALS), "--pace", 1) as page, browser() as tab:
        crash_by_clicking(tab, page.address)
        assert repeats().digest in tab.inner_text("#settings")
        assert {url.split("/")[2] for url in tab.requests} == {f"127.0.0.1:{page.port}"}


@pytest.mark.slow
def test_in_a_browser_a_paused_run_steps_from_message_to_message():
    text = """
        import asyncio, smilenet
        class Pings(smilenet.Policy):
            async def run(self):
                while self.radio.name == "1":
                    await asyncio.sleep(1000)
                    self.radio.send("ping")
                await self.radio.listen()
    """
    scenario = RIVALS | {"policy": write("p.py", text) + ":Pings", "links": {"delay": 9}}
    with live(write("s.yaml", json.dumps(scenario)), "--pace", 1) as page, browser() as tab:
        tab.goto(page.address)
        for slot, arrows in (("100,000", 0), ("100,009", 1), ("200,000", 1), ("200,009", 2)):
            tab.click("#to-message")
            expect(tab.locator("#status")).to_contain_text(f"Paused at slot {slot}", timeout=60_000)
            expect(tab.locator("#sequence .moment").last).to_have_text(slot, timeout=60_000)
            assert tab.locator("#sequence .message").count() == arrows
        page.finish()
