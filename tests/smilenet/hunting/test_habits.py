"""The hunt as a user meets it: verdicts, a policy's promises, the command, and bad input."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from planted import SOUND, plant
from rigs import command, constant, ended, invoke, is_gone, physical, wait_for, write

import smilenet

HOURS = 10_000
FIRST = """
    import os
    from smilenet import Policy, Rule

    class First(Policy):
        async def run(self):
            await self.radio.transmit(1, None)

    class Dies(Policy):
        async def run(self):
            os._exit(3)

    class Unordered(Policy):
        async def run(self):
            for name in {"red", "green", "blue", "black", "white", "gray"}:
                await self.radio.listen(len(name) + ord(name[-1]))
"""


def with_sound(text):
    """The class `Mine`, which may build on the sound protocol."""
    Path("sound.py").write_text(SOUND.read_text())
    write("mine.py", text)
    head = "from sound import Claims\nfrom smilenet import Rule\n"
    Path("mine.py").write_text(head + Path("mine.py").read_text())
    return "mine.py:Mine"


def hunt(policy, runs=40, **options):
    return smilenet.hunt(policy, runs=runs, seconds=HOURS, **options)


def test_the_command_gives_json_and_a_scenario_that_fails_under_run_and_check():
    policy = f"{write('first.py', FIRST)}:First"
    found = json.loads(command("hunt", policy, "--json", "--out", "found", status=1).stdout)
    failure = {"rule": "collides", "scenario": "found/1/scenario.yaml", "cells": 2, "events": 0}
    assert found == {"runs": 1, "failures": [failure]}
    assert (
        "collide on channel 1"
        in invoke("run", failure["scenario"], "--in-process", status=1).stderr
    )
    assert "collides       FAILED" in invoke("check", "found/1", status=1).stdout


@pytest.mark.slow
def test_one_seed_gives_one_finding_and_another_seed_other_cases():
    policy = plant("it answers a neighbor that has gone")
    one, again, other = (hunt(policy, 90, seed=seed).failures[0] for seed in (1, 1, 2))
    assert one.scenario.read_text() == again.scenario.read_text() != other.scenario.read_text()


@pytest.mark.slow
def test_a_slow_learner_is_no_bug():
    policy = with_sound("""
        class Mine(Claims):
            async def run(self):
                for _ in range(3000):
                    await self.radio.transmit(1, 1000)
                await super().run()
    """)
    assert hunt(policy, 6).failures == []


@pytest.mark.slow
def test_commits_that_clash_for_a_while_are_a_finding_unless_the_policy_waives_that():
    text = """
        class Mine(Claims):
            does_not_promise = WAIVED

            def choose(self):
                self.radio.commit(choice := super().choose())
                return choice
    """
    (failure,) = hunt(with_sound(text.replace("WAIVED", "[]"))).failures
    assert failure.rule == "conflict-free" and "does_not_promise" in " ".join(failure.story)
    found = hunt(with_sound(text.replace("WAIVED", "['conflict-free']")))
    assert (found.runs, found.failures, found.warnings) == (40, [], [])


@pytest.mark.slow
def test_a_rule_of_the_users_own_is_hunted_for_and_fails_the_run():
    policy = with_sound("""
        class NoneLeftOut(Rule):
            name = "all served"

            def at_end(self, end):
                for cell, channel in end.channels.items():
                    if channel is None:
                        self.violate(end.slot, [cell], f"cell {cell} has no channel")

        class Mine(Claims):
            promises = [NoneLeftOut]
    """)
    (failure,) = hunt(policy).failures
    assert (failure.rule, failure.cells, failure.events) == ("all served", 2, 0)
    assert "has no channel" in smilenet.run(failure.scenario, in_process=True).cause


@pytest.mark.slow
def test_what_a_policy_does_not_promise_is_not_asked():
    policy = plant("equal bids both win")
    assert hunt(policy).failures
    for waived in ("ties", "collides"):
        Path("lenient.py").write_text(
            f"{Path('planted.py').read_text()}\n    does_not_promise = [{waived!r}]\n"
        )
        assert hunt("lenient.py:Claims").failures == []


@pytest.mark.slow
@pytest.mark.parametrize(("name", "rule"), [("Dies", "raises"), ("Unordered", "unrepeatable")])
def test_a_policy_that_ends_its_process_or_follows_hashes_is_a_finding(name, rule):
    assert hunt(f"{write('first.py', FIRST)}:{name}").failures[0].rule == rule


@pytest.mark.slow
def test_a_class_can_be_hunted_with_its_settings_and_run_again():
    script = """
        from dataclasses import dataclass
        import smilenet

        def main():
            class Mine(smilenet.Policy):
                @dataclass
                class Settings:
                    channel: int = 1

                async def run(self):
                    last = self.radio.channels[-1]
                    await self.radio.transmit(min(self.settings.channel, last), None)

            (failure,) = smilenet.hunt(Mine, overrides={"policy.channel": 2}).failures
            print(smilenet.run(failure.scenario, policy=Mine).cause)
        main()
    """
    output = subprocess.check_output([sys.executable, write("t.py", script)], text=True, timeout=99)
    assert "neighbors 1 and 2 collide on channel 2" in output


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_a_stop_leaves_no_worker_and_ctrl_c_keeps_what_was_found(start, number):
    # Runs that follow the finding are slow, so the hunt is still on when the signal comes.
    policy = with_sound("""
        import time

        class Mine(Claims):
            async def run(self):
                assert self.radio.slot == 0
                time.sleep(0.02)
                await super().run()
    """)
    process = start("hunt", policy, "--out", "found", "--seconds", 900)
    wait_for(lambda: "1 found" in process.stderr.readline(), 100)
    workers = wait_for(psutil.Process(process.pid).children)
    process.send_signal(number)
    output = ended(process, 130 if number == signal.SIGINT else -number)
    wait_for(lambda: all(map(is_gone, workers)))
    assert ("raises: found/1/scenario.yaml" in output) == (number == signal.SIGINT)


@pytest.mark.slow
def test_around_keeps_a_users_cells_and_radio():
    scenario = physical([[0, 0], [10, 0], [20, 0]], channels={"count": 2}, access="collide")
    scenario["topology"]["cells"] = ["hall", "a b", "$(x)"]
    policy = plant("a departed neighbor keeps its channel")
    (failure,) = hunt(policy, 100, around=scenario).failures
    assert (failure.rule, failure.cells, failure.events) == ("silent", 3, 1)
    again = smilenet.run(failure.scenario, in_process=True)
    assert (again.status, list(again.allocation)) == ("failed", ["hall", "a b", "$(x)"])


@pytest.mark.parametrize(
    ("body", "words", "complaint"),
    [
        ("pass", ["--out", "sound.py"], "sound.py already exists"),
        ("pass", ["--out", "sound.py/below"], "Not a directory"),
        ("pass", ["--set", "topology.cells=9"], "use --around"),
        ("pass", ["--set", "links.loss=2"], "links.loss"),
        ("pass", ["--around", "paper-3x6"], "did you mean"),
        ("pass", ["--seconds", "nan"], "must be above 0"),
        ("does_not_promise = ['los']", [], "did you mean 'loss'"),
        ("promises = [print]", [], "no subclass of smilenet.Rule"),
        (
            "promises = [type('R', (Rule,), {'on_send': lambda self, line: 1 / 0})]",
            [],
            "mine.py:4: the rule R raised ZeroDivisionError",
        ),
    ],
)
def test_bad_input_is_named(body, words, complaint):
    policy = with_sound(f"class Mine(Claims):\n    {body}\n")
    status = 1 if "directory" in complaint else 2
    assert complaint in invoke("hunt", policy, *words, status=status).stderr
    assert not Path("hunts").exists()


def test_a_scenario_with_an_unknown_rule_is_refused():
    with pytest.raises(smilenet.ScenarioError, match="did you mean 'collides'"):
        smilenet.run(constant([[1]], [], rules=["colides"]))
