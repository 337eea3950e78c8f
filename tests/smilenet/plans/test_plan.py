"""`smilenet plan`, and the site list that it starts from."""

import csv
import json
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from rigs import inspected, invoke, mistakes, physical, planned, run, site_list, write

from coordinator.planning.merit import geometric_mean
from coordinator.scenario.load import load_scenario
from physics.coverage import Coverage
from physics.fields import field_of
from physics.frames.site import SHORT
from smilenet.plans.doubts import Doubts

SITES = """
    name,x,y,channel,width,tx_dbm,clients,load_mbps
    hall,0,0,36,40,17,3,200
    lab,20,0,40,40,14,1,150
    shop,0,22,36,20,20,2,90
    desk,25,25,48,20,17,4,5
"""


def scenario(sites=SITES, **keys):
    return site_list(sites, **keys)


def test_a_site_lists_columns_are_the_keys_that_they_stand_for():
    spelled = {
        "slots": 200,
        "topology": {
            "positions": {"hall": [0, 0], "lab": [20, 0], "shop": [0, 22], "desk": [25, 25]}
        },
        "channels": {"wifi": [36, 40, 48, "36/40", "40/40"]},
        "physical": {"tx_dbm": [17, 14, 20, 17], "clients": [3, 1, 2, 4]},
        "traffic": {"load": [200, 150, 90, 5]},
        "policy": {"name": "fixed", "channels": ["36/40", "40/40", 36, 48]},
    }
    result = run(scenario(policy="fixed"), out="first")
    assert result.digest == run(spelled).digest == run("first").digest
    assert not [text for text in result.warnings if "left out" in text]


@pytest.mark.parametrize(
    ("title", "values", "key", "right"),
    [
        ("Tx Power (mW)", "100 10", "tx_dbm", [20, 10]),
        ("power", "17dBm 0.1W", "tx_dbm", [17, 20]),
        ("Client Count", "0 7", "stations", [1, 7]),
    ],
)
def test_columns_are_read_in_their_units(title, values, key, right):
    one, other = values.split()
    file = write("aps.csv", f"name,x,y,{title}\na,0,0,{one}\nb,30,0,{other}\n")
    facts = inspected({"topology": {"file": file}, "physical": {}})["physical"]
    assert [link[key] for link in facts["links"]] == right


def test_a_load_is_converted_and_a_blank_gets_the_median():
    loaded = load_scenario(scenario("name,x,y,load_kbps\na,0,0,500\nb,9,0,\nc,0,9,2500\n"))
    assert [loaded.physical.physical.offered(cell) for cell in range(3)] == [0.5, 1.5, 2.5]
    assert "cell b has no load_kbps" in str(loaded.warnings)


@pytest.mark.parametrize(
    ("columns", "keys", "said"),
    [
        ("tx_dbm:high", {}, "left out the column tx_dbm"),
        ("tx_dbm:9", {"physical": {"tx_dbm": 5}}, "since physical.tx_dbm is given"),
        ("clients:9", {"physical": {"access": "share"}}, "needs `access: frames`"),
        ("channel:auto", {}, "left out this row's channel"),
        ("load:9", {}, "was taken as Mbit/s"),
        ("traffic_gb:9", {}, "names no unit of rate"),
        ("power:3", {}, "levels of power"),
        ("load_mbps:90%", {}, "left out the column load_mbps"),
        ("tx_dbm:50%", {}, "left out the column tx_dbm"),
    ],
)
def test_a_column_that_is_not_used_or_is_in_doubt_draws_a_warning(columns, keys, said):
    title, value = columns.split(":")
    sites = f"name,x,y,{title}\na,0,0,{value}\nb,30,0,{value}\n"
    assert said in str(load_scenario(scenario(sites, **keys)).warnings)


@pytest.mark.parametrize(
    "model", ["log-distance", "free-space", "tgax-residential", "indoor-office"]
)
def test_every_model_has_a_loss_for_each_floor(model):
    def level(floor_db):
        keys = {"path_loss": {"model": model, "floor_db": floor_db}, "stations": None}
        loaded = load_scenario(physical([[0, 0, 1], [5, 0, 7]], sense_dbm=-140, **keys))
        band = loaded.physical.coverage.bands[0]
        assert band.signal[1] >= band.signal[0] / 2
        return band.at_cells.powers[0]

    assert level(0) / level(15) == pytest.approx(1000)


