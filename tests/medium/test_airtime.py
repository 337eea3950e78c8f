"""What cells get on a physical radio. Expected values are worked out by hand in each test."""

import math

import pytest
from pytest import approx
from rigs import held, physical, run

import smilenet
from agents.policies.allocation.guest import Guest

LONE = 0.915 * 234 * 5 / 13.6
# With rho 10, relative to a lone cell's 10/11.
PAIR, END, MIDDLE = 11 / 21, 121 / 131, 11 / 131
NOISE_MW = 10 ** (-9.3965)


def rates(scenario, **options):
    result = run(scenario, **options)
    return list(result.cell_rates.values())


def milliwatts(meters, dbm=16.0206):
    return 10 ** ((dbm - 46.6777) / 10) / meters**3


def shannon(sinr):
    return 20 * min(4.4, 0.6 * math.log2(1 + sinr))


@pytest.mark.parametrize(
    ("xs", "shares"),
    [
        ([0, 51.4], [PAIR] * 2),
        ([0, 51.5], [1, 1]),
        ([0, 40, 80], [END, MIDDLE, END]),
        ([n / 10 for n in range(20)], [11 / 201] * 20),
    ],
)
def test_cells_that_hear_each_other_take_turns(xs, shares):
    result = run(physical([[x, 0] for x in xs]))
    assert list(result.cell_rates.values()) == approx([LONE * s for s in shares], rel=1e-5)
    assert result.mean_sum_rate == approx(LONE * sum(shares), rel=1e-5)
    assert (result.collisions, result.colliding) == (0, [])


def test_a_crowd_in_one_spot_gets_no_more_than_the_channel_carries():
    assert sum(rates(physical([[0, 0]] * 150))) == approx(LONE * 150 * 11 / 1501, rel=0.02)


def test_two_senders_that_are_each_too_weak_silence_a_third_together():
    ends, middle, _ = rates(physical([[0, 0], [58, 0], [116, 0]]))
    assert ends == approx(LONE) and middle < 0.7 * LONE


def test_under_collide_only_the_graph_counts():
    scenario = physical([[0, 0], [30, 0], [90, 0]], access="collide")
    assert rates(scenario) == approx([0, 0, LONE])
    assert run(scenario).colliding == ["1", "2"]


def test_under_interfere_all_send_and_sinr_decides():
    keys = {"stations": [[10, 0], [45, 0]], "rate": "shannon", "access": "interfere"}
    keys["path_loss"] = {"loss_at_1m_db": 46.6777}
    wanted = [milliwatts(10), milliwatts(5)]
    others = [milliwatts(30), milliwatts(45)]
    for plan, overlap in (([1, 1], 1), ([1, 3], 0.504), ([1, 11], 0)):
        scenario = physical([[0, 0], [40, 0]], plan, {"wifi": [1, 3, 11]}, **keys)
        sinrs = [w / (NOISE_MW + overlap * o) for w, o in zip(wanted, others, strict=True)]
        assert rates(scenario) == approx([*map(shannon, sinrs)], rel=1e-3)


def test_a_hidden_sender_interferes_for_as_long_as_it_has_the_air():
    stations = [[20, 0], [70, 2], [100, 2]]
    scenario = physical([[0, 0], [70, 0], [100, 0]], stations=stations, rate="shannon")
    unwanted = NOISE_MW + PAIR * (milliwatts(50) + milliwatts(80))
    assert rates(scenario)[0] == approx(shannon(milliwatts(20) / unwanted), rel=1e-3)


def test_overlapping_channels_are_shared_and_distant_ones_are_not():
    for other, share in ((2, PAIR), (6, 1)):
        scenario = physical([[0, 0], [10, 0]], [1, other], {"wifi": [1, 2, 6]})
        assert rates(scenario) == approx([LONE * share] * 2, rel=1e-5)
        assert run(scenario).summary["shares_with"].get("1") == (["2"] if share < 1 else None)


