import asyncio
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from rigs import (
    BARE,
    ROOT,
    command,
    ended,
    free_address,
    install_plugin,
    invoke,
    run,
    summary,
    write,
)

import smilenet

EXAMPLES = ROOT / "examples"
GREEDY = f"{EXAMPLES}/epsilon_greedy.py:EpsilonGreedy"


@pytest.mark.slow
def test_a_policy_file_and_an_entry_point_give_one_run_in_every_way():
    words = "run", "paper-3x5", "--slots", 20_000, "--json", "--no-report"
    from_file = json.loads(command(*words, "--policy", GREEDY).stdout)
    env = {**os.environ, "PYTHONPATH": install_plugin()}
    installed = json.loads(command(*words, "--policy", "greedy", env=env).stdout)
    alone = run("paper-3x5", slots=20_000, policy=GREEDY)
    assert (
        from_file["digest"]
        == installed["digest"]
        == alone.digest
        == run(from_file["folder"]).digest
    )


@pytest.mark.parametrize("name", ["thompson", "fixed"])
@pytest.mark.slow
def test_an_installed_policy_keeps_a_name_that_a_later_release_took(name):
    words = "run", "paper-3x5", "--slots", 2000, "--json", "--no-report", "--policy", name
    found = command(*words, env={**os.environ, "PYTHONPATH": install_plugin(name)})
    assert json.loads(found.stdout)["digest"] == run("paper-3x5", slots=2000, policy=GREEDY).digest


def test_settings_are_checked_like_any_key():
    said = invoke(
        "run",
        "paper-3x5",
        "--policy",
        GREEDY,
        "--set",
        "policy.epsilom=1",
        "--set",
        "policy.stretch=x",
        status=2,
    ).stderr
    assert "did you mean 'epsilon'?" in said and "policy.stretch (overridden): expected a" in said


async def test_run_works_inside_an_event_loop_and_with_a_class_defined_there():
    class Third(smilenet.SlotPolicy):
        def choose(self):
            return 3

        def observe(self, channel, rate, collided):
            assert (channel, collided) == (3, self.radio.name != "5")

    assert asyncio.get_running_loop().is_running()
    result = smilenet.run("paper-walkthrough", policy=Third)
    assert (result.status, result.mean_sum_rate) == ("complete", 50)
    assert smilenet.run("paper-walkthrough").is_stable


@pytest.mark.slow
@pytest.mark.parametrize(
    "policy", [GREEDY, f"{EXAMPLES}/thompson.py:Thompson"], ids=["stretches", "slots"]
)
def test_the_examples_conform(policy):
    said = invoke("conform", policy).stdout
    assert "repeats as processes" in said and "FAILED" not in said


def test_the_per_slot_example_learns_to_avoid_collisions():
    result = run("paper-ties", policy=f"{EXAMPLES}/thompson.py:Thompson", slots=600)
    # Random access earns 3.229 here, and the stable allocation 5.46.
    assert result.metrics[-1].sum_rate > 4


@pytest.mark.slow
@pytest.mark.parametrize(
    ("channel", "said"),
    [
        ("random.choice(self.radio.channels)", "digests differ"),
        ("len(self.radio.neighbors)", "there is no channel 0"),
        ("99 if self.radio.slot > 2000 else 1", "there is no channel 99"),
        ("time.sleep(99)", "its policy hangs"),
    ],
)
def test_conform_catches_unseeded_illegal_and_endless_policies(channel, said):
    text = f"""
    import random, time, smilenet
    class Bad(smilenet.Policy):
        async def run(self):
            while True:
                await self.radio.transmit({channel}, 50)
    """
    words = "conform", write("bad.py", text) + ":Bad", "--set", "timeouts.policy=0.5"
    assert said in invoke(*words, status=1).stdout


@pytest.mark.parametrize(
    ("body", "cause"),
    [("raise asyncio.CancelledError", "raised CancelledError"), ("swallow()", "hangs")],
)
def test_a_policy_cannot_escape_blame_in_process(body, cause):
    text = f"""
    import asyncio, time, smilenet
    def swallow():
        while True:
            try:
                time.sleep(1)
            except:
                pass
    class Bad(smilenet.Policy):
        async def run(self):
            {body}
    """
    words = "--policy", write("bad.py", text) + ":Bad", "--set", "timeouts.policy=0.2"
    assert cause in command("run", "paper-3x5", "--in-process", *words, status=1).stderr


@pytest.mark.parametrize("is_bare", [False, True])
@pytest.mark.slow
def test_a_cell_that_imports_nothing_of_ours_takes_part(start, is_bare):
    address = free_address()
    keys = ["--set", f"radio={json.dumps(BARE)}", "--set", "policy.interrupts=neighbors"] * is_bare
    parts = [
        start("medium", "--listen", address),
        start("coordinator", "paper-3x5", "--medium", address, "--out", "run", *keys),
        start("cell", "1", "2", "--medium", address, "--quiet"),
    ]
    subprocess.run(
        [sys.executable, EXAMPLES / "foreign_cell.py", "3", address], check=True, timeout=100
    )
    for part in parts:
        ended(part, 0)
    assert summary(Path("run"))["allocation"] == {"1": 1, "2": 5, "3": 3}


@pytest.mark.parametrize("words", [["run"], ["run", "--in-process"], ["sweep", "--seeds", "1"]])
@pytest.mark.slow
def test_the_terminal_shows_the_file_the_line_and_the_exception_of_a_policy_that_raises(words):
    write("sums.py", "import statistics\n\ndef middle(rates):\n    return statistics.mean(rates)\n")
    text = (
        "import smilenet, sums\nclass Bad(smilenet.Policy):\n  async def run(self): sums.middle([])"
    )
    said = command(*words, "paper-3x5", "--policy", write("bad.py", text) + ":Bad", status=1).stderr
    assert "StatisticsError: mean requires" in said
    assert "(sums.py:4: return statistics.mean(rates))" in said
