import csv
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from rigs import ended, free_address, invoke, is_gone, run, sweep_here, wait_for, write
from scipy import stats

from smilenet.sweeping.statistics import student, wilson

SCENARIO = """
name: =cmd $x$
slots: 3000
topology: {file: edges.csv}
channels: {means: [[1, 5], [2, 4], [6, 3]]}
"""
POLICY = """
import os, time
from dataclasses import dataclass
from smilenet import Policy

class Mine(Policy):
    @dataclass
    class Settings:
        fault: str = "none"

    async def run(self):
        time.sleep(0.05)
        if self.settings.fault == "exit":
            os._exit(3)
        assert self.settings.fault == "none"
        await self.radio.transmit(self.radio.random.choice(self.radio.channels), None)
"""


@pytest.fixture
def sweep():
    write("edges.csv", "1,2\n2,3\n")
    write("mine.py", POLICY)
    return "sweep", write("s.yaml", SCENARIO), "--policy", "mine.py:Mine", "--format", "svg"


def rows(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def finished(folder):
    path = Path(folder, "ledger.jsonl")
    return path.read_text().splitlines() if path.exists() else []


def test_intervals_agree_with_scipy():
    samples = [3.0, 5.5, 4.0, 9.0]
    assert student(samples)[1:] == pytest.approx(
        stats.ttest_1samp(samples, 0).confidence_interval()
    )
    for hits in (0, 7, 20):
        assert wilson(hits, 20)[1:] == pytest.approx(
            stats.binomtest(hits, 20).proportion_ci(method="wilson")
        )


def test_a_sweep_covers_every_combination_with_the_runs_that_run_gives(sweep):
    invoke(
        *sweep,
        "--policy",
        "{name: smile, floor: 2}",
        "--vary",
        "links.delay=1,5",
        "--seeds",
        "4:5",
        "--out",
        "out",
    )
    runs = rows("out/runs.csv")
    assert len({(row["policy"], row["links.delay"], row["seed"]) for row in runs}) == 8
    last = runs[-1]
    assert (last["scenario"], last["policy"], last["seed"]) == ("'=cmd $x$", "smile floor=2", "5")
    assert (
        last["digest"]
        == run("s.yaml", seed=5, overrides={"policy.floor": 2, "links.delay": 5}).digest
    )
    assert list(Path("out/figures").glob("cmd-x--*-regret-vs-links-delay.svg"))
    assert rows("out/curves.csv")[-1]["regret"] == last["regret"]


@pytest.mark.slow
def test_failing_runs_are_reported_while_the_rest_go_on(sweep):
    said = sweep_here(
        *sweep[1:], "--vary", "policy.fault=raise,exit,none", "--seeds", 1, "--out", "out", status=1
    ).stderr
    assert [row["status"] for row in rows("out/runs.csv")] == ["failed", "failed", "complete"]
    assert "raised AssertionError" in said and "its worker died" in said


@pytest.mark.slow
def test_an_interrupted_sweep_leaves_no_worker_and_resumes(sweep, start):
    words = *sweep, "--seeds", 10, "--out", "out", "--jobs", 2
    first = start(*words)
    wait_for(lambda: finished("out"))
    workers = psutil.Process(first.pid).children()
    first.send_signal(signal.SIGINT)
    assert "resumes" in ended(first, 130)
    assert workers and all(map(is_gone, workers))
    kept = finished("out")
    with open("out/ledger.jsonl", "a") as ledger:
        ledger.write('{"key": "cut sh')

    sweep_here(*words[1:])

    assert len(kept) < 10 == len(finished("out")) and finished("out")[: len(kept)] == kept


@pytest.mark.slow
def test_a_dask_cluster_with_no_shared_folder_gives_the_same_results_despite_a_lost_worker(
    sweep, start
):
    address, quiet = free_address(), {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    Path("elsewhere").mkdir()
    # Else the scheduler tries the dead worker for 30 s.
    quiet["env"] = {**os.environ, "DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "5s"}
    dask = [sys.executable, "-m", "dask"]
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = [*dask, "worker", address, *local, "--no-nanny", "--nthreads", "1"]
    scheduler = [*dask, "scheduler", "--port", address.rpartition(":")[2], *local]
    cluster = [
        subprocess.Popen(words, cwd="elsewhere", **quiet) for words in (scheduler, worker, worker)
    ]
    try:
        remote = start(*sweep, "--seeds", 8, "--out", "there", "--scheduler", address)
        wait_for(lambda: finished("there"))
        cluster[1].kill()
        ended(remote, 0)
    finally:
        for process in cluster:
            process.kill()
            process.wait()
    here = [run("s.yaml", policy="mine.py:Mine", seed=seed).digest for seed in range(1, 9)]
    assert [row["digest"] for row in rows("there/runs.csv")] == here
    assert {json.loads(line)["status"] for line in finished("there")} == {"complete"}


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--seeds", "0"], "--seeds 0"),
        (["--vary", "slot=1,2"], "did you mean 'slots'?"),
        (["--vary", "slots=5", "--vary", "slots=6"], "given twice"),
        (["--set", "policy.name=rca"], "not both"),
        (["--out", "."], "holds no sweep"),
    ],
)
def test_a_bad_sweep_is_refused_before_it_runs(sweep, words, said):
    assert said in invoke(*sweep, *words, status=2).stderr


@pytest.mark.slow
def test_a_sweep_does_not_fork_while_a_thread_runs():
    script = """
        import os, threading, smilenet

        class Mine(smilenet.Policy):
            async def run(self):
                await self.radio.transmit(2, None)

        os.register_at_fork(before=lambda: print("forked", flush=True))
        threading.Thread(target=threading.Event().wait, daemon=True).start()
        scenario = {"slots": 10, "topology": {"cells": 1}, "channels": {"means": [[1, 5]]}}
        sweep = smilenet.sweep(scenario, policies=[Mine], seeds=2)
        print(*(run["final_sum_rate"] for run in sweep.runs))
    """
    done = subprocess.run([sys.executable, write("go.py", script)], capture_output=True, text=True)
    assert done.stdout.split() == ["5.0", "5.0"], done.stderr


@pytest.mark.slow
def test_a_cluster_that_starts_with_no_worker_grows_and_its_logger_is_left_alone():
    script = """
        import logging, distributed, smilenet

        if __name__ == "__main__":
            local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
            with distributed.LocalCluster(n_workers=0, **local) as cluster:
                cluster.adapt(minimum=0, maximum=1)
                logging.getLogger("distributed").setLevel(25)
                address = cluster.scheduler_address
                sweep = smilenet.sweep("paper-3x5", slots=99, seeds=2, scheduler=address)
                print(*sweep.frame()["status"], logging.getLogger("distributed").level)
    """
    words = [sys.executable, write("go.py", script)]
    done = subprocess.run(words, capture_output=True, text=True, timeout=200)
    assert done.stdout.split() == ["complete", "complete", "25"], done.stderr