@pytest.mark.parametrize("access", ["share", "collide"])
def test_a_cell_waits_for_the_outside_networks_that_it_hears(access):
    outside = [
        {"position": [10, 0], "channel": 1, "duty": 0.4},
        {"position": [20, 0], "channel": 1, "duty": 0.25},
        {"position": [10, 0], "channel": 2, "duty": 1},
        {"position": [10, 0], "channel": 3, "duty": 0},
    ]
    found = [rates(physical([[0, 0]], [c], outside=outside, access=access))[0] for c in (1, 2, 3)]
    assert found == approx([LONE * 0.6 * 0.75, 0, LONE])


def test_the_strongest_hidden_network_bursts_and_the_rest_count_by_their_duty():
    outside = [{"position": [x, 0], "channel": 1, "duty": d} for x, d in ((90, 0.3), (120, 0.5))]
    scenario = physical([[0, 0]], stations=[[25, 0]], outside=outside, rate="shannon")
    steady = NOISE_MW + 0.5 * milliwatts(95, 20)
    off, on = (shannon(milliwatts(25) / (steady + more)) for more in (0, milliwatts(65, 20)))
    assert rates(scenario) == approx([0.7 * off + 0.3 * on], rel=1e-4)


def test_fading_at_one_mcs_gives_the_share_of_states_that_are_strong_enough():
    # The mean SNR is 24.3 dB, so MCS 7 needs a gain of 0.59: the upper two of four states.
    fading = {"doppler_hz": 5, "states": 4}
    assert rates(physical([[0, 0]], stations=[[20, 0]], fading=fading)) == approx([LONE / 2])


@pytest.mark.slow
@pytest.mark.parametrize("access", ["share", "interfere", "collide"])
@pytest.mark.parametrize("policy", ["fixed", "random"])
def test_the_sampled_rates_of_a_long_run_agree_with_the_true_means(access, policy):
    outside = [{"position": [x, 30], "channel": c} for x, c in ((0, 1), (150, 1), (60, 2))]
    keys = {"stations": None, "station_m": 15, "rate": None, "fading": {"doppler_hz": 8}}
    places = [[0, 0], [40, 0], [80, 0], [140, 0]]
    scenario = physical(places, [1, 1, 2, 1], outside=outside, access=access, **keys)
    scenario |= {"slots": 10**9, "events": [{"at": 4 * 10**8, "move": {"2": [100, 0]}}]}
    if policy == "random":
        scenario["policy"] = {"name": "random", "dwell": 7_000_001}
    result = run(scenario)
    slots = [0, *(row.slot for row in result.metrics)]
    true = sum(r.sum_rate * (r.slot - s) for r, s in zip(result.metrics, slots, strict=False))
    assert result.mean_sum_rate == approx(true / 10**9, rel=5e-4)


def test_a_move_a_power_and_the_outside_each_take_effect_at_their_slot():
    scenario = physical([[0, 0], [30, 0]])
    jammer = {"position": [0, 5], "channel": 1, "duty": 1}
    scenario["events"] = [
        {"at": 100, "move": {"2": [500, 0]}},
        {"at": 300, "outside": [jammer]},
        {"at": 400, "outside": []},
        {"at": 600, "tx_dbm": {"1": -40}},
        {"at": 700, "tx_dbm": 16, "move_station": {"2": [900, 0]}},
        {"at": 900, "leave": 1},
    ]
    result = run(scenario)
    cells = 100 * 2 * PAIR + 200 * 2 + 100 + 200 * 2 + 100 + 200
    assert result.mean_sum_rate == approx(LONE * cells / 1000, rel=1e-5)
    assert sum("out of reach" in warning for warning in result.warnings) == 2


