"""The environment is the real medium, and a deployed policy meets the very same episode."""

import json
import pickle
import shutil
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
from pettingzoo.test import parallel_api_test, parallel_seed_test
from pettingzoo.utils import parallel_to_aec
from rigs import ROOT, constant, events, physical, run, write

import smilenet

PAIR = constant([[8, 2], [6, 4], [1, 10]], [[1, 2]], slots=40)
FADING = {
    "slots": 403,
    "topology": {"cells": 4, "generate": "ring"},
    "channels": {"count": 3, "means": {"uniform": [5, 50]}},
}
CHURN = FADING | {
    "events": [
        {"at": 33, "join": 4},
        {"at": 70, "crash": 1},
        {"at": 95, "restart": [2, 3]},
        {"at": 140, "restart": 1, "add_edge": [1, 3]},
        {"at": 251, "leave": 2},
    ]
}
RADIO = physical([[0, 0], [30, 0], [60, 0]], fading={"doppler_hz": 5}) | {"slots": 300}
WORLDS = {
    "fading": FADING,
    "churn": CHURN,
    "radio": RADIO | {"events": [{"at": 99, "move": {"3": [900, 0]}}]},
    "traffic": CHURN | {"traffic": {"load": 20}},
    "on steps": FADING
    | {
        "events": [
            {"at": 7, "join": 4},
            {"at": 14, "restart": [1, 2, 3, 4]},
            {"at": 28, "restart": 2},
        ]
    },
    "gaps": constant([[3], [5]], [], slots=900)
    | {"events": [{"at": 15, "join": 1}, {"at": 50, "leave": 1}, {"at": 700, "join": 2}]},
}
# It depends on every entry of the observation.
AGENT = """
    import zlib

    import smilenet

    def choose(observation):
        return zlib.crc32(observation.tobytes()) % (1 + (len(observation) - 7) // 4)

    class Agent(smilenet.StepPolicy):
        slots_per_step = 7

        def act(self, observation):
            return choose(observation)

        def rewarded(self, reward):
            self.radio.log("reward", reward=reward)
"""


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", WORLDS)
def test_it_passes_pettingzoos_own_tests_and_keeps_to_its_spaces(name):
    parallel_api_test(smilenet.parallel_env(WORLDS[name], slots_per_step=7), num_cycles=200)
    parallel_seed_test(lambda: smilenet.parallel_env(WORLDS[name], slots_per_step=7))
    env = pickle.loads(pickle.dumps(smilenet.parallel_env(WORLDS[name], 7)))
    observations, _ = env.reset(seed=3)
    while env.agents:
        assert all(env.observation_space(cell).contains(one) for cell, one in observations.items())
        assert env.state_space.contains(env.state())
        observations, *_ = env.step({cell: env.action_space(cell).sample() for cell in env.agents})


def test_rewards_observations_and_the_state_are_what_the_network_gives():
    env = smilenet.parallel_env(PAIR, slots_per_step=20)
    env.reset()
    seen, rewards, *_ = env.step({"1": 1, "2": 1, "3": 0})
    assert rewards == {"1": 0, "2": 0, "3": 0}
    root = 2**-0.5
    assert seen["1"][:-1] == pytest.approx([1, 0, 0.8, 0, 1, 0, root, 1, 1, 0, 1, 0, 0, 1])
    assert seen["3"][:-1] == pytest.approx([0, 0, 0, 0, 0, 0, 1, 1, 1, 0, 0, 0, 0, 0])

    seen, rewards, ended, truncated, infos = env.step({"1": 2, "2": np.int64(1), "3": 2})
    assert rewards == {"1": 2, "2": 6, "3": 10}
    assert seen["1"][:-1] == pytest.approx([0, 1, 0.8, 0.2, 1, 0, root, root, 1, 0.2, 0, 0, 0, 1])
    assert env.state().reshape(3, -1).tolist() == [
        [1, 2, 0, 8, 2, 0, 1, 0],
        [1, 1, 0, 6, 4, 1, 0, 0],
        [1, 2, 0, 1, 10, 0, 0, 0],
    ]
    assert all(truncated.values()) and not any(ended.values()) and infos["1"] == {"slot": 40}
    assert env.agents == []


def test_an_observation_tells_nothing_of_other_cells_or_of_unused_channels():
    def observed(means):
        env = smilenet.parallel_env(constant(means, [[1, 2]], radio={"max_rate": 99}))
        first = env.reset(seed=5)[0]["1"]
        return [first.tolist(), env.step({"1": 1, "2": 2, "3": 1})[0]["1"].tolist()]

    assert observed([[8, 2], [6, 4], [1, 10]]) == observed([[8, 70], [1, 1], [50, 3]])


def test_agents_come_and_go_with_their_cells():
    changes = [{"at": 15, "join": 3}, {"at": 25, "crash": 1, "leave": 2}, {"at": 45, "restart": 1}]
    env = smilenet.parallel_env(PAIR | {"slots": 60, "events": changes}, 10)
    env.reset()
    story = []
    while env.agents:
        seen, rewards, ended, _, _ = env.step({cell: min(2, int(cell)) for cell in env.agents})
        story.append((rewards, [cell for cell in ended if ended[cell]], bool(seen["1"].any())))
    assert story == [
        ({"1": 8, "2": 4}, [], True),
        ({"1": 8, "2": 4, "3": 0}, [], True),
        ({"1": 4, "2": 2, "3": 10}, ["2"], False),
        ({"1": 0, "3": 10}, [], False),
        ({"1": 0, "3": 10}, [], True),
        ({"1": 8, "3": 10}, [], True),
    ]


