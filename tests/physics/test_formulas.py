"""Expected values are those of ns-3's own tests, of the standards' tables, or closed forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.special import j0

from physics import fading
from physics.airtime import solve_chain
from physics.path_loss import loss_between
from physics.rates import noise_dbm, rate_at
from physics.units import linear
from physics.wifi_channels import CENTERS, CENTERS_6_GHZ, overlap
from wire.messages.physical import PathLoss, Rate

HOME, FIRM = PathLoss("tgax-residential", wall_m=10), PathLoss("tgax-enterprise", wall_m=15)
STREET, OFFICE = PathLoss("urban-microcell"), PathLoss("indoor-office")
IN_SIGHT = {"line_of_sight": True}


@pytest.mark.parametrize(
    ("model", "ghz", "heights", "losses"),
    [
        (PathLoss("free-space"), 2.398339664, (0, 0), {100: 80.0460, 500: 94.0254}),
        (PathLoss(), 5.18, (0, 0), {0: 46.6777, 0.5: 46.6777, 10: 76.6777, 50: 97.6468}),
        (PathLoss(loss_at_1m_db=40.045997, given_ghz=5), 5, (0, 0), {20: 79.0769, 80: 97.1387}),
        (HOME, 2.4, (0, 0), {5: 54.0294}),
        (HOME, 5, (0, 0), {10: 75.9406}),
        # 20 m in all, through two walls and two floors.
        (HOME._replace(wall_m=9, has_floors=True), 5, (1, 7), {364**0.5: 125.0003}),
        (FIRM, 5, (0, 0), {5: 60.4046, 30: 97.1244}),
        (STREET._replace(**IN_SIGHT), 5, (10, 1.5), {10: 69.8591, 100: 88.4122, 1000: 119.3057}),
        (STREET, 5, (10, 1.5), {10: 76.7563, 100: 107.9432, 1000: 143.1886}),
        (OFFICE._replace(**IN_SIGHT), 5, (3, 1.5), {1: 50.8072, 10: 63.7630, 100: 80.9802}),
        (OFFICE, 5, (3, 1.5), {1: 50.8072, 10: 73.1894, 100: 111.3062}),
    ],
)
def test_path_loss_either_way(model, ghz, heights, losses):
    one = np.array([[0, 0, heights[0]]] * len(losses), float)
    other = np.array([[ground, 0, heights[1]] for ground in losses], float)
    for ends in ((one, other), (other, one)):
        assert loss_between(model, ghz, *ends) == approx([*losses.values()], abs=1e-4)


def test_noise_and_rates():
    assert noise_dbm(20, 7) == approx(-93.965, abs=1e-3)
    rates = [8.60, 17.21, 25.81, 34.41, 51.62, 68.82, 77.43, 86.03, 103.24, 114.71, 129.04, 143.38]
    needed = np.array([-82, -79, -77, -74, -70, -66, -65, -64, -59, -57, -54, -52]) + 86
    assert rate_at(Rate(), linear(needed + 0.01)) == approx(rates, abs=0.005)
    assert rate_at(Rate(), linear(needed - 0.01)) == approx([0, *rates[:-1]], abs=0.005)
    assert rate_at(Rate(mcs=7), linear([21.9, 22.1, 60])) == approx([0, 86.03, 86.03], abs=0.005)
    shannon = rate_at(Rate("shannon", bandwidth_mhz=1), linear([-10.1, 0, 10, 25]))
    assert shannon == approx([0, 0.6, 2.0757, 4.4], abs=1e-4)


def test_slow_and_fast_fading():
    assert fading.thresholds(4) == approx([0, 0.28768, 0.69315, 1.38629], abs=1e-5)
    assert fading.mean_gains(4) == approx([0.13695, 0.47675, 1, 2.38629], abs=1e-5)
    slow = fading.rayleigh_chain(4, 0.01)
    assert np.diag(slow, 1) == approx([0.04033, 0.04174, 0.02951], abs=1e-5)
    assert fading.rayleigh_chain(4, 0.2)[0] == approx([0.3598, 0.2991, 0.2251, 0.1160], abs=1e-4)
    assert np.abs(fading.rayleigh_chain(4, 1) - 0.25).max() < 0.024


@given(st.integers(2, 32), st.floats(-9, 6))
def test_fading_is_a_chain_with_equally_likely_states_at_any_slot_length(states, exponent):
    matrix = fading.rayleigh_chain(states, 10**exponent)
    assert matrix.min() >= 0 and np.diag(matrix, 1).min() > 0
    assert matrix.sum(axis=0) == approx(1) and matrix.sum(axis=1) == approx(1)


@pytest.mark.parametrize("cycles", [0.005, 0.017, 0.018, 0.1, 0.7])
def test_fading_moves_as_two_correlated_gaussian_draws_do(cycles):
    first, noise = np.random.default_rng(1).normal(size=(2, 2, 400_000)) / 2**0.5
    kept = j0(2 * np.pi * cycles)
    gains = [
        (parts**2).sum(axis=0) for parts in (first, kept * first + (1 - kept**2) ** 0.5 * noise)
    ]
    counts = np.histogram2d(*(1 - np.exp(-gain) for gain in gains), 8, [[0, 1]] * 2)[0]
    assert fading.rayleigh_chain(8, cycles) == approx(counts / 50_000, abs=0.01)


def test_bursts_have_their_duty_and_their_length():
    (_, starts), (ends, _) = fading.burst_chain(0.4, 1000)
    assert starts / (starts + ends) == approx(0.4)
    assert 1 / ends == approx(1000, rel=0.001)
    assert fading.burst_chain(0.4, 0.001) == approx(np.array([[0.6, 0.4]] * 2))


def test_channels_and_their_overlap():
    assert [CENTERS[n] for n in (1, 13, 14, 36, 177)] == [2412, 2472, 2484, 5180, 5885]
    assert [CENTERS_6_GHZ[n] for n in (1, 2, 233)] == [5955, 5935, 7115]
    shares = [overlap(CENTERS[1], CENTERS[other]) for other in (1, 2, 3, 4, 5, 6, 11, 36)]
    assert shares[:4] == approx([1, 0.770, 0.504, 0.238], abs=6e-4)
    assert shares[4:] == approx([0.0046, 0.0010, 0, 0], abs=6e-5)
    assert overlap(CENTERS[36], CENTERS[40]) == 0


@pytest.mark.parametrize("rho", [1, 10])
def test_airtimes_on_a_graph_are_those_of_ideal_csma(rho):
    def shares(count, edges):
        powers = [[2.0 * ({a, b} in edges) for b in range(count)] for a in range(count)]
        return solve_chain(powers, np.full(count, rho), 100)

    ends, middle = np.array([rho + rho**2, rho]) / (1 + 3 * rho + rho**2)
    assert shares(2, [{0, 1}]) == approx(rho / (1 + 2 * rho))
    assert shares(3, [{0, 1}, {1, 2}]) == approx([ends, middle, ends])
    assert shares(3, [{0, 1}, {1, 2}, {0, 2}]) == approx(rho / (1 + 3 * rho))
    ring = shares(5, [{cell, (cell + 1) % 5} for cell in range(5)])
    assert ring == approx((rho + 2 * rho**2) / (1 + 5 * rho + 5 * rho**2))
