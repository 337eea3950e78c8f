"""Wide channels. The tables are hostapd's and the standard's, and are written out here."""

import math

import pytest
from rigs import mistakes, physical, play, run

import smilenet
from formats.wifi_names import center_number, channel_in, label
from physics.wifi_channels import CENTERS, CENTERS_6_GHZ, bond, reaching

BLOCKS = {
    40: [38, 46, 54, 62, 102, 110, 118, 126, 134, 142, 151, 159, 167, 175],
    80: [42, 58, 106, 122, 138, 155, 171],
    160: [50, 114, 163],
}
BLOCKS_6_GHZ = {40: range(3, 228, 8), 80: range(7, 216, 16), 160: range(15, 208, 32)}


def frames(positions, plan, wifi, **keys):
    return physical(positions, plan, {"wifi": wifi}, **{"access": "frames", "rate": None} | keys)


@pytest.mark.parametrize("width", BLOCKS)
def test_blocks_are_those_of_hostapd_and_any_member_can_be_primary(width):
    for centers, table, base in ((CENTERS, BLOCKS, 5000), (CENTERS_6_GHZ, BLOCKS_6_GHZ, 5950)):
        found = {n: bond(float(mhz), width) for n, mhz in centers.items() if mhz > 3000}
        offsets = range(2 - width // 10, width // 10, 4)
        right = {center + offset: center for center in table[width] for offset in offsets}
        assert {n: center_number(own) for n, own in found.items() if own} == right
        for number, center in right.items():
            assert sorted(found[number]) == [base + 5 * (center + offset) for offset in offsets]
            assert found[number][: width // 40] == bond(base + 5.0 * number, width // 2)


@pytest.mark.parametrize(
    ("texts", "meant"),
    [
        (["36/40", "36+", "ch 36 (40 MHz)", "36 HT40+", "5180/40", "36l", "Wi-Fi 36/40"], "36/40"),
        (["40-", "40/40", "40u", "40@40", "HE40 40"], "40/40"),
        (["36E", "5g36/80", "36 / 80 MHz", "36 VHT80"], "36/80"),
        (["36S", "36/160"], "36/160"),
        (["36/20", "36 HT20", "36 (20 MHz)"], "36"),
        (["1/40", "1+"], "1/40"),
        (["6-", "6u"], "6-"),
    ],
)
def test_a_width_is_read_as_engineers_write_it(texts, meant):
    assert {label(channel_in(text)) for text in texts} == {meant}


@pytest.mark.parametrize(
    ("channels", "said"),
    [
        ({"wifi": ["42/80"]}, "name its primary, as in 36/80"),
        ({"wifi": ["36-"]}, "that bonds downward"),
        ({"wifi": ["144/160"]}, "primary of no channel of 160 MHz"),
        ({"wifi": ["6/80"]}, "primary of no channel of 80 MHz"),
        ({"wifi": ["36/30"]}, "not 30"),
        ({"wifi": "64-36"}, "a range goes upward"),
        ({"wifi": [36, 44], "widths": 40}, "does not list all the parts"),
        ({"wifi": "36-48", "widths": [25]}, "expected some of"),
        ({"widths": [40]}, "only beside `wifi`"),
    ],
)
def test_a_channel_that_does_not_exist_is_refused(channels, said):
    assert said in mistakes(frames([[0, 0]], None, None) | {"channels": channels})


def test_only_frames_have_widths():
    assert "need `access: frames`" in mistakes(physical([[0, 0]], ["36/40"], {"wifi": ["36/40"]}))


@pytest.mark.parametrize(("width", "carriers"), [(40, 468), (80, 980), (160, 1960)])
def test_a_lone_links_rate_and_snr_follow_its_width(width, carriers):
    result = run(frames([[0, 0]], [f"36/{width}"], [f"36/{width}"], rate={"mcs": 7}))
    cycle = 43 + 67.5 + 44 + 13.6 * math.ceil((42 * 12352 + 6) / (5 * carriers)) + 16 + 32
    assert result.cell_rates["1"] == pytest.approx(42 * 8 * 1472 / cycle * 0.997, rel=0.003)
    noise = -173.975 + 10 * math.log10(width * 1e6) + 7
    snr = 16.0206 - 46.6777 - 30 * math.log10(2) - noise
    assert result.summary["sinr_db"]["1"] == pytest.approx(snr, abs=0.01)


def test_a_far_station_falls_back_to_a_width_that_it_can_carry():
    # At 36 m it receives -77.3 dBm, which is above -82 in each of two parts, but not of four.
    rates = [
        run(frames([[0, 0]], [name], [name], stations=[[36, 0]])).summary["stations"]["1"][0]
        for name in ("36/40", "36/160")
    ]
    assert rates[1]["width_mhz"] == 40
    assert rates[1]["down"] == pytest.approx(rates[0]["down"], rel=0.01)


def test_the_next_channel_gets_what_leaks_in_ns3_and_plain_channels_get_nothing():
    assert reaching((5180.0,), (5200.0,), True) == pytest.approx(0.0027, rel=0.06)
    assert reaching((5180.0,), (5220.0,), True) == 0
    # What leaks arrives at -73 dBm, and so holds a cell back only by ns-3's rule.
    close = frames([[0, 0], [4, 0]], [36, 40], [36, 40])
    assert run(close).final_sum_rate > 250
    close["physical"]["energy_dbm"] = -82
    assert run(close).final_sum_rate < 140
    plain = {"channels": {"count": 2}, "policy": {"name": "fixed", "channels": [1, 2]}}
    assert run(close | plain).final_sum_rate > 250


def test_an_outside_network_on_a_secondary_leaves_the_primary():
    outside = [{"position": [12, 0], "channel": 44, "duty": 1}]
    summary = run(frames([[0, 0]], ["36/80"], ["36/80", "36/40"], outside=outside)).summary
    assert summary["cell_rates"]["1"] == pytest.approx(243.5, rel=0.01)
    assert summary["means"]["1"] == pytest.approx(243.5, rel=0.01)


def test_a_policy_is_told_what_overlaps():
    told = []

    class Asks(smilenet.Policy):
        async def run(self):
            told.extend(map(self.radio.overlaps, self.radio.channels))

    run(frames([[0, 0]], None, [36, 40, 44, "40/40", "48/80", 1, 3, 11]) | {"policy": Asks})
    assert told == [
        (1, 4, 5),
        (2, 4, 5),
        (3, 5),
        (1, 2, 4, 5),
        (1, 2, 3, 4, 5),
        (6, 7),
        (6, 7),
        (8,),
    ]

    async def on_a_graph(radio):
        return radio.overlaps(2)

    assert play([on_a_graph], [[1, 2, 3]]) == {"1": (2,)}


WIDTHS = {"wifi": "36-64", "widths": [20, 40, 80, 160]}


@pytest.mark.parametrize("policy", ["smile-plus", "best", "acs", "thompson"])
def test_a_cell_that_is_alone_takes_the_widest(policy):
    alone = frames([[0, 0]], None, None) | {"channels": WIDTHS, "policy": policy, "slots": 20_000}
    assert run(alone).summary["named_allocation"] == {"1": "Wi-Fi 36/160"}


@pytest.mark.slow
def test_a_dense_and_busy_office_takes_narrow_channels():
    office = {
        "slots": 100_000,
        "topology": {"cells": 9, "generate": "grid", "spacing_m": 14},
        "channels": WIDTHS,
        # By these rules all nine wait for each other. By the standard's, the far ones do not.
        "physical": {"energy_dbm": -82, "cw_max": 1023},
        "policy": "smile-plus",
    }
    summary = run(office).summary
    for plan in (summary["allocation"], summary["best_allocation"]):
        # The first eight are of 20 MHz. Two cells must share one, which a wider channel may do.
        assert sum(at <= 8 for at in plan.values()) >= 7


def test_acs_keeps_to_the_width_that_it_is_given():
    policy = {"name": "acs", "width": 40}
    alone = frames([[0, 0]], None, None) | {"channels": WIDTHS, "policy": policy}
    assert run(alone).summary["named_allocation"] == {"1": "Wi-Fi 36/40"}
