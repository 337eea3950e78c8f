"""Real deaths and full disks."""

import resource
import shlex
from pathlib import Path

import pytest
from rigs import command, ended, events, invoke, parts, run, summary, under_way, wait_for, write

RUN = Path("run")
SURVIVE = ("--set", "on_cell_failure=continue", "--out", RUN)
RAISES = """
from agents.policies.smile.algorithm import Smile

class Mortal(Smile):
    async def exploit(self):
        assert self.radio.name != "2"
        await super().exploit()
"""


@pytest.mark.slow
def test_the_others_outlive_a_killed_cell_and_it_rejoins(start):
    paced = start("run", "paper-3x5", "--slots", 200_000, "--pace", 25_000, *SURVIVE)
    wait_for(lambda: under_way(RUN) and events(RUN, 2, "commit"))
    before = events(RUN, 2)
    parts(paced.pid)["cell 2"].kill()

    advice = next(line for line in paced.stderr if "to start it again" in line)
    wait_for(lambda: events(RUN, 1, "commit")[-1]["channel"] == 5)
    again = start(*shlex.split(advice.partition("smilenet ")[2]))
    ended(again, 0)
    ended(paced, 0)

    (lost,) = summary(RUN)["lost"]
    assert lost["cell"] == "2" and before[-1]["slot"] <= lost["slot"] < lost["rejoined"]
    assert summary(RUN)["allocation"] == {"1": 1, "2": 5, "3": 3}
    assert events(RUN, 2)[: len(before)] == before
    invoke("check", RUN)
    assert "No difference" in invoke("replay", RUN, "--cell", 1).stdout


def test_a_policy_that_raises_is_survived_alike_in_both_ways_of_running():
    policy = write("mortal.py", RAISES) + ":Mortal"
    said = command("run", "paper-3x5", "--policy", policy, *SURVIVE).stdout
    alone = run("paper-3x5", policy=policy, overrides={"on_cell_failure": "continue"})
    assert "lost      cell 2 at slot" in said
    assert summary(RUN)["digest"] == alone.digest
    assert (alone.allocation, alone.is_stable) == ({"1": 5, "2": None, "3": 3}, True)


def test_a_folder_that_fills_up_fails_the_run_and_says_so():
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))

    said = command("run", "paper-3x5", "--out", RUN, status=1, preexec_fn=limit).stderr
    assert "error: cannot write run/" in said
    assert summary(RUN)["status"] == "failed"


def test_a_folder_that_cannot_be_made_is_named():
    write("file", "")
    assert (
        "cannot write file/run" in invoke("run", "paper-3x5", "--out", "file/run", status=1).stderr
    )