@pytest.mark.parametrize("access", ["frames", "share"])
def test_a_survey_can_have_outside_networks_by_their_levels(access):
    survey = {
        "slots": 100,
        "topology": {"file": write("survey.csv", "from,to,rssi\na,b,-95\n")},
        "channels": {"wifi": [1, 6]},
        "physical": {"access": access, "path_loss": {"holds": "power", "station_loss_db": 55}},
        "policy": {"name": "fixed", "channels": [6, 6]},
    }
    quiet = run(survey).cell_rates
    survey["physical"]["outside"] = [{"channel": 6, "duty": 0.4, "heard_dbm": {"a": -60}}]
    rates = run(survey, out="run").cell_rates
    assert [rates[c] / quiet[c] for c in "ab"] == pytest.approx([0.6, 1], abs=0.04)
    invoke("report", "run")
    survey["physical"]["outside"] = [{"channel": 6, "position": [0, 0]}]
    assert "heard_dbm" in mistakes(survey)


def test_the_plan_reads_back_and_gives_the_rates_that_were_promised():
    found = planned(scenario(), "--out", "plan.csv")
    gains = [change["gain"] for change in found["changes"]]
    assert gains == sorted(gains, reverse=True) and found["gain"] > 0.05
    assert found["before"]["cell_rates"] == run("s.yaml", policy="fixed").cell_rates
    again = run("s.yaml", policy={"name": "fixed", "channels": "plan.csv"})
    assert again.cell_rates == found["after"]["cell_rates"]
    assert found["other_draws"]["low"] <= found["other_draws"]["gain"]
    assert len({*found["other_draws"]["gains"]}) == 10
    assert "already exists" in invoke("plan", "s.yaml", "--out", "plan.csv", status=2).output
    assert "the gain is" in invoke("plan", "s.yaml").stdout
    assert "as far as --max-changes 0 allows" in invoke("plan", "s.yaml", "--max-changes", 0).stdout


@pytest.mark.slow
@pytest.mark.parametrize("most", [0, 1, 2])
def test_the_best_few_changes_are_those_that_trying_all_finds(most):
    places = [[0, 0], [25, 0], [50, 5], [10, 30], [40, 35], [70, 30], [20, 60], [55, 65]]
    keys = physical(places, [1, 1, 1, 2, 1, 1, 1, 3], access="frames", rate=None)
    name, current = write("s.yaml", json.dumps(keys)), keys["policy"]["channels"]
    scenario = load_scenario(name)
    doubts = Doubts(scenario, scenario.physical.physical)

    def in_the_mean(plans, draws):
        # A change must be worth 8% of one of the eight rates.
        merit = -0.01 * (np.array(plans) != current).sum(axis=1)
        for number in draws:
            physical, seed = doubts.sketch("a test", number)
            field = field_of(Coverage(physical, seed, scenario.graph.cells), SHORT)
            for at, plan in enumerate(plans):
                field.tune(dict(enumerate(plan)))
                merit[at] += np.log(geometric_mean(field.means.tolist())) / len(draws)
        return merit

    plans = product((1, 2, 3), repeat=8)
    near = [p for p in plans if sum(a != b for a, b in zip(p, current, strict=True)) <= most]
    best, found = near[in_the_mean(near, range(30)).argmax()], planned(name, "--max-changes", most)
    ours, theirs = in_the_mean([[*map(int, found["plan"].values())], best], range(30, 230))
    assert len(found["changes"]) <= most and ours > theirs - 0.01


def test_a_plan_that_is_as_good_as_any_is_left_alone():
    keys = physical([[0, 0], [9, 0], [0, 9]], [3, 1, 2], access="frames")
    assert planned(write("s.yaml", json.dumps(keys)))["changes"] == []


@pytest.mark.slow
def test_the_plan_that_a_run_ended_on_is_judged_alike():
    name = scenario(traffic=None)
    ended_on = {"hall": "48", "lab": "40", "shop": "36", "desk": "36"}
    run(name, policy={"name": "fixed", "channels": ended_on}, out="run")
    found = planned(name, "--from", "run")
    assert found["plan"] == ended_on
    (change,) = planned(name, "--from", "run", "--max-changes", 1)["changes"]
    assert change["to"] == found["plan"][change["cell"]]
    other = write("other.yaml", json.dumps(physical([[0, 0]])))
    assert "another network" in invoke("plan", other, "--from", "run", status=2).output


def test_a_forbidden_channel_is_left():
    name = scenario(events=[{"at": 5, "forbid": 36, "only_cells": "shop"}])
    assert planned(name, "--max-changes", 1)["plan"]["shop"] in ("40", "48")
    assert "cell shop is silent at the end" in str(run(name, policy="fixed").warnings)
    assert "must move" in invoke("plan", name, "--max-changes", 0, status=2).output


def test_the_check_for_radar_has_no_say():
    sites = "name,x,y,channel\na,0,0,36\nb,15,0,120\nc,0,15,132\n"
    found = planned(scenario(sites, channels={"dfs": True, "country": "DE"}))
    assert found["changes"] == [] and "radar" not in str(found["warnings"])


