"""Many worlds at once are the medium's world: step for step, or in distribution."""

import random

import numpy as np
import pytest
from rigs import constant, write
from vector_rigs import DRAWN, FADING_RADIO, UNIFORM, alone, sticky

import smilenet

CHAIN = [[0.9, 0.1, 0], [0.05, 0.8, 0.15], [0.3, 0, 0.7]]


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


def test_a_crash_is_noticed_in_the_last_observation():
    keys = {"slots": 6, "radio": {"crash_notice": 3}, "events": [{"at": 3, "crash": 1}]}
    env = smilenet.vector_env(constant([[1], [1]], [[1, 2]]) | keys, 1, 3)
    env.reset()
    assert [env.step([[1, 1]])[0][0, 1, -2] for _ in range(2)] == [1, 0]
