"""The kernel against theory. Figures of 802.11ax are written out here, and not taken from it."""

import math
import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from rigs import ROOT
from scipy.optimize import brentq

from coordinator.scenario.load import load_scenario
from physics.frames import site
from physics.frames.field import FrameField
from physics.frames.site import LONG, SHORT, USUAL, Effort

PAYLOAD = 8 * 1472
# The share of time that one access point's beacons take, with the wait before them.
BEACONS = (288 + 25) / 102_400


def field(positions, stations, plan=None, effort=LONG, channels=None, traffic=None, seed=1, **keys):
    scenario = {"topology": {"positions": positions}, "physical": {"stations": stations, **keys}}
    scenario |= {"seed": seed, "channels": channels or {}} | (
        {"traffic": traffic} if traffic else {}
    )
    found = FrameField(load_scenario(scenario).physical.coverage, effort)
    found.tune(dict(enumerate(plan or [1] * len(positions))))
    return found


def microseconds(packets, bits):
    return 44 + 13.6 * math.ceil((12352 * packets + 6) / bits)


@pytest.mark.parametrize(
    ("mcs", "bits", "packets", "ack"),
    [(0, 117, 3, 68), (2, 351, 11, 44), (7, 1170, 37, 32), (11, 1950, 42, 32)],
)
def test_a_lone_links_rate_follows_from_its_timing(mcs, bits, packets, ack):
    assert microseconds(packets, bits) <= 5484
    assert packets == 42 or microseconds(packets + 1, bits) > 5484
    cycle = 43 + 7.5 * 9 + microseconds(packets, bits) + 16 + ack
    expected = packets * PAYLOAD / cycle * (1 - BEACONS)
    found = field([[0, 0]], [[2, 0]], rate={"mcs": mcs})
    assert found.means[0] == pytest.approx(expected, rel=0.002)
    assert found.coverage.means[0, 0] == pytest.approx(expected, rel=1e-6)


# With more cells, packets expire in the queues, and windows then cease to double.
@pytest.mark.parametrize("cells", [2, 3, 5, 8])
@pytest.mark.parametrize(("keys", "doublings"), [({}, 2), ({"cw_max": 1023}, 6)])
def test_cells_that_all_hear_each_other_follow_bianchis_formula(cells, keys, doublings):
    def attempts(p):
        return 2 / (1 + 16 + 16 * p * sum((2 * p) ** stage for stage in range(doublings)))

    p = brentq(lambda p: 1 - (1 - attempts(p)) ** (cells - 1) - p, 0, 1)
    tau, data = attempts(p), microseconds(37, 1170)
    idle, one = (1 - tau) ** cells, cells * tau * (1 - tau) ** (cells - 1)
    # After a collision, a sender's next success is a request for its block ack, and not data.
    chance_of_data, overhead = 1 - p, 16 + 32 + 43
    all_requests = (1 - tau + tau * p) ** cells - idle - one * p
    time = 9 * idle + (1 - idle) * (data + overhead) - (one * p + all_requests) * (data - 32)
    expected = one * chance_of_data * 37 * PAYLOAD / time * (1 - cells * BEACONS)
    # Every station is as far from every access point, so no frame survives a collision.
    effort = LONG._replace(seconds=60)
    found = field([[0, 0]] * cells, [[3, 0]] * cells, rate={"mcs": 7}, effort=effort, **keys)
    assert found.means.sum() == pytest.approx(expected, rel=0.04)
    assert found.means.std() < 0.12 * found.means.mean()


def test_a_slow_and_a_fast_sender_with_frames_of_one_size_get_the_same():
    # Both fill 42 packets, at MCS 11 and MCS 9. They drown each other's stations when they collide.
    found = field([[0, 0], [0, 1]], [[8, 0], [13, 0]], effort=LONG._replace(seconds=120))
    fast, slow = found.coverage.means[:, 0]
    assert fast > 1.2 * slow
    # After a collision, the one whose frame ended first has a head start.
    assert 1 <= found.means[0] / found.means[1] < 1.1
    ratio = microseconds(42, 1560) / microseconds(42, 1950)
    each = found.airtime / found.means
    assert each[1] / each[0] == pytest.approx(ratio, rel=0.02)


def test_stations_are_served_in_turn_so_a_slow_one_takes_the_air_of_a_fast_one():
    found = field([[0, 0]], [[[2, 0], [45, 0], [900, 0]]])
    # At 45 m the SNR is 13.7 dB, which picks MCS 4. The third is out of reach.
    cycle = microseconds(42, 1950) + microseconds(22, 702) + 2 * (43 + 67.5 + 16 + 32)
    rates = [link.mbps for link in found.links(0)]
    assert rates == pytest.approx([42 * PAYLOAD / cycle, 22 * PAYLOAD / cycle], rel=0.03)


def test_an_idle_cell_frees_the_air_and_a_load_that_fits_is_delivered_exactly():
    places, stations = [[0, 0], [10, 0]], [[0, 2], [10, 2]]
    found = field(places, stations, traffic={"load": [0, 1000]})
    assert found.means.tolist() == pytest.approx([0, 128.6], rel=0.003)
    found = field(places, stations, traffic={"load": [20, 30], "uplink": [0, 4]})
    assert found.means.tolist() == [20, 34]
    assert all(found.capacity > 1.5 * found.means) and all(found.capacity < 129)