@pytest.mark.parametrize("keys", [{}, {"channels": {"wifi": [1, 36, 40], "allowed": [1, 36, 40]}}])
def test_a_radio_keeps_its_band(keys):
    sites = "name,x,y,channel\na,0,0,1\nb,9,0,1\nc,0,9,36\n"
    assert planned(scenario(sites, **keys))["changes"] == []
    given = physical([[0, 0], [9, 0]], [1, 1], {"wifi": [1, 36]}, access="frames")
    assert planned(write("given.yaml", json.dumps(given)))["changes"] == []


def test_no_cell_is_sent_to_a_channel_that_its_country_lacks():
    sites, wifi = "name,x,y,channel\na,0,0,100\nb,9,0,100\n", [100, 144]
    for country, changes in (("DE", 0), ("US", 1), ("UK", 1)):
        found = planned(scenario(sites, channels={"wifi": wifi, "country": country}))
        assert len(found["changes"]) == changes
        assert ("does not know" in str(found["warnings"])) == (country == "UK")
        assert found["verdict"] == ("sure" if country == "US" else None)


@pytest.mark.parametrize(
    ("channel", "channels", "said"),
    [
        ("3", {"wifi": [1, 6, 11]}, "Wi-Fi 3 is not in channels.wifi"),
        ("auto", {}, "aps.csv:3: unknown channel 'auto'"),
    ],
)
def test_a_current_plan_that_cannot_be_played_is_refused(channel, channels, said):
    name = scenario(f"name,x,y,channel\na,0,0,1\nb,9,0,{channel}\n", channels=channels)
    assert said in invoke("plan", name, status=2).output


def test_a_run_in_another_band_is_refused():
    run(physical([[0, 0]], [5], {"wifi": [5], "band_ghz": 6}), out="run")
    name = write("s.yaml", json.dumps(physical([[0, 0]], [5], {"wifi": [5]})))
    assert "in 6 GHz" in invoke("plan", name, "--from", "run", status=2).output


NAMES = ["=cmd()", "a'b\"c", "x\ndriver=wired", "# no", "../up", "total", " é,;"]


def test_names_stay_text():
    places = {name: [400 * at, 0] for at, name in enumerate(NAMES)}
    keys = {"slots": 9, "topology": {"positions": places}, "channels": {"wifi": [36]}}
    name = write("s.yaml", json.dumps(keys | {"physical": {}}))
    invoke("plan", name, "--out", "plan.csv")
    with open("plan.csv", newline="") as file:
        assert [*csv.reader(file)][1] == ["'=cmd()", "36"]
    assert [*run(name, policy={"name": "fixed", "channels": "plan.csv"}).allocation] == NAMES
    for form in ("hostapd", "uci"):
        invoke("plan", name, "--format", form, "--out", form)
        texts = [path.read_text().split("\n") for path in Path(form).iterdir()]
        assert len(texts) == len(NAMES) and len({tuple(lines[1:]) for lines in texts}) == 1
        assert all(lines[0].startswith("# ") for lines in texts)


def test_what_cannot_be_planned_or_written_is_refused():
    assert "physical" in invoke("plan", "paper-3x5", status=2).output
    name = write("s.yaml", json.dumps(physical([[0, 0]]) | {"policy": "smile"}))
    assert "channels.wifi" in invoke("plan", name, "--format", "uci", status=2).output
    assert "current plan" in invoke("plan", name, "--max-changes", 1, status=2).output
    assert planned(name)["before"] is None
    fewer = scenario(channels={"wifi": [36, 40]})
    assert "channels.allowed" in invoke("plan", fewer, status=2).output


def test_a_power_above_the_countrys_limit_is_scored_at_the_limit():
    def rates(tx_dbm):
        keys = {"tx_dbm": tx_dbm, "rate": None, "stations": [[20, 0]]}
        given = physical([[0, 0]], [149], {"wifi": [149], "country": "FR"}, **keys)
        return planned(write("s.yaml", json.dumps(given)))["after"]["cell_rates"]

    assert rates(20) == rates(14) != rates(8)


def test_the_present_plan_is_scored_as_it_runs_even_where_it_may_not_stay():
    sites = "name,x,y,channel,load_mbps\na,0,0,1,5\nb,60,0,3,5\n"
    found = planned(scenario(sites, channels={"wifi": [1, 3, 6, 11], "allowed": [1, 6, 11]}))
    assert found["gain"] == 0 and found["before"]["cell_rates"] == {"a": 5, "b": 5}
    assert [(one["cell"], bool(one["must_move"])) for one in found["changes"]] == [("b", True)]


def test_a_cell_that_has_no_channel_yet_is_no_gain():
    found = planned(scenario("name,x,y,channel\na,0,0,36\nb,9,0,\n", channels={"wifi": [36, 149]}))
    assert found["plan"] == {"a": "36", "b": "149"} and found["gain"] == pytest.approx(0, abs=0.01)


