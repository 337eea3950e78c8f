"""Under `frames`, a cell earns what it sent, and a burst takes the air while it lasts."""

import math
from itertools import product
from statistics import fmean

import pytest
from rigs import access_points, play_on, run

from coordinator.scenario.load import load_scenario
from physics.frames.field import FrameField
from physics.frames.site import LONG

# What a lone cell delivers on 20 MHz.
TOP = 128.6


def bursty(positions, load, duty=0.25, seconds=400, **traffic):
    traffic |= {"load": load, "arrivals": "on-off", "duty": duty, "burst": 100}
    scenario = access_points(positions, [36], seconds, radio={}, traffic=traffic)
    return scenario | {"policy": {"name": "fixed", "channels": [36] * len(positions)}}


def throughputs(result):
    return [cell["throughput"] for cell in result.summary["cell_traffic"].values()]


async def measures(radio):
    return [await radio.measure(1, 5) for _ in range(3000)]


@pytest.mark.parametrize("arrivals", [{}, {"arrivals": "on-off", "duty": 0.25}])
@pytest.mark.parametrize("fading", ["none", {"doppler_hz": 5}])
def test_a_cell_earns_just_the_packets_that_it_delivered(arrivals, fading):
    scenario = bursty([[0, 0], [9, 0]], 30, seconds=100) | {"traffic": {"load": 30} | arrivals}
    scenario["physical"]["fading"] = fading
    summary = run(scenario).summary
    # Each cell may be in the middle of a packet.
    assert summary["mean_sum_rate"] == pytest.approx(summary["throughput"], abs=2 * 1.2 / 10_000)


def test_it_earns_nothing_between_bursts_and_their_rate_during_them():
    counted = play_on(bursty([[0, 0]], 10), [measures])[0]["1"]
    idle = fmean(one.rate == one.airtime == 0 for one in counted)
    full = fmean(abs(one.rate - 40) < 0.5 for one in counted)
    assert (idle, full) == pytest.approx((0.75, 0.25), abs=0.09)


def test_a_survey_finds_the_air_busy_during_a_burst_and_free_between():
    async def listens(radio):
        return [(await radio.survey(1, 5)).busy for _ in range(3000)]

    found = play_on(bursty([[0, 0], [9, 0]], [16, 0]), [measures, listens])[0]
    assert found["2"] == pytest.approx([one.airtime for one in found["1"]], abs=1e-5)
    assert (min(found["2"]), max(found["2"])) == pytest.approx((0, 64 / TOP), abs=0.03)


def test_a_busy_cell_loses_the_air_that_a_burst_takes_and_senses_it():
    scenario = bursty([[0, 0], [3, 0]], [10, 1000], buffer=10**9)
    found = play_on(scenario, [measures, measures])[0]
    both = [pair for pair in zip(found["1"], found["2"], strict=True) if pair[1].queue > 5000]
    quiet = [busy for light, busy in both if light.rate == 0]
    shared = [busy for light, busy in both if abs(light.rate - 40) < 0.5]
    assert fmean(one.rate for one in quiet) == pytest.approx(TOP, rel=0.01)
    # A steady load is played frame by frame, and not by pairs.
    beside_steady = run(scenario | {"traffic": {"load": [40, 1000]}}).cell_rates["2"]
    assert fmean(one.rate for one in shared) == pytest.approx(beside_steady, rel=0.05)
    assert fmean(one.busy for one in quiet) < 0.01 < 0.25 < fmean(one.busy for one in shared) < 0.4


def test_queues_that_outlast_their_bursts_cannot_send_more_than_the_channel_carries():
    result = run(bursty([[0, 0], [2, 0], [0, 1]], 100, duty=0.1, buffer=10**9))
    assert 0.85 * TOP < sum(throughputs(result)) < TOP


@pytest.mark.parametrize(
    "positions", [[[0, 0], [4, 0], [2, 3]], [[0, 0], [35, 0], [70, 0]], [[0, 0], [9, 0], [300, 0]]]
)
def test_bursts_that_overlap_give_what_playing_each_set_of_senders_does(positions):
    duty = 0.4
    scenario = bursty(positions, duty * 200, duty, seconds=3000, buffer=200)
    saturated = {key: value for key, value in scenario.items() if key != "traffic"}
    field, expected = FrameField(load_scenario(saturated).physical.coverage, LONG), 0
    for plan in product((0, 1), repeat=3):
        field.tune(dict(enumerate(plan)))
        expected += field.means * math.prod(duty if is_on else 1 - duty for is_on in plan)
    assert throughputs(run(scenario)) == pytest.approx(expected, rel=0.12)


def test_bursts_on_channels_of_their_own_lose_less_than_on_one():
    scenario = bursty([[0, 0], [5, 0]], 30, buffer=500) | {"channels": {"wifi": [36, 44]}}
    apart = run(scenario, policy={"name": "fixed", "channels": [36, 44]}).summary
    assert apart["dropped"] == 0 and run(scenario).summary["dropped"] > 0.05 * apart["arrived"]
