import csv
import fcntl
import os
import pty
import re
import struct
import subprocess
import termios
from contextlib import suppress

import pytest
from rigs import COMMAND, invoke, sweep_here
from scipy.stats import ttest_rel

SWEEP = ["sweep", "paper-3x5", "--seeds", "4", "--slots", "2e4", "--format", "svg", "--out", "out"]


def table(name):
    with open(f"out/{name}.csv", newline="") as file:
        return list(csv.DictReader(file))


def on_a_terminal(*words):
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    env = {key: value for key, value in os.environ.items() if key != "COLUMNS"}
    with subprocess.Popen([*COMMAND, *words], stdout=theirs, env=env) as process:
        os.close(theirs)
        shown = b""
        with suppress(OSError):
            while more := os.read(ours, 4096):
                shown += more
    os.close(ours)
    assert process.returncode == 0
    return shown.decode()


def test_a_setting_varies_for_the_policies_that_have_it_and_differences_are_paired():
    policies = "smile,smile-plus,oracle,{name: smile, window: 1024}"
    done = sweep_here(*SWEEP[1:], "--policy", policies, "--vary", "policy.kappa=500,900")
    runs = table("runs")

    def regrets(policy, kappa):
        chosen = (run for run in runs if (run["policy"], run["policy.kappa"]) == (policy, kappa))
        return [float(run["cell_regret"]) for run in chosen]

    assert len(runs) == 4 * 6
    rows = [row for row in table("differences") if row["measure"] == "cell_regret"]
    assert [(row["policy"], row["policy.kappa"], row["against"][-3:]) for row in rows] == [
        *((name, "", kappa) for name in ("smile-plus", "oracle") for kappa in ("500", "900")),
        *(("smile window=1024", kappa, kappa) for kappa in ("500", "900")),
    ]
    low, high = ttest_rel(regrets("smile-plus", ""), regrets("smile", "500")).confidence_interval()
    assert [float(rows[0][end]) for end in ("low", "high")] == pytest.approx([low, high])
    assert [row["includes_zero"] for row in rows[2:]] == ["False", "False", "True", "True"]
    assert "0 ± 0 (includes 0)" in done.stdout


def test_a_setting_that_no_policy_has_is_refused():
    done = invoke(*SWEEP, "--policy", "smile,dsee", "--vary", "policy.kapa=1,2", status=2)
    assert "policy.kapa: unknown setting of dsee, smile; did you mean" in done.stderr


@pytest.mark.slow
def test_at_80_columns_no_number_is_split_or_lost():
    large = ["--set", "channels={count: 9, means: {uniform: [1e6, 9e9]}}"]
    invoke("run", "paper-3x5", *large, "--in-process", "--no-report")
    for words in (
        [*SWEEP, *large, "--policy", "smile,smile-plus"],
        ["inspect", "paper-3x5", *large],
        ["explain", "--cell", "1"],
    ):
        narrow = on_a_terminal(*words)
        whole = (sweep_here(*words[1:]) if words[0] == "sweep" else invoke(*words)).stdout
        assert max(map(len, narrow.splitlines())) <= 80
        assert set(narrow.split()) == set(whole.split())
        assert not re.search(r"(?<![\d.,])\d{4}", narrow)
