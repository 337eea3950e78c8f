import math

import pytest
from pytest import approx
from rigs import constant, held, inspected, mistakes, physical, run, write

from smilenet import ScenarioError

PAIR = [[0, 0], [30, 0]]


def links(scenario, key):
    return [link[key] for link in inspected(scenario)["physical"]["links"]]


def warned(scenario):
    return " ".join(inspected(scenario)["warnings"])


def test_inspect_shows_each_links_distance_snr_and_rate():
    (link,) = inspected(physical([[0, 0]], stations=[[6, 8]], rate=None))["physical"]["links"]
    figures = [link[key] for key in ("distance_m", "path_loss_db", "snr_db", "rate")]
    assert figures == approx([10, 76.6777, 33.308, 0.915 * 129.04], abs=0.005)


def test_cells_are_neighbors_if_either_senses_the_other():
    places = [[0, 0], [60, 0], [0, 0, 52]]
    assert inspected(physical(places))["edges"] == 0
    assert inspected(physical(places, tx_dbm={"1": 16, "2": 19, "3": 16}))["edges"] == 1


def test_a_site_list_gives_heights_and_floors():
    write("s.csv", "name,x,y,floor\na,0,0,0\nb,0,0,1\nc,0,0,4\n")
    scenario = {"topology": {"file": "s.csv"}, "physical": {"path_loss": "tgax-residential"}}
    # One floor costs 75 dB in all and three cost 116, where 98 is the most that is sensed.
    assert inspected(scenario)["edges"] == 1
    assert links(scenario, "position") == [[0, 0, 0], [0, 0, 3], [0, 0, 12]]
    scenario["topology"] |= {"cells": ["c", "a", "b"], "floor_m": 4}
    assert links(scenario, "position") == [[0, 0, 16], [0, 0, 0], [0, 0, 4]]


def test_degrees_become_meters():
    write("s.csv", "lat,lon\n60,10\n60,10.001\n60.001,10\n")
    origin, east, north = links({"topology": {"file": "s.csv"}, "physical": {}}, "position")
    assert [math.dist(origin, east), math.dist(origin, north)] == approx([55.6, 111.2], abs=0.05)


@pytest.mark.parametrize("shape", ["line", "ring", "grid", "hex"])
def test_generated_cells_stand_a_spacing_apart(shape):
    topology = {"cells": 7, "generate": shape, "spacing_m": 45}
    places = links({"topology": topology, "physical": {"access": "collide"}}, "position")
    nearest = [min(math.dist(a, b) for b in places if b != a) for a in places]
    assert nearest == approx([45] * 7)


@pytest.mark.parametrize("shape", ["geometric", "grid"])
def test_generated_cells_fill_an_area(shape):
    topology = {"cells": 100, "generate": shape, "area_m": [900, 400]}
    xs, ys, _ = zip(
        *links({"topology": topology, "physical": {"access": "collide"}}, "position"), strict=True
    )
    assert min(*xs, *ys) >= 0 and 850 < max(xs) <= 900 and 380 < max(ys) <= 400


def test_positions_and_a_range_make_a_plain_graph():
    scenario = constant([[1], [1], [1]], [])
    scenario["topology"] = {"positions": [[0, 0], [30, 40], [0, 0, 51]], "range_m": 50}
    assert inspected(scenario)["edges"] == 1


