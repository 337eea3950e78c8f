"""Many worlds at once are the medium's world: step for step, or in distribution."""

import os
import pickle
import random
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from gymnasium.vector import VectorEnv
from gymnasium.wrappers.vector import RecordEpisodeStatistics, TransformReward
from rigs import ROOT, constant, physical, run, write

import smilenet
from coordinator.scenario.load import load_scenario
from smilenet.rl.worlds import threads

UNIFORM = {"uniform": [5, 50]}
DRAWN = {
    "slots": 60,
    "topology": {"cells": 6, "generate": "geometric", "degree": 3},
    "channels": {"count": 3, "means": UNIFORM},
}
CHAIN = [[0.9, 0.1, 0], [0.05, 0.8, 0.15], [0.3, 0, 0.7]]


def alone(channels, slots=10**6, **keys):
    return {"slots": slots, "topology": {"cells": 1}, "channels": channels, **keys}


def some_events(draw, is_physical):
    events, is_on = [], {}
    for at in sorted(draw.choices(range(1, 60), k=draw.randint(0, 9))):
        cell, action = draw.randint(1, 4), draw.choice(["leave", "crash", "join", "restart"])
        if action == "restart" or is_on.get(cell, action != "join") != (action == "join"):
            is_on[cell] = action in ("join", "restart")
            events.append({"at": at, action: cell})
    ban = {"forbid": draw.randint(1, 3), "slots": draw.randint(1, 30), "only_cells": [1, 5]}
    other = {"channels": {"means": UNIFORM}, "only_cells": [2, 5]}
    if is_physical:
        other = {"move": {"2": [draw.randint(0, 90), 9]}, "tx_dbm": {"5": 3}}
    return events + [{"at": draw.randint(1, 59), **one} for one in (ban, other)]


def steady_scenario(seed):
    """Nothing is drawn as it runs. Cell 5 is always on."""
    draw, access = random.Random(seed), [None, None, None, "share", "collide", "frames"][seed % 6]
    scenario = DRAWN | {"channels": DRAWN["channels"] | {"model": "constant"}}
    scenario["events"] = some_events(draw, access)
    if access:
        topology = {"cells": 5, "generate": "geometric"}
        scenario |= {"topology": topology, "channels": {}, "physical": {"access": access}}
    elif seed % 3 == 1:
        scenario["topology"] = {"cells": 5, "generate": "ring"}
        scenario["events"] += [{"at": 20, "add_edge": [1, 3]}, {"at": 33, "remove_edge": [2, 1]}]
    elif seed % 3 == 2:
        trace = write(
            "trace.csv",
            "low,mid,high\n" + "".join(f"{n * 5 % 7},{9 - n},{n % 3}\n" for n in range(7)),
        )
        scenario |= {
            "channels": {"model": "trace", "file": trace},
            "events": scenario["events"][:-1],
        }
    radio = {"sense_collided": draw.random() < 0.5, "crash_notice": draw.randint(1, 20)}
    return scenario | {"radio": radio}, draw.choice([1, 1, 4, 7])


@pytest.mark.parametrize("seed", range(24))
def test_each_world_is_the_mediums_step_for_step(seed):
    scenario, length = steady_scenario(seed)
    many, rng = smilenet.vector_env(scenario, 3, length, threads=1), np.random.default_rng(seed)
    ones = [smilenet.parallel_env(scenario, length) for _ in range(3)]
    observations, _ = many.reset(seed=40)
    theirs = [(one.reset(seed=40 + world)[0], {}) for world, one in enumerate(ones)]
    rewards, truncated = np.zeros(observations.shape[:2]), [False]
    while True:
        for world, (seen, earned, *_) in enumerate(theirs):
            for at, cell in enumerate(many.cells):
                if cell in seen:
                    assert observations[world, at, :-1] == pytest.approx(seen[cell][:-1], rel=1e-6)
                else:
                    assert truncated[0] or not observations[world, at].any()
                assert rewards[world, at] == pytest.approx(earned.get(cell, 0), rel=1e-12)
        if truncated[0]:
            break
        actions = rng.integers(4, size=rewards.shape)
        observations, rewards, terminated, truncated, _ = many.step(actions)
        named = (dict(zip(many.cells, row, strict=True)) for row in actions)
        theirs = [one.step(own) for one, own in zip(ones, named, strict=True)]
        assert not terminated.any() and truncated.tolist() == [not one.agents for one in ones]


def rewards_of(scenario, actions, worlds=4000, length=1):
    """With a row for each step."""
    env = smilenet.vector_env(scenario, worlds, length, threads=1)
    env.reset(seed=1)
    return np.array([env.step(np.full((worlds, 1), one))[1][:, 0] for one in actions])