@pytest.mark.parametrize("senses", [True, False])
def test_a_cell_is_told_what_it_got_and_how_busy_the_channel_was(senses):
    seen = {}

    class Probe(smilenet.Policy):
        async def run(self):
            if self.radio.name == "2":
                await self.radio.listen(40)
                await self.radio.transmit(1, 60)
            else:
                seen["first"] = await self.radio.transmit(1, 500, wake=["collision", "shared"])
                seen["rest"] = await self.radio.transmit(1, 100, wake=["collision"])

    run(physical([[0, 0], [30, 0]]) | {"policy": Probe, "radio": {"sense_collided": senses}})
    first, rest = seen["first"], seen["rest"]
    assert (first.ended, first.slots, first.shared) == ("shared", 41, 1)
    assert (rest.slots, rest.shared, rest.collided, rest.samples) == (
        100,
        59,
        0,
        100 if senses else 41,
    )
    assert rest.earned == approx(LONE * (41 + 59 * PAIR), rel=1e-5)
    assert rest.busy == approx(59 * (1 - PAIR), rel=1e-5)
    assert rest.total == approx(LONE * rest.samples)


def test_a_slot_policy_observes_the_rate_that_it_got():
    observed = set()

    class Stays(smilenet.SlotPolicy):
        def choose(self):
            return 1

        def observe(self, channel, rate, collided):
            observed.add((round(rate, 2), collided))

    run(physical([[0, 0], [30, 0]]) | {"policy": Stays})
    assert observed == {(round(LONE * PAIR, 2), False)}


@pytest.mark.slow
@pytest.mark.parametrize(
    "policy", ["smile", {"name": "smile", "allocation": "messages"}, "smile-plus"]
)
@pytest.mark.parametrize("access", ["share", "interfere"])
def test_cells_without_a_channel_spread_over_those_of_their_neighbors(policy, access):
    ring = [[8 * math.cos(n * math.tau / 6), 8 * math.sin(n * math.tau / 6)] for n in range(6)]
    scenario = physical(ring, access=access, rate="shannon") | {"slots": 10**6, "policy": policy}
    results = [run(scenario, seed=seed) for seed in range(3)]
    assert all(None not in held(result) and result.is_stable for result in results)
    # Turns are the same on any channel, but interference also depends on who is nearest.
    most = 2 if access == "share" else 3
    assert sum(max(map(held(result).count, (1, 2, 3))) <= most for result in results) >= 2


def test_a_guest_does_not_starve_a_neighbor_that_already_shares():
    class Visitor(smilenet.Policy):
        async def run(self):
            channel = {"1": 1, "2": 1, "4": 2}.get(self.radio.name)
            if not channel:
                await (guest := Guest(self.radio)).choose({1: LONE, 2: LONE}, ())
            await self.radio.transmit(channel or guest.channel, None)

    # On channel 1 it would get 92%, and leave cell 2 in the middle of a chain.
    scenario = physical([[0, 0], [40, 0], [80, 0], [80, 30]], None, {"count": 2})
    assert rates(scenario | {"policy": Visitor}) == approx([LONE * PAIR] * 4, rel=1e-5)


@pytest.mark.parametrize("duty", [0.5, 1])
def test_a_cell_that_waits_for_an_outside_network_leaves_the_air_to_others(duty):
    def beside(x):
        return [{"position": [x, 0], "channel": 1, "duty": duty, "tx_dbm": 16}]

    only_second, both = (rates(physical([[0, 0], [45, 0]], outside=beside(x))) for x in (80, 20))
    left = LONE * PAIR * (1 - duty)
    assert only_second == approx([LONE * duty + left, left], rel=1e-5)
    assert both == approx([left, left], rel=1e-5)
    keys = {"stations": [[20, 0], [62, 0]], "rate": "shannon", "outside": beside(110)}
    off = NOISE_MW + (1 - duty) * milliwatts(40)
    lots = [shannon(milliwatts(20) / unwanted) for unwanted in (off, off + milliwatts(90, 16))]
    mean = (1 - duty) * lots[0] + duty * lots[1]
    assert rates(physical([[0, 0], [60, 0]], **keys))[0] == approx(mean, rel=1e-3)


def test_a_link_that_interference_drowns_is_pointed_out():
    result = run(physical([[0, 0], [55, 0]], stations=[[20, 0], [55, 2]]))
    assert result.cell_rates == approx({"1": 0, "2": LONE})
    assert "cell 1 gets nothing" in str(result.warnings)
