"""A recommended plan is the one that comes up, under real hostapd."""

import json
import random
from itertools import permutations
from pathlib import Path

import pytest
from lab import running_lab
from rigs import planned, run, site_list, write

CELLS = 6
SECONDARY = {36: 40, 40: 36, 44: 48, 48: 44}
WIDE = {"wifi": "36-48", "widths": [20, 40, 80], "country": "DE"}
# What an access point may have been running before.
EARLIER = {
    "40 MHz": "channel=36 ht_capab=[HT40+][SHORT-GI-40] ieee80211ac=1 vht_oper_chwidth=0 "
    "vht_oper_centr_freq_seg0_idx=38",
    "80 MHz": "channel=48 ht_capab=[HT40-] op_class=128 ieee80211ac=1 ieee80211ax=1 "
    "vht_oper_chwidth=1 he_oper_chwidth=1 "
    "vht_oper_centr_freq_seg0_idx=42 he_oper_centr_freq_seg0_idx=42",
}


def office(seed, cells=CELLS, side=45):
    """Its present plan is drawn too, and so seldom one that would come up."""
    draw = random.Random(seed)
    rows = (
        f"{cell},{draw.uniform(0, side):.1f},{draw.uniform(0, side):.1f},"
        f"{draw.choice([36, 40, 44, 48])},{draw.choice([20, 40, 80])}"
        for cell in range(cells)
    )
    return site_list("\n".join(["name,x,y,channel,width", *rows]), channels=WIDE)


def primary_and_width(label):
    return tuple(map(int, f"{label}/20".split("/")[:2]))


def swappable(plan):
    """By hostapd's rule, where all hear each other."""
    pairs = permutations(map(primary_and_width, plan.values()), 2)
    return any(width > 20 and other == SECONDARY.get(own) for (own, width), (other, _) in pairs)


@pytest.mark.parametrize(("seed", "cells"), [(1, 3), (2, 4), (3, 7)])
def test_no_primary_is_on_a_wide_neighbors_secondary(seed, cells):
    found = planned(office(seed, cells))
    assert not swappable(found["plan"]) and not found["warnings"]


def test_a_learned_plan_that_would_not_come_up_is_mended():
    name = site_list("name,x,y,channel,width\na,0,0,36,40\nb,30,0,40,20\nc,0,30,149,20\n")
    run(name, policy="fixed", out="run")
    found = planned(name, "--from", "run")
    assert len(found["changes"]) == 1 and not swappable(found["plan"])
    assert "differs from the run's plan" in str(found["warnings"])


@pytest.fixture
def lab():
    """A machine for each test, since a radio remembers the beacons that it has heard."""
    with running_lab(CELLS) as machine:
        yield machine


def came_up(lab, plan, settings):
    """Narrow cells start first, since those are the ones that make hostapd swap."""
    radios = dict(zip(plan, range(len(plan)), strict=True))
    for cell in sorted(plan, key=lambda cell: primary_and_width(plan[cell])[1]):
        lab.start(radios[cell], settings(cell))
    return {cell: lab.channel(radio) for cell, radio in radios.items()}


def written(cell):
    return Path(f"out/{cell}.conf").read_text()


def recommended(name):
    plan = planned(name, "--format", "hostapd", "--out", "out")["plan"]
    return plan, {cell: primary_and_width(label) for cell, label in plan.items()}


@pytest.mark.slow
def test_the_lab_shows_the_swap_that_plans_must_avoid(lab):
    own = {"narrow": "channel=40", "wide": "channel=36\nieee80211n=1\nht_capab=[HT40+]"}
    plan, head = {"narrow": "40", "wide": "36/40"}, "country_code=DE\nhw_mode=a\n"
    assert came_up(lab, plan, lambda cell: head + own[cell])["wide"] == (40, 40)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [11, 12, 13])
def test_a_recommended_plan_comes_up(lab, seed):
    plan, right = recommended(office(seed))
    assert came_up(lab, plan, written) == right


@pytest.mark.slow
def test_so_does_one_for_three_bands(lab):
    rows = ("a,0,0,2.4,1,40", "b,9,0,2.4,1,20", "c,0,0,5,149,80", "d,0,0,6,1,80", "e,9,0,6,1,80")
    wifi = ["1-13", "149-161", "5955-6095"]
    channels = {"wifi": wifi, "widths": [20, 40, 80], "country": "DE"}
    plan = planned(
        site_list("\n".join(["name,x,y,band,channel,width", *rows]), channels=channels),
        *("--format", "hostapd", "--out", "out"),
    )["plan"]
    plan = {cell: label.split()[0] for cell, label in plan.items()}
    found = came_up(lab, plan, lambda cell: f"{written(cell)}sae_password=laboratory")
    assert found == {cell: primary_and_width(label) for cell, label in plan.items()}


@pytest.mark.slow
@pytest.mark.parametrize("earlier", EARLIER)
def test_settings_give_the_planned_channel_after_any_earlier_ones(lab, earlier):
    given = {"a": "44", "b": "149/40", "c": "161/80"}
    scenario = {
        "topology": {"positions": dict(zip(given, ([0, 0], [900, 0], [0, 900]), strict=True))}
    }
    scenario["channels"] = {"wifi": [*given.values()], "allowed": given, "country": "DE"}
    plan, right = recommended(write("s.yaml", json.dumps(scenario | {"physical": {}})))
    before = "\n".join(["hw_mode=a", "ieee80211n=1", *EARLIER[earlier].split(), ""])
    assert came_up(lab, plan, lambda cell: before + written(cell)) == right