@pytest.mark.parametrize("gap", [1, 2, 7, 64, 65, 200])
@pytest.mark.parametrize("slowness", [1, 50])
def test_a_chain_moves_on_unseen_as_its_matrix_says(gap, slowness):
    matrix = np.eye(3) + (np.array(CHAIN) - np.eye(3)) / slowness
    channels = {"model": "markov", "transitions": matrix.tolist(), "rates": [0, 1, 2], "count": 2}
    states = rewards_of(alone(channels), [1, *[2] * (gap - 1), 1], 20_000).astype(int)
    joint = np.bincount(3 * states[0] + states[-1], minlength=9).reshape(3, 3) / 20_000
    # By its balance: 0.1 a = 0.2 b, and 0.15 b = 0.3 c.
    right = np.array([[4], [2], [1]]) / 7 * np.linalg.matrix_power(matrix, gap)
    assert np.all(np.abs(joint - right) <= 4 * np.sqrt(right / 20_000))


@pytest.mark.parametrize("length", [1, 25])
@pytest.mark.parametrize(
    ("channels", "mean", "variance", "memory"),
    [
        ({"model": "bernoulli", "success": 0.3, "good": 5, "bad": 1}, 2.2, 16 * 0.21, 0),
        ({"model": "gaussian", "means": 4, "variance": 3}, 4, 3, 0),
        ({"model": "gilbert-elliott", "stay": 0.8, "good": 2}, 1, 1, 0.6),
    ],
)
def test_a_steps_mean_variance_and_memory(channels, mean, variance, memory, length):
    rewards = rewards_of(alone(channels | {"count": 1}), [1] * 8, length=length)
    lags = np.abs(np.subtract.outer(range(2 * length), range(2 * length)))
    within, across = (
        variance * (memory**lags)[:length, at : at + length].mean() for at in (0, length)
    )
    assert rewards.mean() == pytest.approx(mean, abs=0.05)
    assert rewards.var() == pytest.approx(within, rel=0.04)
    assert np.cov(rewards[:-1].ravel(), rewards[1:].ravel())[0, 1] == pytest.approx(
        across, abs=0.03 * within
    )
    assert abs(np.corrcoef(rewards[:, :-1].ravel(), rewards[:, 1:].ravel())[0, 1]) < 0.03


