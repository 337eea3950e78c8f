"""Cells are forks, and must be none the wiser for it."""

import json
import re
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from rigs import command, constant, is_gone, parts, run, under_way, wait_for, write

SEED = 918_273_645_546_372


def memory_of(process):
    with open(f"/proc/{process.pid}/mem", "rb") as memory:
        for line in Path(f"/proc/{process.pid}/maps").read_text().splitlines():
            if found := re.match(r"(\w+)-(\w+) rw-p", line):
                first, last = (int(edge, 16) for edge in found.groups())
                memory.seek(first)
                yield memory.read(last - first)


def test_neither_the_launcher_nor_a_cell_holds_the_scenario_or_its_seed(start):
    scenario = constant([[7777.125, 5]] * 2, [], "random", 10**6, name="top-secret", seed=SEED)
    write("hidden-place.yaml", json.dumps(scenario))
    coordinator = start("run", "hidden-place.yaml", "--seed", SEED, "--pace", 500, "--out", "run")
    wait_for(lambda: under_way(Path("run")))
    secrets = [b"top-secret", b"hidden-place", str(SEED).encode(), SEED.to_bytes(8, "big")]

    def leaks(process):
        return {secret for pages in memory_of(process) for secret in secrets if secret in pages}

    try:
        assert len(leaks(psutil.Process(coordinator.pid))) >= 3
    except PermissionError:
        pytest.skip("this system lets no process read another's memory")
    found = parts(coordinator.pid)
    assert leaks(found["launcher"]) == leaks(found["cell 2"]) == set()
    assert not any("numpy" in one.path for one in found["cell 2"].memory_maps())


def test_cells_share_no_module_or_random_stream():
    text = """
        import os, random, smilenet
        STARTED = []
        class Own(smilenet.Policy):
            async def run(self):
                name = self.radio.name
                STARTED.append(name)
                self.radio.log("own", started=STARTED, draw=random.random(), pid=os.getpid())
                await self.radio.listen()
    """
    write("p.py", text)
    command("run", "paper-3x5", "--policy", "p.py:Own", "--out", "run", "--no-report")
    lines = command("logs", "run", "--event", "own", "--json").stdout.splitlines()
    said = [json.loads(line) for line in lines]
    assert [line["started"] for line in said] == [["1"], ["2"], ["3"]]
    assert len({line["draw"] for line in said}) == len({line["pid"] for line in said}) == 3


def test_a_policys_own_children_end_with_a_coordinator_that_is_killed(start):
    text = """
        import subprocess, sys, smilenet
        if "pydantic" not in sys.modules:  # In a cell, and not in the coordinator.
            subprocess.Popen(["sleep", "100"])
        class Own(smilenet.Policy):
            async def run(self):
                await self.radio.transmit(1, None)
    """
    policy = write("p.py", text) + ":Own"
    coordinator = start("run", "paper-3x5", "--policy", policy, "--pace", 500, "--out", "run")
    wait_for(lambda: under_way(Path("run")))
    family = psutil.Process(coordinator.pid).children(recursive=True)
    assert [process.name() for process in family].count("sleep") == 3
    coordinator.kill()
    wait_for(lambda: all(map(is_gone, family)), 10)


def test_a_policys_own_children_end_with_a_cell_that_leaves_by_itself(start):
    text = """
        import subprocess, sys, smilenet
        if "pydantic" not in sys.modules:  # In a cell, and not in the coordinator.
            child = subprocess.Popen(["sleep", "100"])
        class Own(smilenet.Policy):
            async def run(self):
                if self.radio.name == "1":
                    with open("pid", "w") as file:
                        print(child.pid, file=file)
                    raise ValueError
                await self.radio.transmit(1, None)
    """
    words = "--policy", write("p.py", text) + ":Own", "--set", "on_cell_failure=continue"
    start("run", "paper-3x5", *words, "--pace", 500, "--out", "run")
    wait_for(lambda: under_way(Path("run")))
    pid = int(Path("pid").read_text())
    with suppress(psutil.NoSuchProcess):
        child = psutil.Process(pid)
        wait_for(lambda: is_gone(child), 10)


@pytest.mark.slow
def test_more_cells_than_a_socket_monitor_has_room_for_can_leave_at_once():
    scenario = constant([[2, 1]] * 1010, [], "random", 3)
    assert run(scenario, in_process=False).digest == run(scenario).digest
