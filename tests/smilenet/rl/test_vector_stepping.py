"""A world's draws follow its seed alone, on any threads, compiled or not."""

import os

import numpy as np
import pytest
from vector_rigs import DRAWN, FADING_RADIO, alone, sticky

import smilenet
from smilenet.rl.worlds import threads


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
