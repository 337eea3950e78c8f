import csv
import math
import random
from collections import deque
from fractions import Fraction
from itertools import chain, repeat
from pathlib import Path

import numpy as np
import pytest
from rigs import constant, invoke, mistakes, physical, play, run

import smilenet
from medium.traffic.arrivals import Arrivals
from medium.traffic.queues import Queues
from wire.messages.traffic import Traffic


def lone(rate, slots, **traffic):
    return constant([[rate]], [], "oracle", slots, traffic=traffic)


@pytest.mark.parametrize(("load", "error"), [(0.5, 0.01), (0.8, 0.04)])
def test_poisson_arrivals_with_one_packet_served_in_a_slot(load, error):
    found = run(lone(1, 500_000, load=load)).summary
    wait = (2 - load) / (2 * (1 - load))
    assert found["mean_delay"] == pytest.approx(wait, rel=error)
    assert found["mean_queue"] == pytest.approx(load * wait, rel=error)
    assert found["throughput"] == pytest.approx(load, rel=0.01) and found["dropped"] == 0


def test_geo_geo_1():
    # A source that is on for 30% of the slots, without memory, and then sends one packet.
    p, s = 0.3, 0.5
    scenario = lone(1, 10**6, load=p, arrivals="on-off", duty=p, burst=1 / (1 - p))
    found = run(scenario | {"channels": {"model": "bernoulli", "success": [s]}}).summary
    assert found["mean_delay"] == pytest.approx((1 - p) / (s - p), rel=0.02)
    assert found["mean_queue"] == pytest.approx(p * (1 - p) / (s - p), rel=0.02)
    # The delay is geometric, and its percentile lies near a whole number.
    assert abs(found["p95_delay"] - 0.5 - math.log(0.05) / math.log((1 - s) / (1 - p))) < 1


def test_an_overloaded_queue_fills_and_obeys_littles_law():
    result = run(lone(3, 100_000, load=6, packet=2, buffer=300))
    found = result.summary
    assert found["throughput"] == pytest.approx(3, rel=1e-3)
    assert found["dropped"] == pytest.approx(150_000, rel=0.02)
    assert found["mean_delay"] == pytest.approx(200, rel=0.01)
    admitted = (found["arrived"] - found["dropped"]) / 100_000
    assert found["mean_queue"] == pytest.approx(admitted * found["mean_delay"], rel=3e-3)
    assert "delivered under 95%" in result.warnings[0]


@pytest.mark.parametrize("seed", range(20))
def test_against_a_queue_of_single_packets(seed, monkeypatch):
    rng = random.Random(seed)
    buffer, comes = rng.randint(1, 30), [rng.choice([0, 0, 1, 2, 7]) for _ in range(400)]
    rates = [rng.choice([0, 1, 2, 5, 30]) for _ in comes]
    monkeypatch.setattr("medium.traffic.queues._LONGEST", block := rng.choice([7, 100, 1000]))
    coming = chain(comes, repeat(0))
    monkeypatch.setattr(Arrivals, "take", lambda _, slots: np.fromiter(coming, np.int64, slots))
    queues = Queues(Traffic("poisson", (1,), 4, buffer, 0.5, 9), ["a"], 1)
    queues.switch(0, 0, True)
    waiting, delays, dropped, held = deque(), [], 0, 0
    for slot, (rate, come) in enumerate(zip(rates, comes, strict=True)):
        left = Fraction(rate, 4)
        while waiting and left:
            spent = min(left, waiting[0][1])
            left, waiting[0][1] = left - spent, waiting[0][1] - spent
            if not waiting[0][1]:
                delays.append(slot - waiting.popleft()[0])
        dropped += max(0, len(waiting) + come - buffer)
        waiting += [[slot, 1] for _ in range(min(come, buffer - len(waiting)))]
        held += len(waiting)
        queues.rates(0, slot)[0] = rate
        if rng.random() < 0.5:
            assert queues.length(0, slot + 1) == len(waiting)
        if (slot + 1) % block == 0:
            queues.next_block()
    p95 = sorted(delays)[math.ceil(len(delays) * 19 / 20) - 1]
    counts = sum(comes), len(delays), dropped, sum(delays), held, p95
    assert queues.totals(len(comes)) == ((counts,), p95)


