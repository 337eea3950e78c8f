"""Access points with several radios, and radios that must stay or are not ours."""

import json
from pathlib import Path

import pytest
from rigs import invoke, mistakes, physical, planned, site_list, write
from scan_rigs import beacon, folder, interface, station, survey

from coordinator.scenario.load import load_scenario

WIFI = {"wifi": [1, 6, 11, 36, 149], "country": "US"}
ROWS = """
    name,x,y,band,channel,tx_dbm
    hall,0,0,2.4,1,8
    hall,0,0,5,36,17
    lab,14,0,2.4,1,9
    lab,14,0,5,36,18
    shop,0,14,2.4,6,10
"""
COLUMNS = """
    name;x;y;Channel 2.4 GHz;Channel 5 GHz;tx_dbm_2g;tx_dbm_5g
    hall;0;0;1;36;8;17
    lab;14;0;1;36;9;18
    shop;0;14;6;-;10;
"""


def test_a_column_for_each_band_is_a_row_for_each_radio():
    rows, columns = (load_scenario(site_list(sites)) for sites in (ROWS, COLUMNS))
    assert columns.graph.cells == ("hall/2.4GHz", "hall/5GHz", "lab/2.4GHz", "lab/5GHz", "shop")
    assert (columns.physical.physical, columns.warnings) == (rows.physical.physical, [])


@pytest.mark.parametrize("sites", [ROWS, COLUMNS])
def test_each_device_gets_one_file_with_a_part_for_each_radio(sites):
    found = planned(site_list(sites, channels=WIFI), "--format", "uci", "--out", "out")
    assert len({*found["plan"].values()}) == 5 and len(found["changes"]) == 2
    texts = {path.name: path.read_text() for path in Path("out").iterdir()}
    assert {name: text.count("config wifi-device") for name, text in texts.items()} == {
        "hall.uci": 2,
        "lab.uci": 2,
        "shop.uci": 1,
    }
    assert [*found["gains_by_band"]] == ["2.4 GHz", "5 GHz"]


def test_what_happens_in_one_band_has_no_say_in_another():
    def upper(sites):
        plan = planned(site_list(sites, channels=WIFI))["plan"]
        return plan["hall/5GHz"], plan["lab/5GHz"]

    assert upper(ROWS) == upper(ROWS.replace("shop,0,14,2.4,6,10", "a,3,3,2.4,1,9\nb,5,5,2.4,1,9"))


def test_the_bands_share_the_changes_that_are_allowed():
    assert len(planned(site_list(ROWS, channels=WIFI), "--max-changes", 1)["changes"]) == 1


@pytest.mark.parametrize("locked", ["a", "b"])
@pytest.mark.parametrize("by_column", [False, True])
def test_a_locked_radio_stays_and_gets_no_settings(locked, by_column):
    rows = (f"{n},{x},0,36,{'yes' * (by_column and n == locked)}" for n, x in (("a", 0), ("b", 9)))
    topology = {} if by_column else {"locked": [locked]}
    name = site_list(
        "\n".join(["name,x,y,channel,locked", *rows]), channels=WIFI, topology=topology
    )
    (change,) = planned(name, "--power", "--format", "hostapd", "--out", "out")["changes"]
    assert change["cell"] != locked
    assert [path.stem for path in Path("out").iterdir()] == [change["cell"]]


def test_the_name_of_a_device_locks_all_its_radios():
    changes = planned(site_list(ROWS, channels=WIFI, topology={"locked": "lab"}))["changes"]
    assert {change["cell"] for change in changes} == {"hall/2.4GHz", "hall/5GHz"}
    assert "did you mean 'lab'" in mistakes(site_list(ROWS, topology={"locked": "labs"}))


def test_a_cell_with_a_fixed_channel_among_learners_is_locked():
    keys = physical([[0, 0], [9, 0]], None, {"wifi": [36, 149]}, access="frames")
    old = {"cells": [1], "policy": {"name": "fixed", "channels": [149]}}
    name = write("s.yaml", json.dumps(keys | {"policy": "acs", "groups": {"old": old}}))
    assert planned(name)["plan"] == {"1": "149", "2": "36"}
    assert "to no channel" in invoke("plan", name, "--set", "topology.locked=2", status=2).stderr


def test_a_radio_that_is_not_ours_is_an_outside_network():
    name = site_list("name,x,y,channel,ours\na,0,0,36,\nnext door,9,0,36,no\n", channels=WIFI)
    (change,) = (found := planned(name))["changes"]
    assert found["plan"] == {"a": "149"}
    assert change["reason"] == "It no longer takes turns with next door."
    assert "yes or no" in mistakes(site_list("name,x,y,channel,ours\na,0,0,36,maybe\n"))


def test_columns_of_yes_and_no_above_a_row_of_totals_are_no_matrix():
    rows = "a,0,0,1,yes,yes\nb,14,0,6,no,yes\nc,0,14,11,no,yes\nd,9,9,6,no,no\nTotal,23,23,24,,"
    sites = f"name,x,y,channel,locked,ours\n{rows}"
    assert load_scenario(site_list(sites)).graph.cells == ("a", "b", "c")


def crowd(loads, **more):
    """They all hear each other, and have two channels."""
    files = {}
    for at, mbps in enumerate(loads):
        others = (beacon(other, -55) for other in range(len(loads)) if other != at)
        own = station(at, -45, sent=int(mbps * 12_500_000)), *more.get(f"ap{at}", ())
        files[f"ap{at}"] = [interface(at), *others, *own]
    return write("s.yaml", json.dumps({"topology": {"file": folder(**files)}, "channels": WIFI}))


def test_a_network_that_was_measured_at_night_is_planned_for_the_day():
    found = planned(crowd([0.001, 0.02]))
    assert len(found["changes"]) == 1 and found["counted_load"] == pytest.approx(0.021)
    assert planned("s.yaml", "--set", "traffic.load=0.01")["changes"] == []


def test_the_radios_that_carry_most_are_kept_apart():
    plan = planned(crowd([20, 20, 0.1, 0.1, 0.1]))["plan"]
    assert plan["ap0"] != plan["ap1"]


def test_a_radio_that_carries_little_on_full_air_wants_more():
    plan = planned(crowd([20, 0.1, 0.1, 0.1], ap1=[survey(5180, 950)]))["plan"]
    assert plan["ap0"] != plan["ap1"]


def test_a_radio_with_a_mesh_link_is_locked_and_one_in_doubt_gets_no_settings():
    mesh = interface(9, name="mesh0", kind="mesh point")
    assert planned(crowd([1, 1], ap0=[mesh], ap1=[mesh.replace(":09", ":08")]))["changes"] == []
    folder(ap0=[interface(0).replace("20 MHz", "10 MHz")], ap1=[interface(1), beacon(0, -55)])
    found = planned("s.yaml", "--format", "hostapd", "--out", "out")
    assert (found["plan"], found["verdict"]) == ({"ap0": "36", "ap1": "149"}, None)
    assert [path.name for path in Path("out").iterdir()] == ["ap1.conf"]


def test_a_move_to_a_channel_that_was_not_surveyed_is_told_of():
    seen = [survey(5180, 0), survey(5200, 0)]
    assert "not in its survey" in str(planned(crowd([1, 1], ap0=seen, ap1=seen))["warnings"])
