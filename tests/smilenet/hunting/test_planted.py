"""The hunt finds each planted bug, for the right reason, and blames nothing that is sound."""

import re

import pytest
import yaml
from planted import BUGS, SOUND, plant
from rigs import LOCAL, ROOT, constant, write

import smilenet

pytestmark = pytest.mark.slow
# Hunts here end by their count of runs, so that a slow machine gives the same ones.
HOURS = 10_000
KEYS = {"loss": "loss", "duplication": "duplication", "reordering": "reordering", "jitter": "delay"}


def faults_in(scenario):
    """Read from the file, and not by the hunt's own code."""
    links, means = scenario["links"], scenario["channels"]["means"]
    faults = {key for event in scenario["events"] for key in event}
    faults |= {fault for key, fault in KEYS.items() if links[key]}
    rates, ends = [r for row in means for r in row], sum(scenario["topology"]["edges"], [])  # noqa: RUF017
    is_so = {
        "delay": links["delay"] > 1,
        "ties": len(set(rates)) < len(rates),
        "few_channels": any(ends.count(cell) >= len(means[0]) for cell in ends),
    }
    return faults | {fault for fault in is_so if is_so[fault]}


@pytest.mark.parametrize("name", BUGS)
def test_a_planted_bug_is_reported_once_as_a_small_scenario_that_fails(name):
    bug, policy = BUGS[name], plant(name)
    (failure,) = smilenet.hunt(policy, runs=600, seconds=HOURS).failures
    assert failure.rule in bug.rules.split()
    scenario = yaml.safe_load(failure.scenario.read_text())
    assert failure.cells == len(scenario["topology"]["cells"]) <= 4
    assert failure.events == len(scenario["events"]) <= 4
    assert not bug.needs or faults_in(scenario) & set(bug.needs.split())
    assert smilenet.run(failure.scenario, in_process=True).status == "failed"
    fixed = smilenet.run(failure.scenario, policy=f"{SOUND}:Claims", in_process=True)
    assert fixed.status == "complete", fixed.cause


def test_a_protocol_that_leans_on_one_clock_without_saying_so_is_found_out():
    path = write("leans.py", SOUND.read_text().replace('relies_on = ("clock",)', ""))
    (failure,) = smilenet.hunt(f"{path}:Claims", runs=600, seconds=HOURS).failures
    assert yaml.safe_load(failure.scenario.read_text())["radio"]["clock"]
    assert "relies_on" in " ".join(failure.story)


@pytest.mark.parametrize(
    "policy",
    [f"{SOUND}:Claims", "smile", {"name": "smile", "allocation": "messages"}, LOCAL, "smile-plus"],
    ids=["sound", "csma", "messages", "neighbors", "smile-plus"],
)
def test_a_sound_policy_raises_no_alarm(policy, tmp_path):
    found = smilenet.hunt(policy, runs=600, seed=600, seconds=HOURS)
    assert (found.runs, found.failures) == (600, [])
    assert not any(tmp_path.iterdir())


def test_a_late_answer_that_is_taken_for_a_new_one_shows_in_the_story():
    text = (ROOT / "examples/ask_first.py").read_text()
    path = write("late.py", text.replace('if answer["id"] == id:', "if True:"))
    failures = smilenet.hunt(f"{path}:AskFirst", runs=100, seconds=HOURS).failures
    assert failures
    for failure in failures:
        # Some cell's last answer has another id than its last question.
        lives = "\n".join(failure.story).split("\nCell ")[1:]
        asked = (re.findall(r'sends {"type": "ask".*"id": (\d+)', life) for life in lives)
        heard = (re.findall(r'hears {"type": "ack", "id": (\d+).* earlier', life) for life in lives)
        assert any(
            ids and acks and ids[-1] != acks[-1] for ids, acks in zip(asked, heard, strict=True)
        )
    assert not smilenet.hunt(
        f"{ROOT}/examples/ask_first.py:AskFirst", runs=140, seconds=HOURS
    ).failures


def test_a_failure_that_needs_flapping_beacons_is_shrunk_to_two_cells():
    text = """
        import smilenet
        class Flaps(smilenet.Policy):
            does_not_promise = ["silent"]

            async def run(self):
                radio, losses = self.radio, []
                while True:
                    before = radio.neighbors
                    await radio.changed()
                    if radio.constants.beacon and len(radio.neighbors) < len(before):
                        losses.append(radio.slot)
                        assert len(losses) < 4 or losses[-1] - losses[-4] > 900
    """
    path = write("flaps.py", text)
    (failure,) = smilenet.hunt(f"{path}:Flaps", runs=450, seconds=HOURS).failures
    assert (failure.rule, failure.cells, failure.events) == ("raises", 2, 0)
    assert "50% of messages are lost; neighbors are listed from their beacons" in failure.story[1]
    assert "is told that its neighbors are none" in " ".join(failure.story)


def test_around_groups_only_the_hunted_policy_is_blamed_and_each_group_is_shown():
    groups = {"stuck": {"cells": [1, 2], "policy": {"name": "fixed", "channels": [1, 1]}}}
    around = constant([[5, 9]] * 4, [[1, 2], [3, 4]], groups=groups)
    found = smilenet.hunt("smile-plus", around=around, runs=16, seconds=HOURS)
    assert not found.failures and found.groups["stuck"]["mean_cell_rate"] == 0
    assert found.groups["others"]["worst_cell_rate"] > 3
    (failure,) = smilenet.hunt("random", around=around, runs=16, seconds=HOURS).failures
    assert "Neighbors 3 and 4 collide" in " ".join(failure.story)
    assert "A cell of the group stuck gets 0 over the run" in " ".join(failure.story)
