"""Nothing long is silent or deaf, and what was done is safe first."""

import json
import logging
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from rigs import ended, invoke, summary, under_way, wait_for, write

from wire import progress

# A run of a moment, whose best plan takes many seconds to find.
QUICK_RUN = {
    "slots": 10,
    "topology": {"cells": 100, "generate": "grid"},
    "physical": {},
    "policy": {"name": "fixed", "channels": [1, 2, 3, 1] * 25},
}


def test_a_long_step_speaks_and_a_quick_one_does_not(monkeypatch, caplog):
    caplog.set_level(logging.INFO, "smilenet")
    with progress.long_step("quick"):
        pass
    monkeypatch.setattr(progress, "_FIRST_WORD_S", 0.01)
    with progress.long_step("slow"):
        wait_for(lambda: caplog.messages)
    assert [text.split()[0] for text in caplog.messages] == ["slow"]


@pytest.mark.slow
def test_the_summary_is_safe_before_the_search_which_speaks_and_stops_on_ctrl_c(start):
    process = start("run", write("s.yaml", json.dumps(QUICK_RUN)), "--in-process", "--out", "run")
    wait_for(lambda: "searching for the best plan" in process.stderr.readline(), 100)
    first = summary(Path("run"))
    assert (first["status"], first["share_of_best"]) == ("complete", None)
    process.send_signal(signal.SIGINT)
    assert "after the run was stored" in ended(process, 130)
    assert summary(Path("run")) == first and "before its best plan" in str(first["warnings"])
    assert "Mbit/s" in invoke("explain", "--cell", 1).stdout


@pytest.mark.parametrize(
    ("number", "said"), [(signal.SIGTERM, ""), (signal.SIGINT, "KeyboardInterrupt")]
)
def test_a_signal_ends_a_scripts_run_in_order_and_then_takes_its_course(number, said):
    script = """
        import smilenet
        smilenet.run("paper-3x5", policy="selfish", slots=10**9, in_process=True, out="run")
        print("went on")
    """
    words = [sys.executable, write("go.py", script)]
    with subprocess.Popen(
        words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        wait_for(lambda: under_way(Path("run")))
        process.send_signal(number)
        printed, complaint = process.communicate(timeout=60)
    assert (process.returncode, printed) == (-number, "") and said in complaint
    assert summary(Path("run"))["status"] == "interrupted"
