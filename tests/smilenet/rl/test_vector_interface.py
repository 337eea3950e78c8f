"""`vector_env` as a trainer meets it: Gymnasium's conventions, refusals, memory and real use."""

import pickle
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from gymnasium.vector import VectorEnv
from gymnasium.wrappers.vector import RecordEpisodeStatistics, TransformReward
from rigs import ROOT, constant, physical, run
from vector_rigs import DRAWN, UNIFORM, alone

import smilenet
from coordinator.scenario.load import load_scenario


def test_a_seed_that_does_not_fit_is_named_and_passed():
    scenario = alone({"count": 1, "means": UNIFORM})
    top = [load_scenario(scenario, {"seed": n}).laws.means.max() for n in range(1, 30)]
    limit = {"max_rate": (max(top) + top[0]) / 2}
    env = smilenet.vector_env(scenario | {"radio": limit}, 1)
    seed = 1 + top.index(max(top))
    with pytest.raises(smilenet.ScenarioError, match=f"seed {seed};"):
        env.reset(seed=seed)
    assert env.reset()[1]["seed"][0] != seed


def test_it_follows_gymnasiums_conventions():
    env = pickle.loads(pickle.dumps(smilenet.vector_env(DRAWN, 4, 25)))
    assert isinstance(env, VectorEnv) and env.metadata["autoreset_mode"].name == "NEXT_STEP"
    first, infos = env.reset()
    kept, slots = first.copy(), []
    assert first.shape == (4, 6, 19) and infos["seed"].tolist() == [1, 2, 3, 4]
    for _ in range(4):
        seen, rewards, _, truncated, infos = env.step(env.action_space.sample())
        assert seen in env.observation_space and seen[0] in env.single_observation_space
        slots.append((infos["slot"][0], truncated.all()))
    assert slots == [(25, False), (50, False), (60, True), (0, False)]
    assert not rewards.any() and np.array_equal(first, kept)
    one = smilenet.parallel_env(DRAWN, 25)
    one.reset(seed=2)
    assert infos["seed"][1] == one.reset()[1]["1"]["seed"]
    env = RecordEpisodeStatistics(TransformReward(env, lambda rewards: rewards.sum(1)))
    env.reset(seed=3)
    steps = [env.step(env.action_space.sample()) for _ in range(3)]
    assert steps[-1][4]["episode"]["r"] == pytest.approx(sum(step[1] for step in steps))
    assert env.np_random_seed == 3


@pytest.mark.parametrize(
    ("keys", "options", "said"),
    [
        ({"traffic": {"load": 1}}, {}, "traffic: vector_env does not cover"),
        ({"radio": {"discovery": {}}}, {}, "radio.discovery"),
        ({"radio": {"clock": {}}}, {}, "radio.clock"),
        (physical([[0, 0]], retune_ms=5), {}, "physical.retune_ms"),
        ({}, {"num_envs": 0}, "num_envs must be"),
        ({}, {"num_envs": 10**10}, "MB are free"),
        ({}, {"threads": 0}, "threads must be"),
        ({}, {"slots_per_step": 10**6}, "to 100,000"),
    ],
)
def test_what_it_does_not_cover_is_refused_by_name(keys, options, said):
    with pytest.raises(smilenet.ScenarioError, match=said):
        smilenet.vector_env(DRAWN | keys, **options)


def test_a_mistake_is_named_and_leaves_the_worlds_as_they_were():
    env = smilenet.vector_env(constant([[3, 5], [1, 2]], []), 2)
    with pytest.raises(RuntimeError, match="reset"):
        env.step([[1, 1], [1, 1]])
    env.reset()
    for actions, said in [
        ([[1, 1], [1, 3]], "world 1, cell '2'"),
        ([[-1, 1], [1, 1]], "not -1"),
        ([1, 1], "shape"),
        ([[1.5, 1], [1, 1]], "float64"),
    ]:
        with pytest.raises(ValueError, match=said):
            env.step(actions)
    _, rewards, _, _, infos = env.step(np.array([[2, 0], [1, 2]], np.uint8).T)
    assert rewards.tolist() == [[5, 1], [0, 2]] and infos["slot"].tolist() == [1, 1]


def test_memory_does_not_grow_with_the_square_of_the_cells():
    def held(generate, cells):
        topology = {"cells": cells, "generate": generate}
        env = smilenet.vector_env(DRAWN | {"topology": topology}, 12, threads=1)
        tracemalloc.start()
        env.reset()
        size = tracemalloc.get_traced_memory()[0]
        tracemalloc.stop()
        return size

    held("ring", 3)
    assert held("ring", 400) < 2.5 * held("ring", 200)
    # All worlds share the one graph's 4,950 edges.
    assert held("complete", 100) < held("ring", 100) + 200 * 4950


@pytest.mark.slow
def test_an_outside_trainer_runs_on_it_and_its_agent_deploys():
    import cma

    scenario = DRAWN | {"slots": 400, "radio": {"max_rate": 90}}
    env = smilenet.vector_env(scenario, 16 * 6, 20)

    def act(weights, seen):
        features = seen[..., :-7].reshape(*seen.shape[:-1], 4, -1)
        luck = np.sin(1000 * seen[..., -1:] * np.arange(1, 4))
        return 1 + ((weights[..., None] * features).sum(axis=-2) + luck).argmax(axis=-1)

    def losses(population):
        """Each candidate meets the same six worlds."""
        (seen, _), total = env.reset(seed=[*range(70, 76)] * 16), 0
        weights = np.repeat(population, 6, axis=0)[:, None]
        for _ in range(20):
            seen, rewards, *_ = env.step(act(weights, seen))
            total += rewards.sum(axis=1)
        return list(-total.reshape(16, 6).sum(axis=1))

    trainer = cma.CMAEvolutionStrategy([0] * 4, 2, {"popsize": 16, "seed": 1, "verbose": -9})
    for _ in range(15):
        trainer.tell(population := trainer.ask(), losses(population))
    weights = trainer.result.xfavorite

    class Trained(smilenet.StepPolicy):
        slots_per_step = 20

        def act(self, observation):
            return act(np.array(weights), observation)

    ours, theirs = (
        sum(run(scenario, policy=policy, seed=seed).mean_sum_rate for seed in range(1, 7))
        for policy in (Trained, "random")
    )
    assert ours > 1.4 * theirs


@pytest.mark.slow
def test_the_bandit_example_prints_a_regret_that_flattens():
    output = subprocess.check_output([sys.executable, ROOT / "examples/regret.py"], text=True)
    regrets = [float(line.split()[-3].replace(",", "")) for line in output.splitlines()]
    assert len(regrets) == 3 and regrets[0] < regrets[1] < regrets[2] < 5 * regrets[1]
