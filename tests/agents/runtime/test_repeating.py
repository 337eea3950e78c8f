"""A policy in asyncio gives one run for one seed, and can be replayed."""

import json

import pytest
from rigs import BARE, ROOT, command, constant, invoke, run, write

import smilenet

PAIR = {"means": [[1, 2], [3, 4]], "edges": [[1, 2]]}


def test_tasks_in_sets_give_one_digest_however_the_run_is_launched():
    text = """
        import asyncio, smilenet
        class Busy(smilenet.Policy):
            async def beacon(self, number):
                try:
                    while True:
                        await asyncio.sleep(0.05)
                finally:
                    self.radio.send([number, asyncio.current_task().get_name()])

            async def say(self, number):
                self.radio.send(number)

            async def run(self):
                for one in asyncio.as_completed([self.say(n) for n in range(20)]):
                    await one
                while True:
                    tasks = {asyncio.create_task(self.beacon(n)) for n in range(20)}
                    await self.radio.transmit(self.radio.random.choice((1, 2)), 70)
                    for task in tasks:
                        task.cancel()
    """
    scenario = constant(**PAIR, policy=write("p.py", text) + ":Busy", slots=300)
    digests = {run(scenario, in_process=how).digest for how in (True, True, False)}
    assert len(digests) == 1


@pytest.mark.slow
def test_a_set_of_names_has_one_order_under_the_command_and_as_processes(monkeypatch):
    monkeypatch.delenv("PYTHONHASHSEED", raising=False)
    text = """
        import smilenet
        class Sets(smilenet.Policy):
            async def run(self):
                self.radio.send([*{f"cell {number}" for number in range(20)}])
    """
    policy = write("p.py", text) + ":Sets"
    scenario = write("s.yaml", json.dumps(constant(**PAIR, policy=policy)))
    command("run", scenario, "--in-process", "--out", "run")
    assert smilenet.open_run("run").digest == smilenet.run(scenario, in_process=False).digest
    assert "No difference" in command("replay", "run", "--cell", 1).stdout
    assert "sets of text" in command("conform", policy, status=1).stdout


def test_the_example_parts_neighbors_over_bad_links_and_replays():
    example = ROOT / "examples/ask_first.py"
    assert len(example.read_text().splitlines()) < 80
    assert example.read_text() in (ROOT / "docs/guide/policies.md").read_text()
    overrides = {"radio.clock": BARE["clock"], "events": [{"at": 300, "restart": 2}]}
    result = run("lossy", policy=f"{example}:AskFirst", overrides=overrides, out="run")
    assert all(result.allocation.values()) and not result.collisions
    assert "No difference" in invoke("replay", "run", "--cell", 2).stdout


def test_break_at_stops_in_the_users_own_code():
    text = """
        import asyncio, smilenet
        class Counts(smilenet.Policy):
            async def run(self):
                for count in range(9):
                    await asyncio.sleep(1)
                    self.radio.tune(1)
    """
    run(constant([[1]], [], write("p.py", text) + ":Counts"), out="run")
    words = "replay", "run", "--cell", 1, "--break-at", 250
    said = command(*words, input="p count, self.radio.slot\ncontinue\n").stdout
    assert "p.py(6)run()" in said and "(2, 300)" in said and "No difference" in said
    assert "before it came to --break-at" in invoke(*words[:-1], 5000).stderr
    assert "failed" not in command(*words, input="quit\n").stderr