@pytest.mark.parametrize(
    "text",
    [
        ",a,b,c\na,0,90,110\nb,90,0,95\nc,110,95,0\n",
        ",a,b,c\na,,-70,\nb,-70,,-75\nc,NaN,-75,\n",
        "from,to,rssi\nb,a,-69\nb,a,-71\nb,c,-75\n",
        "tx;rx;path loss (dB);pdr\na;b;90,0;0,5\nc;b;95,0;0,4\n",
        "gain a b -90\ngain b c -95\ngain a c -115\n",
    ],
)
@pytest.mark.parametrize("section", ["topology", "physical"])
def test_measured_levels_stand_in_for_a_model(text, section):
    scenario = {
        "topology": {"cells": ["a", "b", "c"]},
        "physical": {"tx_dbm": 20, "rate": {"mcs": 7}, "path_loss": {"station_loss_db": 50}},
        "policy": {"name": "fixed", "channels": [1, 1, 1]},
    }
    scenario["physical"]["access"] = "share"
    (scenario[section].get("path_loss") or scenario[section])["file"] = write("m.txt", text)
    result = run(scenario, out="run")
    assert list(result.summary["airtime"].values()) == approx(
        [121 / 131, 11 / 131, 121 / 131], 1e-5
    )
    assert run("run").digest == result.digest
    assert links(scenario, "snr_db") == approx([63.965] * 3, abs=1e-3)


@pytest.mark.parametrize(
    ("scenario", "warning"),
    [
        (physical(PAIR, stations=[[0, 2], [30, 40]]), "station of cell 2 is out of reach"),
        (physical([[144.96, -37.81], [144.97, -37.82]]), "look like degrees"),
        (physical([[-37.81, 144.96], [-37.82, 144.97]]), "look like degrees"),
        (physical(PAIR, path_loss="urban-microcell"), "holds from 10 to 5,000 m"),
        (physical(PAIR, path_loss="indoor-office", stations=[[0, 2], [30, 160]]), "cell 2 (160 m)"),
        (physical(PAIR, path_loss="tgax-enterprise", frequency_ghz=60), "from 2 to 7.2 GHz"),
        (physical(PAIR, channels={"wifi": [1, 2]}, access="collide"), "do not disturb each other"),
        (
            physical([[0, 0, 3]], path_loss="tgax-residential", stations=[[2, 0, 1]]),
            "another floor",
        ),
        (
            physical(PAIR, None, {"wifi": [1, 36]}, path_loss="free-space", access="collide"),
            "collide in every band",
        ),
    ],
)
def test_it_warns(scenario, warning):
    assert warning in warned(scenario)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (
            "x,y,tx power 2.4,tx power 5\n0,0,20,17\n40,0,10,14\n",
            "left out the column tx power 2.4, tx power 5",
        ),
        (",a,b,c\na,60,90,99\nb,90,70,95\nc,99,95,60\n", "diagonal is not used"),
        ("from,to,rssi\na,b,-70\nb,c,-999\n", "-999 were taken to mean unheard"),
    ],
)
def test_what_a_file_holds_is_never_dropped_in_silence(text, warning):
    assert warning in warned({"topology": {"file": write("f.csv", text)}, "physical": {}})


def test_a_cell_without_a_height_stands_at_the_models_own():
    scenario = physical([[0, 0], [30, 0, 2.5]], path_loss="indoor-office", stations=None)
    assert [[z for *_, z in links(scenario, key)] for key in ("position", "station")] == [
        [3, 2.5],
        [1.5, 1],
    ]