@pytest.mark.parametrize("name", WORLDS)
@pytest.mark.slow
def test_a_deployed_policy_gets_the_rewards_that_it_got_in_the_environment(name):
    scope = {}
    exec(Path(write("agent.py", AGENT)).read_text(), scope)
    env, rewarded, total = smilenet.parallel_env(WORLDS[name], 7), defaultdict(dict), 0
    observations, _ = env.reset(seed=11)
    while env.agents:
        actions = {cell: scope["choose"](observations[cell]) for cell in env.agents}
        observations, rewards, _, _, infos = env.step(actions)
        total += 7 * sum(rewards.values())
        for cell, reward in rewards.items():
            rewarded[cell][infos[cell]["slot"]] = reward

    result = run(WORLDS[name], policy="agent.py:Agent", seed=11, in_process=False, out="run")
    assert total == pytest.approx(result.mean_sum_rate * result.slots) and total
    for cell in env.possible_agents:
        logged = {line["slot"]: line["reward"] for line in events(result.folder, cell, "reward")}
        assert logged and logged.items() <= rewarded[cell].items()


def test_a_cell_that_is_switched_on_as_a_step_begins_acts_in_that_step():
    env = smilenet.parallel_env(PAIR | {"events": [{"at": 20, "join": 3, "restart": 1}]}, 20)
    env.reset()
    assert env.step({"1": 1, "2": 2})[1] == {"1": 8, "2": 4, "3": 0}
    assert env.step({"1": 1, "2": 2, "3": 2})[1] == {"1": 8, "2": 4, "3": 10}


@pytest.mark.filterwarnings("ignore:No agents present but not all possible_agents")
def test_a_cell_that_joins_in_the_last_step_is_no_agent():
    with pytest.raises(smilenet.ScenarioError, match="no cell is on"):
        smilenet.parallel_env(PAIR | {"events": [{"at": 35, "join": [1, 2, 3]}]}, 20).reset()
    env = smilenet.parallel_env(PAIR | {"events": [{"at": 35, "join": 3}]}, 20)
    parallel_api_test(env)
    turns = parallel_to_aec(env)
    turns.reset()
    for cell in turns.agent_iter():
        assert cell != "3"
        turns.step(None if any(turns.last()[2:4]) else 1)


def test_the_first_episode_takes_the_scenarios_seed_and_a_later_one_tells_its_own():
    env = smilenet.parallel_env(FADING | {"seed": 8})

    def begin(seed):
        return env.reset(seed=seed)[1]["1"]["seed"], env.state().tolist()

    first, second = begin(None), begin(None)
    assert first == begin(8) and first[1] != second[1] and second == begin(second[0])


def test_a_mistake_is_named_and_leaves_the_episode_as_it_was():
    with pytest.raises(smilenet.ScenarioError, match="slots_per_step"):
        smilenet.parallel_env(PAIR, slots_per_step=0)
    env = smilenet.parallel_env(PAIR)
    with pytest.raises(RuntimeError, match="reset"):
        env.step({})
    env.reset()
    for wrong in (3, -1, 1.5, None, "1"):
        with pytest.raises(ValueError, match="agent '3': an action is 0 for silence"):
            env.step({"1": 1, "2": 1, "3": wrong})
    with pytest.raises(ValueError, match="agent '2' was given no action"):
        env.step({"1": 1})
    assert env.step({"1": 1, "2": 2, "3": 2})[4]["1"] == {"slot": 1}


def test_a_deployed_policy_needs_no_pettingzoo():
    script = """if 1:
        import sys
        sys.modules["pettingzoo"] = sys.modules["gymnasium"] = sys.modules["pandas"] = None
        from smilenet import *
        result = run("paper-3x5", policy="agent.py:Agent", slots=99, in_process=True)
        print(result.status, "<table>" in result._repr_html_())
        for attempt in (lambda: parallel_env("paper-3x5"), result.frame):
            try: attempt()
            except ImportError as error: print(error)
    """
    write("agent.py", AGENT)
    said = subprocess.check_output([sys.executable, "-c", script], text=True, timeout=100)
    assert "complete True" in said and "'smilenet[rl]'" in said and "pip install pandas" in said


@pytest.mark.slow
def test_the_example_trains_and_beats_random_on_unseen_networks():
    shutil.copytree(ROOT / "examples/rl", ".", dirs_exist_ok=True)
    subprocess.run([sys.executable, "train.py"], check=True, timeout=600)
    words = "sweep world.yaml --policy random,agent.py:Trained --slots 1e4 --format svg --out s"
    subprocess.run([sys.executable, "-m", "smilenet", *words.split()], check=True, timeout=600)
    rows = (line.split(",") for line in Path("s/differences.csv").read_text().splitlines())
    assert float(next(row for row in rows if "sum_rate" in row)[-3]) > 0
    apart = subprocess.check_output(
        [
            sys.executable,
            "-m",
            "smilenet",
            *["run", "world.yaml", "--policy", "agent.py:Trained"],
            "--slots=999",
            "--json",
        ]
    )
    assert (
        json.loads(apart)["digest"]
        == run("world.yaml", policy="agent.py:Trained", slots=999).digest
    )


def test_copies_whose_seeds_follow_each_other_never_meet_the_same_world():
    seeds = []
    for copy in range(8):
        env = smilenet.parallel_env(PAIR)
        seeds += [env.reset(seed=None if at else 5 + copy)[1]["1"]["seed"] for at in range(10)]
    assert len(set(seeds)) == 80 and seeds[0] == 5
