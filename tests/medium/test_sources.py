"""Sampled channels against exact values, and against a chain stepped slot by slot."""

import statistics

import numpy as np
import pytest
from scipy import stats

from coordinator.scenario.sections.channels.markov import RAYLEIGH
from medium.channels import stepping
from medium.channels.chains import Chain, stationary_law
from medium.channels.sources import BernoulliRates, GaussianRates, MarkovRates, TraceRates

LAW = np.array([6, 8, 9, 9, 8, 6]) / 46
RATES = np.arange(1, 7) / 3.5
# Not reversible, so that a transposed index would show.
CYCLIC = ((0.5, 0.5, 0.0), (0.0, 0.1, 0.9), (0.7, 0.0, 0.3))


def sources(matrix, rates, count):
    chain = Chain(matrix)
    return [MarkovRates(chain, rates, np.random.default_rng(seed)) for seed in range(count)]


def assert_moments(values, mean, variance):
    assert abs(statistics.fmean(values) - mean) < 4 * (variance / len(values)) ** 0.5
    assert statistics.variance(values) == pytest.approx(variance, rel=4 * (2 / len(values)) ** 0.5)


def test_the_rayleigh_chain_has_the_papers_law_and_eigenvalue():
    assert stationary_law(RAYLEIGH) == pytest.approx(LAW)
    assert sorted(np.linalg.eigvals(RAYLEIGH).real)[-2] == pytest.approx(0.78117, abs=1e-5)


@pytest.mark.parametrize("slots", [500, 5001, 9001, 10**9])
def test_long_sums_have_the_exact_mean_and_variance(slots):
    centered = RATES - 1
    fundamental = np.linalg.inv(np.eye(6) - np.array(RAYLEIGH) + LAW)
    variance = 2 * (LAW * centered) @ fundamental @ centered - LAW @ centered**2
    assert variance == pytest.approx(1.655, abs=1e-3)
    sums = [source.observe(0, slots)[0] for source in sources(RAYLEIGH, list(RATES), 800)]
    assert_moments(sums, slots, variance * slots)


def exact_law(matrix, state, slots):
    """The chance of each (visits to state 1, last state), by going through the slots."""
    law = np.zeros((slots + 1, len(matrix)))
    law[0, state] = 1
    for _ in range(slots):
        law = law @ np.array(matrix)
        law[:, 1] = np.roll(law[:, 1], 1)
    return law


@pytest.mark.parametrize(
    ("matrix", "slots"),
    [
        # By halving, with and without blocks that are drawn one by one.
        (CYCLIC, 7),
        (CYCLIC, 23),
        (((0.2, 0.8), (0.9, 0.1)), 37),
        # By renewals: brisk, sticky, and without memory.
        (((0.6, 0.4), (0.3, 0.7)), 40),
        (((0.99, 0.01), (0.03, 0.97)), 50),
        (((0.3, 0.7), (0.3, 0.7)), 32),
    ],
)
@pytest.mark.parametrize("state", [0, 1])
def test_a_long_stretch_has_the_exact_law_of_visits_and_last_state(
    matrix, slots, state, monkeypatch
):
    monkeypatch.setattr("medium.channels.chains.LONG_STRETCH", 1)
    monkeypatch.setattr("medium.channels.chains._LEVELS_STEPPED", 2 * (slots > 7))
    chain, rng, count = Chain(matrix), np.random.default_rng(1), 2500
    expected = count * exact_law(matrix, state, slots)
    found = np.zeros(expected.shape)
    for _ in range(count):
        visits, last = chain.walk(state, slots, rng)
        assert sum(visits) == slots
        found[visits[1], last] += 1
    common = expected > 5
    assert not found[expected == 0].any()
    both = ([*table[common], table[~common].sum()] for table in (found, expected))
    assert stats.chisquare(*both).pvalue > 0.001


