"""`smilenet plan --power`."""

import json
import random
from pathlib import Path

import pytest
from rigs import planned, run, write
from scan_rigs import beacon, folder, interface, station


def scanned(levels, apart_dbm=-76, dbm=20, **channels):
    """A row of access points on one channel, each with stations at these levels."""
    files = {}
    for at, own in enumerate(levels):
        beside = (beacon(n, apart_dbm) for n in (at - 1, at + 1) if 0 <= n < len(levels))
        stations = (station(10 * at + n, level) for n, level in enumerate(own))
        files[f"ap{at}"] = [interface(at, dbm=dbm), *beside, *stations]
    keys = {"topology": {"file": folder(**files)}, "channels": {"wifi": [36], **channels}}
    return write("s.yaml", json.dumps(keys))


def test_less_power_lets_near_stations_be_served_at_once_and_a_run_confirms_it():
    found = planned(scanned([[-30], [-30]]), "--power", "--out", "plan.csv")
    assert found["gain"] > 0.3 and max(found["tx_dbm"].values()) < 20
    powers = {"physical.tx_dbm": found["tx_dbm"], "physical.station_dbm": 20}
    again = run("s.yaml", policy="fixed", slots=9, overrides=powers).cell_rates
    assert again == pytest.approx(found["after"]["cell_rates"], rel=0.02)
    assert Path("plan.csv").read_text().split()[:2] == [
        "name,channel,tx_dbm",
        f"ap0,36,{found['tx_dbm']['ap0']}",
    ]
    assert planned("s.yaml")["changes"] == []


@pytest.mark.parametrize("seed", range(3))
def test_no_station_falls_below_a_good_level_and_no_weak_one_loses(seed):
    draw = random.Random(seed)
    levels = [[-30, -30, draw.choice([-30, -60, -63, -66, -70])] for _ in range(4)]
    powers = planned(scanned(levels, country="DE"), "--power")["tx_dbm"].values()
    for own, dbm in zip(levels, powers, strict=True):
        assert min(own) + dbm - 20 >= min(-67, min(own)) and dbm <= 23


@pytest.mark.parametrize(
    "rest",
    [
        [],
        [station(1, -30), station(2, 0)],
        [station(1, -30), interface(9, name="wlan0-1")],
        [station(1, -30), "Station 0a:c1:1e"],
    ],
)
def test_a_radio_whose_stations_are_not_all_known_keeps_its_reach(rest):
    name = scanned([[-30], [-30]])
    folder(ap1=[interface(1), beacon(0, -76), *rest])
    assert planned(name, "--power")["tx_dbm"]["ap1"] == 20


@pytest.mark.parametrize(("country", "right"), [({"country": "US"}, 16), ({}, 10)])
def test_power_rises_only_where_the_limit_is_known(country, right):
    assert planned(scanned([[-72]], dbm=10, **country), "--power")["tx_dbm"] == {"ap0": right}


def test_no_radio_goes_to_a_channel_whose_limit_would_cut_its_stations_off():
    name = scanned([[-45, -66], [-45, -66]], -50, wifi=[36, 149], country="DE")
    assert {*planned(name, "--power")["plan"].values()} == {"36"}


def test_the_settings_carry_the_power():
    name = scanned([[-30], [-30]], country="DE")
    dbm = planned(name, "--power", "--format", "uci", "--out", "uci")["tx_dbm"]["ap0"]
    planned(name, "--power", "--format", "hostapd", "--out", "hostapd")
    assert f"option txpower '{dbm}'" in Path("uci/ap0.uci").read_text()
    assert f"iw dev wlan0 set txpower fixed {100 * dbm}\n" in Path("hostapd/ap0.conf").read_text()
