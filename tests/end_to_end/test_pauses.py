"""Ctrl-Z, a laptop's sleep and a closed pipe lose nothing."""

import subprocess
import time
from itertools import product
from pathlib import Path

import psutil
import pytest
from rigs import COMMAND, parts, run, summary, under_way, wait_for, write

from wire.transport.deadline_clock import DeadlineClock

PACED = ["run", "paper-3x5", "--slots", "1e5", "--pace", "4e4", "--out", "run", "--no-report"]


def test_the_clock_leaves_out_time_in_which_nobody_looked(monkeypatch):
    times = iter([100, 100.25, 100.5, 700, 700.25])
    monkeypatch.setattr(
        "wire.transport.deadline_clock.time", type("Time", (), {"monotonic": lambda: next(times)})
    )
    clock = DeadlineClock()
    assert [clock() for _ in range(4)] == [0.25, 0.5, 0.5, 0.75]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("who", "when"),
    [
        *product(["coordinator", "medium", "all"], ["starting", "under way", "late"]),
        ("launcher", "under way"),
        ("cell", "under way"),
    ],
)
def test_a_pause_changes_nothing(who, when):
    # A part that stops while the one that waits for it runs is really late, so it gets time enough.
    is_awaited = who == "cell" or (who, when) == ("medium", "starting")
    timeouts = "timeouts.policy=30" if is_awaited else "timeouts={join: 4, policy: 4}"
    process = psutil.Popen([*COMMAND, *PACED, "--set", timeouts], stderr=subprocess.PIPE, text=True)
    wait_for(lambda: len(parts(process.pid)) == 5)
    if when != "starting":
        wait_for(lambda: under_way(Path("run")))
    if when == "late":
        wait_for(lambda: "\n60000," in Path("run/metrics.csv").read_text())
    named = {**parts(process.pid), "coordinator": process}
    stopped = named.values() if who == "all" else [named["cell 1" if who == "cell" else who]]
    for part in stopped:
        part.suspend()
    time.sleep(6)
    # The run does not wait for the launcher, and wakes it when it is over.
    for part in stopped if who != "launcher" else ():
        part.resume()
    said = process.communicate(timeout=100)[1]
    assert process.returncode == 0, said
    assert summary(Path("run"))["digest"] == run("paper-3x5", slots=10**5).digest


@pytest.mark.slow
def test_a_pause_in_a_policys_turn_is_no_hang():
    text = """
        import os, signal, time, smilenet
        class Stops(smilenet.Policy):
            async def run(self):
                if self.radio.name == "1":
                    time.sleep(0.5)
                    os.kill(os.getpid(), signal.SIGSTOP)
                    time.sleep(0.5)
    """
    words = ["run", "paper-3x5", "--in-process", "--set", "timeouts.policy=3", "--no-report"]
    process = psutil.Popen([*COMMAND, *words, "--policy", f"{write('p.py', text)}:Stops"])
    wait_for(lambda: process.status() == psutil.STATUS_STOPPED)
    time.sleep(4)
    process.resume()
    assert process.wait(60) == 0


@pytest.mark.parametrize(("body", "status"), [("pass", 0), ("raise ValueError('oops')", 1)])
@pytest.mark.parametrize("form", [[], ["--json"]])
@pytest.mark.slow
def test_a_closed_pipe_changes_no_status(body, status, form):
    write("p.py", f"import smilenet\nclass P(smilenet.Policy):\n    async def run(self): {body}")
    words = ["run", "paper-3x5", "--policy", "p.py:P", "--in-process", "--out", "run", *form]
    with subprocess.Popen(
        [*COMMAND, *words], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as ours:
        ours.stdout.close()
        said = ours.stderr.read().decode()
    assert ours.returncode == status
    assert ("oops" in said) == bool(status) and "Broken" not in said
    assert Path("run/report.html").exists() == (not status)