@pytest.mark.parametrize(
    "matrix",
    [RAYLEIGH, CYCLIC, ((0.6, 0.4), (0.4, 0.6)), ((0.0, 1.0), (1.0, 0.0)), [[1 / 40] * 40] * 40],
)
@pytest.mark.parametrize("way", ["in Python", "by the kernel", "compiled"])
def test_every_way_of_stepping_takes_the_same_path(matrix, way, monkeypatch):
    monkeypatch.setattr(stepping.Stepper, "steps_taken", 0 if way == "in Python" else 10**9)
    monkeypatch.setattr("medium.channels.chains._LONG_WITH_TWO_STATES", 10**9)
    if way != "compiled":
        monkeypatch.setattr(stepping, "compiled", lambda kernel: way != "in Python" and kernel)
    chain, ends = Chain(matrix), np.cumsum(matrix, axis=1)
    for seed, slots in enumerate([1, 24, 255, 1000, 2047]):
        state = first = seed % len(matrix)
        visits = [0] * len(matrix)
        for draw in np.random.default_rng(seed).random(slots):
            state = int(np.argmax(draw < ends[state]))
            visits[state] += 1
        assert chain.walk(first, slots, np.random.default_rng(seed)) == (visits, state)


def test_batches_of_coin_tosses_leave_the_stream_as_single_tosses_would():
    chain, plain, slot = Chain(((0.7, 0.3), (0.7, 0.3))), np.random.default_rng(3), 0
    coin = BernoulliRates(chain, (0, 1, 0.3), np.random.default_rng(3))
    plain.random()
    for slots in [1] * 9 + [50] + [1] * 200 + [7, 1, 2] + [1] * 30:
        wanted = (plain.random() < 0.3) + (plain.binomial(slots - 1, 0.3) if slots > 1 else 0)
        assert coin.observe(slot, slots)[0] == wanted
        slot += slots
    assert coin.path(slot, 40)[0] == (plain.random(40) >= 0.7).tolist()


@pytest.mark.parametrize("gap", [1, 2, 5, 1000])
def test_a_chain_moves_on_while_nobody_looks(gap):
    counts = np.zeros((3, 3))
    for source in sources(CYCLIC, [0, 1, 2], 3000):
        counts[source.observe(0, 1)[1] - 1, source.observe(gap, 1)[1] - 1] += 1
    shares = counts / counts.sum(axis=1, keepdims=True)
    assert shares == pytest.approx(np.linalg.matrix_power(CYCLIC, gap), abs=0.06)


def test_hitting_times_are_exact_and_the_path_found_is_the_one_observed():
    steps_to_last = np.linalg.solve(np.eye(5) - np.array(RAYLEIGH)[:5, :5], np.ones(5))
    times = []
    for source in sources(RAYLEIGH, list(RATES), 3000):
        times.append(source.find(0, 6, 10_000))
        if times[-1] > 1:
            assert source.observe(0, times[-1] - 1)[1] != 6
        assert source.observe(times[-1] - 1, 1)[1] == 6
    assert abs(statistics.fmean(times) - (1 + LAW[:5] @ steps_to_last)) < 4 * stats.sem(times)


@pytest.mark.parametrize("slots", [1, 3, 10**6])
def test_independent_models_have_their_mean_and_variance(slots):
    rng, chain = np.random.default_rng(2), Chain(((0.7, 0.3), (0.7, 0.3)))
    coin, bell = BernoulliRates(chain, (1, 3, 0.3), rng), GaussianRates(5, 2, rng)
    for source, mean, variance in ((coin, 1.6, 4 * 0.21), (bell, 5, 4)):
        sums = [source.observe(at * slots, slots)[0] for at in range(3000)]
        assert_moments(sums, mean * slots, variance * slots)


@pytest.mark.parametrize(("start", "slots"), [(0, 1), (2, 1), (2, 2), (4, 11), (3, 3)])
def test_a_trace_repeats_from_its_top(start, slots):
    played = ([5.0, 1.0, 2.0] * 9)[start : start + slots]
    total, _, last = TraceRates([5.0, 1.0, 2.0]).observe(start, slots)
    assert (total, last) == (sum(played), played[-1])


def test_a_chains_draws_do_not_depend_on_what_the_process_ran_before(monkeypatch):
    def walks():
        chain, rng = Chain(RAYLEIGH), np.random.default_rng(1)
        return [chain.walk(0, slots, rng) for slots in (2000, 5000) * 4]

    monkeypatch.setattr(stepping, "_LOADING", 3000)
    monkeypatch.setattr(stepping.Stepper, "steps_taken", 0)
    assert walks() == walks()
