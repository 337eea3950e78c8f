"""Agent-steps a second of `vector_env`, beside `parallel_env` and a numpy loop of one's own.

Each figure is the best of five rounds, which take turns so that all meet the same machine.
"""

import time
from functools import partial
from itertools import count

import numba
import numpy as np

import smilenet
from coordinator.scenario.load import load_scenario
from medium.channels.chains import stationary_law

WORLDS = 256
GRAPH = {
    "slots": 10**9,
    "topology": {"cells": 20, "generate": "geometric"},
    "channels": {"count": 5, "means": {"uniform": [5, 100]}},
}
RADIO = {
    "slots": 10**9,
    "topology": {"cells": 8, "generate": "geometric"},
    "channels": {"count": 3},
    "physical": {"fading": {"doppler_hz": 4}},
}


def as_vector(scenario, actions, threads):
    env = smilenet.vector_env(scenario, WORLDS, threads=threads)
    env.reset(seed=1)
    env.step(actions[0])
    began = time.perf_counter()
    env.reset(seed=1)
    if threads == 1:
        print(f"a reset of {WORLDS} worlds: {time.perf_counter() - began:.2f} s")
    env.step(actions[0])

    def play():
        for one in actions:
            env.step(one)
        return actions.size

    return play


def as_agents(scenario, actions):
    env = smilenet.parallel_env(scenario)
    env.reset(seed=1)
    steps = [dict(zip(env.agents, one[0].tolist(), strict=True)) for one in actions]

    def play():
        for one in steps:
            env.step(one)
        return actions[:, 0].size

    return play


def as_loop(scenario, actions):
    """With no observations, and one graph. Only the chains in use move, by a table of powers."""
    loaded, rng = load_scenario(scenario), np.random.default_rng(1)
    (cells, channels), (matrix,) = loaded.laws.means.shape, loaded.laws.matrices
    powers = [np.linalg.matrix_power(matrix, gap) for gap in range(256)]
    cuts, pairs = np.cumsum(powers, axis=2)[..., :-1], np.ndindex(cells, channels)
    rates = np.reshape([loaded.laws.source(*pair).values for pair in pairs], (cells, channels, -1))
    near = np.zeros((cells, cells), bool)
    for one, other in loaded.graph.edges:
        near[one, other] = near[other, one] = True
    states = rng.choice(len(matrix), (WORLDS, cells, channels), p=stationary_law(matrix))
    (world, cell), moved, slots = np.indices((WORLDS, cells)), 0 * states, count(1)

    def play():
        for held in actions - 1:
            draws, used, slot = rng.random((WORLDS, cells, 1)), (world, cell, held), next(slots)
            gaps, moved[used] = np.minimum(slot - moved[used], 255), slot
            state = states[used] = (cuts[gaps, states[used]] <= draws).sum(axis=2)
            collides = ((held[:, :, None] == held[:, None]) & near).any(axis=2)
            rates[cell, held, state] * ~collides
        return actions.size

    return play


def as_arithmetic(on_threads):
    """About as long as a step, with no memory and no Python: all that a second core can give."""

    @numba.njit(parallel=on_threads)
    def step(sums):
        for world in numba.prange(len(sums)):
            a = b = c = d = sums[world]
            for n in range(700):
                a, b, c, d = (a ^ a >> 3) + n, (b ^ b >> 5) + n, (c ^ c >> 7) + n, (d ^ d >> 9) + n
            sums[world] = a + b + c + d

    def play():
        for _ in range(1000):
            step(sums)
        return 1000 * WORLDS * 20

    step(sums := np.arange(WORLDS))
    return play


def compare(ways):
    best = dict.fromkeys(ways, 0.0)
    for _ in range(5):
        for name, play in ways.items():
            began = time.perf_counter()
            best[name] = max(best[name], play() / (time.perf_counter() - began))
    for name, speed in best.items():
        print(f"| {name} | {speed / 1e6:.2f} million | {speed / best['parallel_env']:.0f} |")


if __name__ == "__main__":
    draw = partial(np.random.default_rng(1).integers, 1)
    hopping = draw(6, size=(1000, WORLDS, 20))
    compare(
        {
            "parallel_env": as_agents(GRAPH, hopping),
            "numpy loop": as_loop(GRAPH, hopping[:200]),
            "vector_env, one core": as_vector(GRAPH, hopping, 1),
            "vector_env, two cores": as_vector(GRAPH, hopping, 2),
            "arithmetic, one core": as_arithmetic(False),
            "arithmetic, two cores": as_arithmetic(True),
        }
    )
    settled = draw(4, size=(1, WORLDS, 8)).repeat(1000, axis=0)
    compare({"parallel_env": as_agents(RADIO, settled), "vector_env": as_vector(RADIO, settled, 1)})