def test_an_ordinary_scenario_has_no_warning():
    assert run(physical([[0, 0, 1.5], [0, 0, 4.5], [30.5, 0, 1.5]], [1, 2, 3])).warnings == []


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("physical.access", "shared", "did you mean 'share'"),
        ("physical.tx_dbm", [10], "has 1 entries, but there are 2 cells"),
        ("physical.tx_dbm", "20 mW", "expected a finite number"),
        ("physical.tx_dbm", 1000, "must be from -50 to 100"),
        ("physical.stations", [[0, 1], [2]], "stations[2] (overridden): expected [x, y]"),
        ("physical.station_m", 5, "only one of stations and station_m"),
        ("physical.rate", {"mcs": 12}, "less than or equal to 11"),
        ("physical.rate", "802.11ac", "did you mean '802.11ax'"),
        ("physical.fading", "rayleigh", "expected none or {doppler_hz: 2}"),
        ("physical.fading", {"states": 4}, "doppler_hz (overridden): this key is required"),
        ("physical.slot_ms", 0, "greater than or equal"),
        ("physical.shadowing_db", -1, "greater than or equal to 0"),
        ("physical.path_loss", {"model": "free-space", "exponent": 2}, "does not use this"),
        ("physical.path_loss", "measured", "needs `file`"),
        ("physical.outside", [{"position": [0, 0], "channel": 4}], "choose from 1, 2, 3"),
        ("physical.outside", [{"position": [0, 0], "channel": 1, "duty": 40}], "equal to 1"),
        ("channels", {"wifi": [1, 15]}, "no 20 MHz Wi-Fi channel 15"),
        ("channels", {"means": [1, 2]}, "rates follow from the radio"),
        ("topology", {"cells": 2}, "needs positions in meters"),
        ("topology", {"cells": 2, "edges": [[1, 2]]}, "the radio decides who interferes"),
        ("topology", {"cells": 2, "generate": "complete"}, "has no positions"),
        ("topology", {"file": "edges.txt"}, "needs a site list, or a matrix"),
        ("topology", {"file": "ones.csv"}, "needs a site list, or a matrix"),
        ("events", [{"at": 5, "add_edge": [1, 2]}], "use move, tx_dbm or outside"),
        ("events", [{"at": 5, "move": {"3": [0, 0]}}], "unknown cell '3'"),
        ("policy", {"name": "fixed"}, "takes the one setting `channels`"),
        ("policy.channels", [1, 4], "unknown channel '4'; choose from 1, 2, 3"),
        ("policy.channels", {"1": 1}, "has nothing for cell 2"),
        ("policy.channels", "twice.csv", "twice.csv:3: duplicate cell '1'"),
    ],
)
def test_a_bad_value_is_refused_with_its_place_and_cause(key, value, cause):
    write("edges.txt", "1 2\n2 3\n")
    write("ones.csv", "0,1,0\n1,0,1\n0,1,0\n")
    write("twice.csv", "cell,channel\n1,1\n1,2\n2,1\n")
    scenario = physical(PAIR)
    if key == "topology":
        del scenario["physical"]["stations"]
    with pytest.raises(ScenarioError) as caught:
        run(scenario, overrides={key: value})
    assert cause in str(caught.value)


def test_what_needs_a_radio_is_refused_without_one():
    scenario = constant([[1], [1]], [], events=[{"at": 5, "move": {"1": [0, 0]}}])
    assert "applies only with `physical`" in mistakes(scenario)
    scenario["topology"] = {"positions": PAIR}
    assert "to say who interferes" in mistakes(scenario)


@pytest.mark.parametrize(
    "plan",
    [
        [11, 1, 0],
        [11, 1, None],
        ["Wi-Fi 11", "Wi-Fi 1", "silent"],
        {"c": "-", "b": 1, "a": 11},
        "name,x,Channel\nb,0,1\nc,5,\na,9,11.0\n",
        "b\t1\na\t11\nc\t0\n",
        "channel\n11\n1\n0\n",
    ],
)
def test_a_fixed_plan_in_any_form_repeats_from_its_folder(plan):
    given = write("plan.csv", plan) if isinstance(plan, str) else plan
    scenario = physical([[0, 0], [9, 0], [20, 0]], given, {"wifi": [1, 6, 11]})
    scenario["topology"]["cells"] = ["a", "b", "c"]
    result = run(scenario, out="run")
    assert held(result) == [3, 1, None]
    again = run("run")
    assert again.digest == result.digest and not any("policy.channels" in w for w in again.warnings)


def test_a_fixed_plan_is_scored_on_a_plain_graph_too():
    scenario = constant(
        [[9, 1], [8, 2], [3, 7]], [[1, 2]], {"name": "fixed", "channels": [1, 1, 2]}
    )
    assert run(scenario).cell_rates == {"1": 0, "2": 0, "3": 7}


def test_channel_14_is_told_to_carry_no_802_11ax():
    assert "no 802.11ax" in " ".join(
        run(physical([[0, 0]], channels={"wifi": [14]}, plan=[14])).warnings
    )