def test_room_for_more_load_is_a_gain():
    name = scenario(
        "name,x,y,channel,load_mbps\na,0,0,36,55\nb,10,0,36,55\n", channels={"wifi": "36-48"}
    )
    found = planned(name)
    assert found["plan"]["a"] != found["plan"]["b"] and found["gain"] == 0
    # A lone cell delivers 128.6 Mbit/s.
    assert found["after"]["room"] == pytest.approx(128.6 / 55, rel=0.02)
    assert found["room_verdict"] == "sure" and "room for 2.3" in invoke("plan", name).stdout


def test_every_client_counts_alike_and_one_change_has_the_whole_gain():
    sites = "name,x,y,channel,clients\noffice,0,0,149,1\ngym,20,0,36,40\nstore,10,17,36,1\n"
    found = planned(scenario(sites, channels={"wifi": [36, 149]}))
    assert found["plan"] == {"office": "149", "gym": "36", "store": "149"}
    assert [change["gain"] for change in found["changes"]] == [found["gain"]]
    ratios = [
        found["after"]["cell_rates"][c] / rate for c, rate in found["before"]["cell_rates"].items()
    ]
    each_client = geometric_mean([ratios[0], *[ratios[1]] * 40, ratios[2]])
    assert found["gains_by_rule"]["standard"] == pytest.approx(each_client - 1)


def test_it_leads_with_the_lower_gain_of_the_two_sets_of_rules():
    found = planned(scenario())
    by_ns3 = planned(scenario(physical={"energy_dbm": -82, "cw_max": 1023}), "--max-changes", 0)
    assert (
        found["gain"] == min(found["gains_by_rule"].values()) < max(found["gains_by_rule"].values())
    )
    assert found["before"] != by_ns3["before"]


@pytest.mark.parametrize(
    ("extra", "meters", "verdict"),
    [
        ("", 9, "sure"),
        # At the edge of hearing, a few dB decide whether the two have anything to gain.
        ("", 50, "not sure"),
        (",status", 9, None),
    ],
)
def test_sure_is_earned(extra, meters, verdict):
    rows = [f"a,0,0,36{extra and ',up'}", f"b,{meters},0,36{extra and ',down'}"]
    sites = "\n".join([f"name,x,y,channel{extra}", *rows])
    keys = {"rate": {"mcs": 7}, "stations": [[0, 1], [meters, 1]]}
    name = scenario(sites, channels={"wifi": [36, 149]}, physical=keys)
    assert planned(name)["verdict"] == verdict
    assert ("sure" in invoke("plan", name).stdout) == bool(verdict)


def test_figures_come_from_frames_whatever_the_scenario_shares_by():
    by_frames = planned(scenario("name,x,y,channel\na,0,0,36\nb,9,0,36\n"))
    assert planned("s.yaml", "--set", "physical.access=share")["after"] == by_frames["after"]


def crowded(heading, *values):
    rows = (
        f"{name},{8 * at},0,36,{value}"
        for at, (name, value) in enumerate(zip("ab", values, strict=True))
    )
    wide = {"wifi": "36-48", "widths": [20, 40, 80]}
    return site_list("\n".join([f"name,x,y,channel,{heading}", *rows]), channels=wide)


@pytest.mark.parametrize("standard", ["802.11a", "b/g", "unknown"])
def test_a_radio_that_the_model_does_not_cover_is_left_as_it_is(standard):
    found = planned(crowded("standard", standard, "802.11ax"))
    assert found["plan"]["a"] == "36" and found["verdict"] is None


@pytest.mark.parametrize(("heading", "text"), [("Radio Type", "802.11n"), ("PHY", "abgn")])
def test_a_radio_of_802_11n_gets_at_most_40_mhz_and_a_word_on_its_rates(heading, text):
    found = planned(crowded(heading, text, text))
    assert sorted(found["plan"].values()) == ["36/40", "44/40"]
    assert "those of 802.11ax" in str(found["warnings"])


@pytest.mark.parametrize("heading", ["Downlink Mbps", "Throughput", "Peak (kbit/s)"])
def test_no_gain_is_sure_beside_a_column_that_may_be_the_load(heading):
    found = planned(crowded(heading, 3, 4))
    assert found["verdict"] is None and f"{{load: {heading}}}" in str(found["warnings"])


def test_a_plan_says_so_if_it_was_offered_only_the_channels_in_use():
    found = planned(site_list("name,x,y,channel\na,0,0,36\nb,8,0,36\n"))
    assert not found["changes"] and "in use today (36)" in str(found["warnings"])


@pytest.mark.parametrize(("channel", "hint"), [(42, "name its primary"), (1, "band_ghz: 6")])
def test_a_wide_channel_that_does_not_exist_is_told_what_it_may_have_meant(channel, hint):
    name = site_list(f"name,x,y,channel,width\na,0,0,{channel},80\n")
    assert hint in invoke("plan", name, status=2).stderr