@pytest.mark.parametrize(
    ("network", "share"),
    [
        ({"duty": 0.4}, 0.6),
        ({"duty": 1}, 0),
        ({"kind": "wifi"}, 0.5),
        ({"kind": "wifi", "load": 0}, 1),
        ({"kind": "wifi", "channel": 2}, 1),
    ],
)
def test_an_outside_network_takes_its_duty_or_its_turns(network, share):
    found = field([[0, 0]], [[1, 0]], outside=[{"position": [0, 9], "channel": 1} | network])
    assert found.means[0] / 128.6 == pytest.approx(share, abs=0.03)


def test_senders_that_are_each_too_weak_hold_a_cell_together_only_by_ns3s_rule_for_energy():
    # Each arrives at -83.5 dBm.
    places = [[0, 0], [58, 0], [-58, 0]]
    stations = [[0, 1], [59, 0], [-59, 0]]
    assert field(places, stations, energy_dbm=-82).airtime[0] < 0.8
    assert field(places, stations).airtime[0] > 0.95


def test_channels_that_overlap_share_the_air_and_those_far_apart_do_not():
    keys = {"channels": {"wifi": [1, 2, 11]}, "path_loss": "free-space"}
    places, stations = [[0, 0], [20, 0]], [[0, 1], [20, 1]]
    assert field(places, stations, [1, 2], **keys).means.sum() < 1.1 * 128.6
    assert field(places, stations, [1, 3], **keys).means.sum() > 1.99 * 128.6


def test_two_pairs_that_shut_each_other_out_for_seconds_each_get_their_turn():
    square = [[0, 0], [45, 0], [45, 45], [0, 45]]
    for seed in range(8):
        stations = [[x + (x - 20) / 30, y + seed / 99] for x, y in square]
        assert field(square, stations, seed=seed).means.min() > 10


def scattered(cells, seed, effort):
    draw = random.Random(seed)
    places = [[draw.uniform(0, 30 * cells**0.5) for _ in "xy"] for _ in range(cells)]
    plan = [draw.randint(0, 3) for _ in places]
    return lambda plan=plan: field(places, [[x + 6, y] for x, y in places], plan, effort), plan


def test_an_answer_depends_on_the_plan_and_not_on_what_came_before_and_a_change_stays_near():
    make, plan = scattered(60, 1, Effort(0.25, 0.25, 6, 18, 10**6))
    moving, draw = make(), random.Random(2)
    for _ in range(30):
        before, cell = moving.means.copy(), draw.randrange(60)
        plan[cell] = draw.randint(0, 3)
        changed = moving.tune({cell: plan[cell]})
        assert {*np.flatnonzero(before != moving.means)} <= {*changed} and len(changed) < 40
    assert moving.means.tolist() == make(plan).means.tolist()
    assert moving.means.tolist() == make([c and c % 3 + 1 for c in plan]).means.tolist()


@pytest.mark.slow
def test_a_hundred_dense_cells_are_near_one_long_run_of_the_whole_network():
    whole = scattered(100, 3, Effort(1, 60, 1000, 1000, 10**6))[0]().means
    for effort in (USUAL, LONG):
        assert np.abs(scattered(100, 3, effort)[0]().means - whole).mean() < 0.1 * whole.mean()


def test_the_kernel_gives_the_same_uncompiled(monkeypatch):
    keys = {
        "traffic": {"load": [200, [3, 9]], "uplink": [0, 2]},
        "effort": SHORT._replace(seconds=0.25),
    }
    keys["outside"] = [{"position": [90, 9], "channel": 1, "duty": 0.2}]
    network = [[0, 0], [60, 0]], [[20, 0], [[45, 0], [63, 0]]]
    fast = field(*network, **keys)

    def uncompiled(kernel):
        records = ("settings", "nodes", "flows")
        return lambda air: kernel(
            air._replace(**{r: getattr(air, r).view(np.recarray) for r in records})
        )

    monkeypatch.setattr(site, "compiled", uncompiled)
    slow = field(*network, **keys)
    assert fast.means.all()
    assert (slow.capacity.tolist(), slow.airtime.tolist()) == (
        fast.capacity.tolist(),
        fast.airtime.tolist(),
    )


@pytest.mark.slow
def test_it_compiles_once_where_neither_the_package_nor_the_home_can_be_written():
    for package in ("physics", "wire"):
        shutil.copytree(ROOT / package, package, ignore=shutil.ignore_patterns("__pycache__"))
    # Permissions do not stop root, but a file in a folder's place does.
    for blocker in ("physics/__pycache__", "home"):
        Path(blocker).touch()
    Path("tmp").mkdir()
    script = """if True:
        import physics.compiled, physics.frames.kernel, smilenet
        smilenet.run("wifi-office", slots=1, policy="oracle", in_process=True)
        kernel = physics.compiled.compiled(physics.frames.kernel.simulate)
        print(sum(kernel.dispatcher.stats.cache_hits.values()))
    """
    env = os.environ | {
        "HOME": "home",
        "XDG_CACHE_HOME": "home",
        "TMPDIR": str(Path("tmp").resolve()),
    }
    hits = [
        subprocess.check_output([sys.executable, "-c", script], env=env, text=True) for _ in "12"
    ]
    assert hits == ["0\n", "1\n"]