def sticky(seen):
    """For one observation or for many."""
    used, met, draw = seen[..., : (seen.shape[-1] - 7) // 4], seen[..., -5], seen[..., -1]
    stays = used.any(axis=-1) & (met == 0)
    return 1 + np.where(stays, used.argmax(axis=-1), (draw * used.shape[-1]).astype(int))


FADING_RADIO = physical(
    [[0, 0], [30, 0], [60, 0], [20, 20]],
    fading={"doppler_hz": 5},
    rate=None,
    stations=[[0, 15], [30, -15], [75, 0], [20, 30]],
    outside=[{"position": [0, 5], "channel": 1, "duty": 0.4}],
)


@pytest.mark.slow
@pytest.mark.parametrize("scenario", [DRAWN, FADING_RADIO], ids=["graph", "radio"])
def test_a_fixed_agent_meets_what_it_meets_in_the_medium(scenario):
    scenario = scenario | {"slots": 24}
    many, one, theirs = (
        smilenet.vector_env(scenario, 200, 3),
        smilenet.parallel_env(scenario, 3),
        [],
    )
    seen, ours = many.reset(seed=0)[0], []
    for _ in range(8):
        seen, rewards, *_ = many.step(sticky(seen))
        ours.append(np.dstack([seen, rewards]))
    for seed in range(200):
        seen = one.reset(seed=seed)[0]
        while one.agents:
            seen, rewards, *_ = one.step({cell: sticky(own) for cell, own in seen.items()})
            theirs.append([[*seen[cell], rewards[cell]] for cell in seen])
    # Each world's mean of each entry, and of the reward.
    ours, theirs = (
        np.mean(ours, axis=(0, 2)),
        np.reshape(theirs, (200, -1, len(theirs[0][0]))).mean(1),
    )
    gaps = ours - theirs
    assert np.all(np.abs(gaps.mean(axis=0)) <= 4 * gaps.std(axis=0) / 200**0.5 + 1e-6)
    # Cells met, and earned.
    assert ours[:, -6].mean() > 0.05 and ours[:, -1].mean() > 1


@pytest.fixture
def on_threads(monkeypatch):
    monkeypatch.setattr(threads.Stepper, "_choose", lambda _: 1)


def history(worlds, cores, seed, scenario=DRAWN):
    env = smilenet.vector_env(scenario, worlds, 20, cores)
    found = [env.reset(seed=seed)[0]]
    for _ in range(9):
        found.append(env.step(sticky(found[-1]))[0])
    return np.array(found)


def test_a_worlds_draws_depend_on_its_seed_alone(on_threads):
    nine = history(9, 2, 5)
    assert np.array_equal(nine[:, :2], history(2, 1, 5))
    assert np.array_equal(nine[:, [8, 3]], history(2, 1, [13, 8]))
    assert len({world.tobytes() for world in nine.swapaxes(0, 1)}) == 9


def test_nor_do_they_depend_on_the_matrices_of_other_worlds():
    stay = {"uniform": [0.9, 0.999]}
    scenario = alone({"model": "gilbert-elliott", "count": 150, "good": 10, "stay": stay}, 400)

    def rewards(worlds):
        env = smilenet.vector_env(scenario, worlds, threads=1)
        env.reset(seed=7)
        return [env.step(np.full((worlds, 1), 1 + at % 70))[1][0, 0] for at in range(400)]

    assert rewards(1) == rewards(16)


def test_a_crash_is_noticed_in_the_last_observation():
    keys = {"slots": 6, "radio": {"crash_notice": 3}, "events": [{"at": 3, "crash": 1}]}
    env = smilenet.vector_env(constant([[1], [1]], [[1, 2]]) | keys, 1, 3)
    env.reset()
    assert [env.step([[1, 1]])[0][0, 1, -2] for _ in range(2)] == [1, 0]


def test_a_seed_that_does_not_fit_is_named_and_passed():
    scenario = alone({"count": 1, "means": UNIFORM})
    top = [load_scenario(scenario, {"seed": n}).laws.means.max() for n in range(1, 30)]
    limit = {"max_rate": (max(top) + top[0]) / 2}
    env = smilenet.vector_env(scenario | {"radio": limit}, 1)
    seed = 1 + top.index(max(top))
    with pytest.raises(smilenet.ScenarioError, match=f"seed {seed};"):
        env.reset(seed=seed)
    assert env.reset()[1]["seed"][0] != seed


@pytest.mark.parametrize(
    ("alone", "shared", "waking"),
    [(1e-3, 6e-4, 0), (1e-3, 2e-2, 0), (1e-5, 1e-3, 0), (3e-4, 2e-4, 5e-4), (1, 0.6, 0)],
)
def test_threads_are_used_only_while_they_pay(alone, shared, waking, monkeypatch):
    now, ways = [0.0], [False]

    def pretend(is_shared):
        ways.append(is_shared)
        # Threads that have lain idle are slow to wake.
        took = shared + waking * (not ways[-2] or len(ways) < 6) if is_shared else alone
        now.append(now[-1] + took)

    monkeypatch.setattr(threads, "for_each", lambda _: lambda *_: pretend(False))
    monkeypatch.setattr(threads.Stepper, "_on_threads", lambda *_: pretend(True))
    monkeypatch.setattr(threads, "perf_counter", lambda: now[-1])
    step = threads.Stepper(2)
    for _ in range(5000):
        step(None, 1)
    assert now[-1] < 1.03 * 5000 * min(alone, shared)


def test_the_kernel_gives_the_same_uncompiled(monkeypatch):
    scenarios = DRAWN, FADING_RADIO, alone({"model": "gaussian", "means": [1, 2], "sigma": 1})
    fast = [history(2, 1, 5, scenario) for scenario in scenarios]

    def uncompiled(kernel):
        def play(worlds, first, end):
            viewed = {
                name: getattr(worlds, name).view(np.recarray) for name in ("span", "cells", "pairs")
            }
            with np.errstate(over="ignore"):
                for world in range(first, end):
                    kernel(worlds._replace(**viewed), world)

        return play

    monkeypatch.setattr(threads, "for_each", uncompiled)
    for scenario, theirs in zip(scenarios, fast, strict=True):
        assert history(2, 1, 5, scenario) == pytest.approx(theirs, rel=1e-6)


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


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_process_gets_threads_of_its_own(on_threads):
    expected = history(3, 2, 1)
    if not (child := os.fork()):
        os._exit(0 if np.array_equal(history(3, 2, 1), expected) else 1)
    assert os.waitpid(child, 0)[1] == 0


def test_numbas_own_pool_of_threads_is_left_to_the_user(on_threads):
    # Whoever starts it in a parent kills any forked child that uses it.
    import numba

    history(3, 2, 1)
    with pytest.raises(ValueError, match="not initialized"):
        numba.threading_layer()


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
