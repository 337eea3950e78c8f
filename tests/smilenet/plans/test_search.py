"""What the search for a plan promises: a choice over doubts, the same every time, and an end."""

import random
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from rigs import invoke, planned, site_list
from scan_rigs import beacon, folder, interface, station

from smilenet.plans import advice


def school(cells, **keys):
    draw, side = random.Random(1), 15 * cells**0.5
    rows = (f"{n},{draw.uniform(0, side):.1f},{draw.uniform(0, side):.1f},1" for n in range(cells))
    radio = {"shadowing_db": 5, "clients": 4, "station_m": 8}
    sites = "\n".join(["name,x,y,channel", *rows])
    return site_list(sites, channels={"wifi": [1, 6, 11]}, physical=radio, **keys)


def test_the_plan_depends_neither_on_the_seed_nor_on_the_cores(monkeypatch):
    monkeypatch.setattr(advice, "count_cores", lambda: 1)
    first = planned(school(5))
    monkeypatch.setattr(advice, "count_cores", lambda: 5)
    assert planned("s.yaml") == first
    other = planned("s.yaml", "--seed", 77)
    assert other["plan"] == first["plan"] and other["before"] != first["before"]


def test_a_level_just_below_the_threshold_may_lie_above_it():
    """At -83 dBm the two do not sense each other, and their near stations lose nothing."""
    files = {f"ap{n}": [interface(n), beacon(1 - n, -83), station(n, -30)] for n in (0, 1)}
    found = planned(folder(**files))
    assert len(found["changes"]) == 1 and found["gain"] == pytest.approx(0, abs=0.01)
    assert found["other_draws"]["gain"] > 0.1


def test_of_plans_that_are_alike_the_one_with_the_fewest_changes_is_taken():
    rows = (f"{n},{4 * n},0,{channel}" for n, channel in enumerate([165, 149, 36, 36, 157]))
    wifi = {"wifi": [36, 44, 149, 157, 165]}
    found = planned(site_list("\n".join(["name,x,y,channel", *rows]), channels=wifi))
    assert [(change["from"], change["to"]) for change in found["changes"]] == [("36", "44")]


def test_a_second_plan_changes_nothing():
    first = planned(school(8))["plan"]
    assert planned(school(8, policy={"name": "fixed", "channels": first}))["changes"] == []


def test_the_worth_of_each_of_several_changes_is_what_it_gains_alone():
    """In each of two pairs both rates double, which is the root of 2 in the mean of all four."""
    sites = "name,x,y,channel\na,0,0,36\nb,6,0,36\nc,9000,0,36\nd,9006,0,36\n"
    found = planned(site_list(sites, channels={"wifi": [36, 149]}, physical={"station_m": 1}))
    assert [one["gain"] for one in found["changes"]] == pytest.approx([2**0.5 - 1] * 2, abs=0.1)


@pytest.mark.parametrize("seconds", ["0", "-1", "nan", "inf"])
def test_seconds_must_be_a_time(seconds):
    assert "--seconds" in invoke("plan", school(2), "--seconds", seconds, status=2).stderr


def test_even_the_shortest_search_gives_a_plan_that_gains():
    assert planned(school(8), "--seconds", 0.001)["gain"] > 0.5


@pytest.mark.slow
def test_ctrl_c_gives_the_best_plan_so_far():
    words = "-m", "smilenet", "plan", school(30), "--seconds", "900", "--out", "plan.csv"
    pipes = dict.fromkeys(("stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, *words], text=True, **pipes) as process:
        try:
            assert any("% done" in line for line in process.stderr)
            process.send_signal(signal.SIGINT)
            output, said = process.communicate(timeout=100)
        finally:
            process.kill()
    assert process.returncode == 130 and "the best plan that had been found" in said
    assert "of 30 cells change" in output and len(Path("plan.csv").read_text().split()) == 31
