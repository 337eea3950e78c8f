"""The hunt finds each planted bug, for the right reason, and blames nothing that is sound."""

import pytest
import yaml
from planted import BUGS, SOUND, plant
from rigs import LOCAL, write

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
