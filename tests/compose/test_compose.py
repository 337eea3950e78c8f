import json
import os
import re
import runpy
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from live_rigs import ADDRESS, RIVALS, browser, crash_by_clicking
from rigs import (
    ROOT,
    command,
    constant,
    free_address,
    install_plugin,
    invoke,
    physical,
    policy_with_belongings,
    run,
    summary,
    wait_for,
    write,
)

import smilenet

PACED = ("compose", "paper-3x5", "--pace", "2000")


def docker(*words):
    return subprocess.check_output(["docker", *words], text=True, timeout=60)


def only_run():
    (folder,) = Path("runs").glob("*-*")
    return folder


def clone():
    ignore = shutil.ignore_patterns(".venv", ".git", ".*_cache", "__pycache__", "runs")
    shutil.copytree(ROOT, ".", ignore=ignore, dirs_exist_ok=True)
    Path("runs").mkdir()


def test_a_fresh_clone_comes_up_twice_and_its_owner_owns_the_runs(compose):
    clone()
    if not os.geteuid():
        os.chown("runs", 1234, 1234)

    for logs, words in (("", []), ("full", ["--exit-code-from", "coordinator"])):
        compose.env["SMILENET_LOGS"] = logs
        output = compose("up", *words)

        assert ("explores channel" in output) == bool(logs)
        assert logs or sum("cell-" in line for line in output.split("\n")) < 25
        assert f"seed 1, smilenet {smilenet.__version__}" in compose("logs", "coordinator")
        assert set(compose.exit_codes().values()) == {0}, output
        assert any(
            "cell-2" in line and "commits to channel 5" in line for line in output.split("\n")
        )
        assert "the allocation is stable" in output
        folder = only_run()
        assert summary(folder)["digest"] == run("paper-3x5").digest
        assert (folder / "report.html").exists()
        assert {path.stat().st_uid for path in folder.rglob("*")} == {Path("runs").stat().st_uid}
        shutil.rmtree(folder)


@pytest.mark.parametrize("compose", [1], indirect=True)
def test_a_stale_image_never_runs_and_docker_alone_is_enough(compose):
    clone()
    compose("build")
    shipped = Path("scenarios/paper-3x5.yaml")
    shipped.write_text(shipped.read_text().replace("seed: 1", "seed: 7"))

    assert "up --build" in compose("up", "--exit-code-from", "coordinator", status=2)
    assert not any(Path("runs").iterdir())
    compose("up", "--build", "--abort-on-container-exit")
    assert summary(only_run())["digest"] == run("paper-3x5", seed=7).digest
    assert (only_run() / "report.html").exists()

    alone = "run", "--rm", "--no-deps", "-T", "coordinator"
    write("mine.yaml", json.dumps(constant([[9, 1], [8, 2]], [[1, 2]])))
    assert run("mine.yaml").digest in compose(*alone, "run", "mine.yaml")
    assert "Cell 2 has held channel 2" in compose(*alone, "explain", "--cell", "2")
    compose(*alone, "compose", "mine.yaml", "-o", "runs/mine/compose.yml")
    assert Path("runs/mine/compose.yml").exists()


def test_an_edited_scenario_never_runs_as_its_old_copy_and_a_failure_gives_its_status(compose):
    write("bad.py", "import smilenet\nclass Bad(smilenet.Policy):\n    async def run(self): 1 / 0")
    invoke("compose", write("s.yaml", json.dumps(constant([[9], [8]], [], "bad.py:Bad"))))
    compose("up", "--exit-code-from", "coordinator", status=1)
    assert "ZeroDivisionError" in summary(only_run())["cause"]

    write("bad.py", "# mended")
    compose("up", "--exit-code-from", "coordinator", status=2)
    assert "bad.py has changed" in compose("logs", "coordinator")


def test_a_pause_of_all_containers_loses_nothing(compose):
    invoke("compose", "paper-3x5", "--pace", 100_000, "--set", "timeouts.policy=5")
    up, folder = compose.start()

    compose("pause")
    time.sleep(9)
    compose("unpause")
    up.wait(120)

    assert summary(folder)["digest"] == run("paper-3x5").digest


