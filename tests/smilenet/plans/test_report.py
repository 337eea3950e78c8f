"""`smilenet plan --report`, in a real browser."""

import json
from pathlib import Path

import pytest
from design_rigs import ekahau, save_ekahau
from live_rigs import browser
from rigs import invoke, physical, planned, write
from scan_rigs import beacon, folder, interface, station

HOSTILE = '<img src=x onerror="alert(1)">$title'


@pytest.mark.slow
def test_each_floor_and_band_is_drawn_on_its_floor_plan_before_and_after():
    keys = {"topology": {"file": save_ekahau(ekahau())}, "channels": {"wifi": [1, 6, 11, "36-48"]}}
    found = planned(write("s.yaml", json.dumps(keys | {"physical": {}})), "--report", "plan.html")
    with browser() as tab:
        tab.goto(Path("plan.html").resolve().as_uri())
        assert tab.texts("figcaption") == ["Before", "After"] * 4
        assert tab.texts("h3")[:2] == ["Ground", "Floor 1"]
        assert tab.locator(".maps .changed").count() == len(found["changes"])
        assert all(change["reason"] in tab.inner_text("body") for change in found["changes"])
        # The hall stands 5 m from the lower left corner of a floor of 40 by 20.
        before = tab.locator("figure").first
        floor, hall = (before.locator(one).first.bounding_box() for one in ("use", ".channel"))
        across = (hall["x"] + hall["width"] / 2 - floor["x"]) / floor["width"]
        down = (hall["y"] + hall["height"] / 2 - floor["y"]) / floor["height"]
        assert (across, down) == pytest.approx((5 / 40, 15 / 20), abs=0.02)
        assert before.locator(".shares").get_attribute("d").count("M") == 1
        assert [url for url in tab.requests if not url.startswith("data:")] == [tab.url]


@pytest.mark.slow
def test_names_from_the_air_stay_text():
    heard = beacon(9, -50, ssid=HOSTILE[:32]), station(1, -40)
    planned(folder(**{HOSTILE: [interface(1), *heard]}), "--report", "plan.html")
    with browser() as tab:
        tab.goto(Path("plan.html").resolve().as_uri())
        assert {HOSTILE, HOSTILE[:32]} <= {*tab.texts("td")} and not tab.locator("img").count()
        assert "Other people's networks" in tab.texts("h2")


def test_a_report_needs_no_current_plan_and_never_replaces_a_file():
    keys = physical([[0, 0], [0, 0]], outside=[{"position": [3, 3], "channel": 1}])
    name = write("s.yaml", json.dumps(keys | {"policy": "acs"}))
    invoke("plan", name, "--report", "plan.html")
    assert Path("plan.html").read_text().count("<figure>") == 1
    assert "already exists" in invoke("plan", name, "--report", "plan.html", status=2).stderr
