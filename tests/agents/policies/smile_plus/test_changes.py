"""smile-plus notices that a channel has changed."""

import random
import statistics

import msgpack
import numpy as np
import pytest
import references
from rigs import events, held, physical, run

from agents.policies.smile_plus.change_detector import ChangeDetector

PLUS = {"policy": "smile-plus", "slots": 10**5}
FADING = {"doppler_hz": 3, "states": 8}


@pytest.mark.parametrize("access", ["share", "collide", "interfere"])
@pytest.mark.parametrize("fading", ["none", FADING])
def test_it_leaves_a_channel_that_an_outside_network_moves_in_on(access, fading):
    old = {"position": [0, 6], "channel": 2, "duty": 0.2}
    scenario = physical([[0, 0]], None, {"count": 2}, access=access, fading=fading, outside=[old])
    assert held(run(scenario | PLUS, slots=90_000)) == [1]
    moved = [{"at": 90_000, "outside": [old, old | {"channel": 1, "duty": 0.6}]}]
    result = run(scenario | PLUS | {"events": moved}, out="run")
    assert held(result) == [2]
    (noticed,) = events(result.folder, 1, "smile_noticed")
    assert noticed["slot"] > 90_000 and noticed["after"] < 0.6 * noticed["before"]


@pytest.mark.slow
def test_watching_costs_little_where_nothing_changes():
    def regret(notice):
        policy = {"name": "smile-plus", "notice": notice}
        return sum(run("paper-5x3", policy=policy, seed=seed).cell_regret for seed in range(6))

    assert regret(True) < 1.5 * regret(False)


@pytest.mark.parametrize(("stay", "most"), [(0.5, 0), (0.95, 0), (0.9998, 6)])
def test_a_steady_chain_raises_no_alarm_and_a_very_slow_one_few(stay, most):
    rng, changes, state, alarms, slots = random.Random(1), ChangeDetector(), 0, 0, 0
    while slots < 500_000:
        matrix = [[stay, 1 - stay], [1 - stay, stay]]
        path = references.step_chain(matrix, state, changes.wanted, rng)
        alarms += changes.add(len(path), sum(path)) is not None
        state, slots = path[-1], slots + len(path)
    assert alarms <= most


def differs(averages, span):
    """The guide's rule, worked out afresh from the averages of equal blocks."""
    past = averages[: -3 * span]
    if len(past) < max(16, 7 * span):
        return False
    recent = [statistics.fmean(averages[-2 * span :][at : at + span]) for at in (0, span)]
    mean, groups = statistics.fmean(past), np.convolve(past, np.ones(span) / span, "valid")
    gap = max(min(recent) - mean, mean - max(recent))
    deviation = np.sqrt(np.sum((groups - mean) ** 2) / (len(groups) - span))
    return gap > 0.08 * max(mean, *recent) and gap > 5 * deviation


def test_alarms_follow_the_rule_and_none_comes_sooner_than_was_promised():
    rng, alarms, promises = random.Random(1), {1: 0, 4: 0}, []
    for _ in range(150):
        detector, averages, size, quiet = ChangeDetector(), [], 64, 0
        noise, step = rng.choice([0, 0.02, 0.1]), rng.uniform(-0.6, 0.6)
        change = rng.randrange(10, 140)
        for block in range(160):
            promises.append(detector.blocks_to_alarm)
            quiet = max(quiet, promises[-1]) - 1
            averages.append(rng.gauss(1 + step * (block >= change), noise))
            assert detector.wanted == size
            since = detector.add(size, size * averages[-1])
            if span := next((span for span in alarms if differs(averages, span)), None):
                assert since == (span * size, pytest.approx(size * sum(averages[-span:])))
                assert quiet == 0
                alarms[span] += 1
                break
            assert since is None
            if len(averages) == 64:
                averages, size = np.reshape(averages, (32, 2)).mean(axis=1).tolist(), 2 * size
    assert min(alarms.values()) > 10 and promises.count(1) < len(promises) / 20


@pytest.mark.parametrize("radio", [{}, {"clock": {"drift_ppm": 0}}])
def test_a_cell_notices_as_soon_as_one_that_woke_after_every_block(radio, monkeypatch):
    scenario = {
        "slots": 150_000,
        "topology": {"cells": 1},
        "channels": {"means": [80, 50]},
        "radio": radio,
        "events": [{"at": 100_000, "channels": {"means": [20, 50]}}],
    }

    def outcome(name, seed):
        result = run(scenario, policy="smile-plus", seed=seed, out=f"{name}-{seed}")
        rows = msgpack.Unpacker()
        rows.feed(min(result.folder.glob("transcripts/*")).read_bytes())
        return events(result.folder, 1, "smile_noticed", "commit"), len(list(rows))

    usual = [outcome("usual", seed) for seed in range(3)]
    monkeypatch.setattr(ChangeDetector, "blocks_to_alarm", 1)
    for seed, (ours, fewer) in enumerate(usual):
        theirs, more = outcome("wakeful", seed)
        assert ours == theirs and fewer < 0.8 * more
        assert [line["channel"] for line in ours if line["event"] == "smile_noticed"] == [1]