def test_a_policys_package_and_data_reach_the_containers(compose):
    policy = policy_with_belongings()
    invoke("compose", "paper-3x5", "--slots", 100, "--policy", policy)

    compose("up")

    assert summary(only_run())["digest"] == run("paper-3x5", slots=100, policy=policy).digest


@pytest.mark.parametrize("access", ["share", "frames"])
def test_a_physical_scenario_gives_the_digest_of_a_local_run(compose, access):
    keys = {"fading": {"doppler_hz": 5}, "outside": [{"position": [0, 9], "channel": 1}]}
    scenario = physical([[0, 0], [20, 0], [40, 0]], None, {"wifi": [1, 4]}, shadowing_db=4, **keys)
    scenario["physical"]["access"] = access
    scenario |= {
        "slots": 50_000,
        "policy": "smile",
        "events": [{"at": 9000, "move": {"3": [70, 0]}}],
    }
    invoke("compose", write("s.yaml", json.dumps(scenario)))

    compose("up")

    assert summary(only_run())["digest"] == run(scenario).digest
    # The image has the kernel compiled, and a read-only container finds it.
    script = (
        "from smilenet.warm_up import _compile_kernels as warm; warm(); "
        "from smilenet.physics.compiled import compiled; "
        "from smilenet.physics.frames.kernel import simulate; "
        "print('hits', sum(compiled(simulate).dispatcher.stats.cache_hits.values()))"
    )
    words = "run", "--rm", "--no-deps", "--entrypoint", "python", "medium", "-c", script
    assert "hits 1" in compose(*words)


def test_cells_with_clocks_of_their_own_give_the_digest_of_a_local_run(compose):
    invoke("compose", "asynchronous")

    compose("up")

    assert summary(only_run())["digest"] == run("asynchronous").digest


def test_a_rolling_upgrade_gives_the_digest_of_a_local_run(compose):
    invoke("compose", "rolling-upgrade", "--slots", 140_000)

    compose("up")

    assert summary(only_run())["digest"] == run("rolling-upgrade", slots=140_000).digest


def test_tasks_and_timeouts_in_a_group_give_the_digest_of_a_local_run(compose):
    group = {"share": 0.7, "policy": f"{ROOT}/examples/ask_first.py:AskFirst"}
    invoke("compose", "lossy", "--slots", 3000, "--set", f"groups.asking={json.dumps(group)}")

    compose("up")

    local = run("lossy", slots=3000, overrides={"groups.asking": group})
    assert summary(only_run())["digest"] == local.digest


def test_twenty_containers_give_the_digest_of_a_local_run(compose):
    scenario = {
        "slots": 200_000,
        "topology": {"cells": 18, "generate": "ring"},
        "channels": {"count": 3, "means": {"uniform": [5, 100]}},
    }
    Path("ring.yaml").write_text(json.dumps(scenario))
    invoke("compose", "ring.yaml")

    compose("up")

    assert list(compose.exit_codes().values()) == [0] * 20
    assert summary(only_run())["digest"] == run("ring.yaml").digest


def test_packed_cells_keep_their_odd_names(compose):
    scenario = constant([[1, 2], [4, 3], [5, 6], [8, 7], [9, 1]], [["$HOME", "no"]])
    scenario["topology"]["cells"] = ["$HOME", "no", '-a "b" \\', "é 😀", "${X:?}"]
    Path("odd.yaml").write_text(json.dumps(scenario, ensure_ascii=False))
    invoke("compose", "odd.yaml", "--cells-per-container", 3)

    compose("up")

    assert list(compose.exit_codes().values()) == [0] * 4
    assert summary(only_run())["digest"] == run("odd.yaml").digest


@pytest.mark.parametrize("installed", [False, True])
def test_a_policy_of_ones_own_reaches_the_containers(compose, installed):
    file = f"{ROOT}/examples/epsilon_greedy.py:EpsilonGreedy"
    env = {**os.environ, "PYTHONPATH": install_plugin()}
    command(
        "compose",
        "paper-3x5",
        "--slots",
        20_000,
        "--policy",
        "greedy" if installed else file,
        env=env,
    )

    compose("up")

    assert summary(only_run())["digest"] == run("paper-3x5", slots=20_000, policy=file).digest


