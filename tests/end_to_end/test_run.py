"""Real processes, started the way that users start them."""

import json
import signal
from pathlib import Path

import pytest
from rigs import (
    command,
    events,
    invoke,
    is_gone,
    parts,
    public_data,
    run,
    summary,
    under_way,
    wait_for,
)

RUN = Path("run")
FAULTY = """
from smilenet import Policy

class Faulty(Policy):
    async def run(self):
        await self.radio.transmit(1, 10)
        while self.radio.name == "2":
            {fault}
        await self.radio.transmit(1, None)
"""


@pytest.mark.parametrize("mechanism", ["csma", "messages"])
def test_one_seed_gives_one_run_however_it_is_launched(mechanism, start):
    setting = f"policy.allocation={mechanism}"
    both = [start("run", "paper-3x5", "--json", "--set", setting) for _ in range(2)]
    first, second = (json.loads(process.communicate(timeout=100)[0]) for process in both)
    alone = run("paper-3x5", overrides={"policy.allocation": mechanism}, out=RUN)
    unlogged = run("paper-3x5", overrides={"policy.allocation": mechanism})
    assert first["digest"] == second["digest"] == alone.digest == unlogged.digest
    assert first["folder"] != second["folder"]
    assert events(Path(first["folder"]), 2) == events(RUN, 2)
    assert run(RUN).digest == alone.digest != run(RUN, seed=2).digest


@pytest.mark.slow
def test_the_result_is_shown_beside_folders_that_shadow_our_packages():
    for name in ("agents", "medium", "wire", "scenarios", "coordinator"):
        Path(name).mkdir()
        Path(name, "__init__.py").write_text("raise SystemExit('the wrong package')")
    shown = command("run", "paper-walkthrough", "--out", RUN).stdout
    assert "the allocation is stable" in shown
    assert shown.splitlines()[3].split() == ["3", "2", "55", "55", "2"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("victim", "number", "status", "cause"),
    [
        ("coordinator", signal.SIGINT, "interrupted", "Ctrl-C"),
        ("coordinator", signal.SIGTERM, "interrupted", "SIGTERM"),
        ("coordinator", signal.SIGKILL, None, None),
        ("launcher", signal.SIGKILL, "failed", "launcher"),
        ("medium", signal.SIGKILL, "failed", "medium"),
        ("cell 2", signal.SIGKILL, "failed", "cell 2"),
    ],
)
def test_no_process_outlives_a_signal_to_any_one(start, victim, number, status, cause):
    coordinator = start("run", "paper-3x5", "--pace", 500, "--out", RUN)
    wait_for(lambda: under_way(RUN))
    children = parts(coordinator.pid)
    assert sorted(children) == ["cell 1", "cell 2", "cell 3", "launcher", "medium"]
    children.get(victim, coordinator).send_signal(number)
    said = coordinator.communicate(timeout=30)[1]
    wait_for(lambda: all(map(is_gone, children.values())), 10)
    assert "Traceback" not in said
    if status:
        assert coordinator.returncode == (1 if status == "failed" else 130)
        assert summary(RUN)["status"] == status
        assert cause in summary(RUN)["cause"]
        assert summary(RUN)["cause"] in said
        assert events(RUN, 1, "start")


@pytest.mark.slow
@pytest.mark.parametrize("way", [[], ["--in-process"]])
@pytest.mark.parametrize(("fault", "cause"), [("1 / 0", "ZeroDivisionError"), ("pass", "hangs")])
def test_a_policy_that_raises_or_hangs_is_named_with_its_log(way, fault, cause):
    Path("faulty.py").write_text(FAULTY.format(fault=fault))
    options = "--policy", "faulty.py:Faulty", "--set", "timeouts.policy=1.5", "--out", RUN
    said = command("run", "paper-3x5", *options, *way, status=1).stderr
    assert all(part in said for part in ("cell 2", cause, "run/logs/cell-2.jsonl"))
    assert summary(RUN)["status"] == "failed"
    assert "faulty.py" in events(RUN, 2, "error")[0]["traceback"]


def test_an_existing_folder_is_left_alone():
    RUN.mkdir()
    (RUN / "notes.txt").write_text("mine")
    assert "already exists" in invoke("run", "paper-3x5", "--out", RUN, status=2).stderr
    assert [path.name for path in RUN.iterdir()] == ["notes.txt"]


@pytest.mark.slow
@pytest.mark.parametrize("count", [6, 2])
def test_a_real_network_ends_free_of_conflicts_as_processes(count):
    edges = public_data("ninux_fragment.edges")
    channels = {"count": count, "means": {"uniform": [5, 100]}}
    result = run({"topology": {"file": edges}, "channels": channels}, slots=10**6, in_process=False)
    pairs = [line.split()[:2] for line in Path(edges).read_text().splitlines()]
    held = result.allocation
    assert len(held) == 52
    assert result.allocations
    assert all(held[one] is None or held[one] != held[other] for one, other in pairs)