def test_a_policy_sees_its_own_queue_and_a_collision_sends_nothing():
    async def script(radio):
        waited = await radio.listen(1000)
        collided = await radio.transmit(1, 1000)
        await radio.transmit(int(radio.name), 1000)
        return waited.queue, collided.queue, radio.queue

    seen = play([script] * 2, [[9, 9]] * 2, [[1, 2]], slots=4000, traffic={"load": [2, 0]})
    assert seen["1"][:2] == pytest.approx((2000, 4000), rel=0.1) and seen["1"][2] < 10
    assert seen["2"] == (0, 0, 0)


def test_a_cell_that_is_off_gets_no_packets_and_loses_its_queue():
    events = [{"at": 1000, "crash": 1}, {"at": 9000, "restart": 1}]
    found = run(lone(0, 10_000, load=2) | {"events": events}).summary
    assert (found["dropped"], found["queued"]) == pytest.approx((2000, 2000), rel=0.1)
    assert found["mean_delay"] is found["p95_delay"] is None and found["throughput"] == 0


def test_cells_that_share_serve_their_queues_at_their_shared_rates():
    scenario = physical([[0, 0], [5, 0]], access="frames")
    result = run(scenario | {"slots": 20_000, "traffic": {"load": [10, 500]}})
    light, heavy = result.summary["cell_traffic"].values()
    assert light["arrived"] == pytest.approx(10e6 * 200 / 12_000, rel=0.01)
    assert light["throughput"] == pytest.approx(10, rel=0.01) and light["mean_delay"] < 1.01
    assert heavy["throughput"] == pytest.approx(result.cell_rates["2"], rel=0.02)


@pytest.mark.slow
def test_arrivals_are_the_same_for_every_policy_and_the_run_for_every_launch():
    options = {"slots": 20_000, "policy": "smile-plus"}
    first = run("paper-fig14", **options)
    assert smilenet.run("paper-fig14", **options).digest == first.digest
    words = "--slots", 20_000, "--policy", "smile-plus", "--pace", 1e5, "--in-process"
    assert first.digest in invoke("run", "paper-fig14", "--no-report", *words).stdout
    other = run("paper-fig14", slots=20_000, policy="oracle").summary
    assert other["arrived"] == first.summary["arrived"]
    assert other["throughput"] == pytest.approx(0.9 * 568, rel=0.01)


@pytest.mark.slow
def test_a_sweep_has_delays_only_where_there_is_traffic():
    words = "--policy oracle,random --seeds 2 --slots 300 --format svg --out s".split()  # noqa: SIM905
    assert "mean delay" in invoke("sweep", "paper-fig14", "paper-3x5", *words).stdout
    with open("s/differences.csv") as file:
        rows = {(row["scenario"], row["measure"]): row for row in csv.DictReader(file)}
    assert float(rows["paper-fig14", "mean_delay"]["mean"]) > 0
    assert ("paper-3x5", "mean_delay") not in rows and ("paper-3x5", "share_of_best") in rows
    assert [path.name for path in Path("s/figures").glob("*delay*")] == [
        "paper-fig14-mean-delay.svg"
    ]


@pytest.mark.parametrize(
    ("traffic", "said"),
    [
        (None, "traffic.load: this key is required"),
        ({"load": -1}, "traffic.load: must be from 0"),
        ({"load": [1, 2]}, "has 2 entries, but there are 1 cells"),
        ({"load": 1, "arrivals": "poison"}, "did you mean 'poisson'"),
        ({"load": 1, "duty": 0.3}, "traffic.duty: has no meaning without"),
        ({"load": 1, "arrivals": "on-off", "duty": 0.9, "burst": 2}, "a burst of 9 or more"),
        ({"load": 1e20}, "give a larger `packet`"),
        ({"load": 1, "buffer": 0}, "traffic.buffer"),
    ],
)
def test_mistakes(traffic, said):
    assert said in mistakes(constant([[1]], [], traffic=traffic))


def test_a_buffer_that_one_slot_overfills_is_warned_of():
    assert "however fast the channel is" in run(lone(1e7, 10, load=1e6)).warnings[0]