@pytest.mark.parametrize("how", ["stop", "ctrl-c"])
def test_stopping_ends_the_run_in_order_and_nothing_runs_as_root(compose, how):
    invoke(*PACED)
    up, folder = compose.start()
    for service in compose.exit_codes():
        users = docker("top", compose.container(service), "-o", "uid,pid").split()[2::2]
        assert users and "0" not in users
    assert docker("exec", compose.container("cell-2"), "ls", "/keys", "/work").split() == [
        *("/keys:", "cell-2.key", "/work:")
    ]

    compose("stop") if how == "stop" else up.send_signal(signal.SIGINT)
    up.wait(60)

    # A container that outlives the grace period is killed, and would show 137.
    assert set(compose.exit_codes().values()) == {130}
    assert summary(folder)["status"] == "interrupted"


@pytest.mark.parametrize("how", ["kill", "disconnect"])
def test_a_lost_container_is_named(compose, how):
    invoke(*PACED)
    up, folder = compose.start()

    words = ["kill"] if how == "kill" else ["network", "disconnect", f"{compose.name}_air"]
    docker(*words, compose.container("cell-2"))
    up.wait(60)

    assert "cell 2 failed" in summary(folder)["cause"]
    assert "error: cell 2 failed" in Path("up.log").read_text()


def test_the_others_outlive_a_killed_container_and_it_rejoins(compose):
    invoke(*PACED[:2], "--pace", 20_000, "--slots", 600_000, "--set", "on_cell_failure=continue")
    up, folder = compose.start()

    docker("kill", compose.container("cell-2"))
    wait_for(lambda: "crash" in (folder / "changes.jsonl").read_text())
    docker("start", compose.container("cell-2"))
    up.wait(120)

    (lost,) = summary(folder)["lost"]
    assert lost["cell"] == "2" and lost["slot"] <= lost["rejoined"]
    assert summary(folder)["allocation"] == {"1": 1, "2": 5, "3": 3}
    invoke("check", folder)


def test_no_part_waits_long_for_a_coordinator_that_could_not_start(compose):
    invoke("compose", "paper-3x5", "--seed", 2)
    next(Path(".smilenet").rglob("scenario.yaml")).write_text("slot: 5")

    compose("up")

    assert "the coordinator exited before" in compose("logs", "cell-1")
    assert set(compose.exit_codes().values()) == {2}


def test_an_installed_wheel_builds_its_own_image(compose):
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", "site", ROOT]
    subprocess.run(pip, check=True)
    command("compose", "paper-5x3", env={**os.environ, "PYTHONPATH": "site"})
    assert next(Path(".smilenet").glob("*/image/smilenet/agents"))

    compose("up")

    assert summary(only_run())["digest"] == run("paper-5x3").digest


def test_a_live_page_is_published_on_loopback_and_its_experiment_repeats(compose):
    port = free_address().rpartition(":")[2]
    invoke("compose", write("s.yaml", json.dumps(RIVALS)), "--live", "--port", port, "--pace", 1)
    up, folder = compose.start()
    address = wait_for(lambda: re.search(ADDRESS, Path("up.log").read_text()))[0]
    assert docker("port", compose.container("coordinator")) == f"{port}/tcp -> 127.0.0.1:{port}\n"

    with browser() as tab:
        crash_by_clicking(tab, address)
    up.send_signal(signal.SIGINT)
    up.wait(120)

    assert set(compose.exit_codes().values()) == {0}
    assert run(folder).digest == summary(folder)["digest"] != run(RIVALS).digest


def test_a_trained_agent_earns_in_containers_what_it_earned_in_the_environment(compose):
    shutil.copytree(ROOT / "examples/rl", "rl")
    np.save("rl/weights.npy", [2.0, 3.0, -1.0, 1.0, -4.0])
    agent = runpy.run_path("rl/agent.py")["Trained"]
    env, total = smilenet.parallel_env("paper-3x5", 20, slots=2000), 0
    observations, _ = env.reset()
    while env.agents:
        actions = {cell: agent.act(None, seen) for cell, seen in observations.items()}
        observations, rewards, *_ = env.step(actions)
        total += sum(rewards.values())

    invoke("compose", "paper-3x5", "--slots", 2000, "--policy", "rl/agent.py:Trained")
    compose("up", "--exit-code-from", "coordinator")
    assert summary(only_run())["mean_sum_rate"] == pytest.approx(total / 100)
