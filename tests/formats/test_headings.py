"""What a heading says of a column counts, in every kind of file."""

import json
from itertools import permutations

import pytest
from rigs import constant, inspected, invoke, mistakes, run, write

from formats.headings import length_unit, rate_unit
from formats.wifi_names import number_in

WIFI = {"wifi": [36, 40, 149]}
SPELLINGS = [
    ["36", "40", "149"],
    ["ch36", "ch40", "ch149"],
    ["Channel 36", "Channel 40", "Channel 149"],
    ["5180", "5200", "5745"],
    ["5.18 GHz", "5200 MHz", "Wi-Fi 149"],
]


def one_cell(**channels):
    return {"slots": 10, "topology": {"cells": ["a"]}, "channels": channels, "policy": "oracle"}


def means(scenario):
    return json.loads((run(scenario, out="run").folder / "network.json").read_text())["means"]


def seen(scenario):
    return invoke("inspect", write("s.yaml", json.dumps(scenario)))


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("CH_11", 11),
        ("2462", 11),
        ("2.412 GHz", 1),
        ("36 (5180 MHz)", 36),
        ("1.1E+01", 11),
        ("2.437e9", 6),
        ("low", None),
        ("5 GHz (36)", 36),
        ("2.4GHz ch 6", 6),
        ("5.745 GHz", 149),
        ("1 (2412)", 1),
        ("5 GHz", None),
        ("6 GHz (5)", None),
        ("36 (36,40,44,48)", None),
    ],
)
def test_a_channel_is_read_however_it_is_spelled(text, number):
    assert number_in(text) == number


@pytest.mark.parametrize("text", ["40/40", "36@80", "36+", "ch 36 (80 MHz)", "36 (80)", "36(+1)"])
def test_a_wide_channel_that_the_scenario_lacks_is_refused_in_a_plan(text):
    plan = {"name": "fixed", "channels": write("plan.csv", f"name,channel\na,{text}\n")}
    scenario = one_cell(wifi=[1, 36, 40], means=[[1, 2, 3]]) | {"policy": plan}
    said = mistakes(scenario)
    assert "plan.csv:2: " in said and "choose from Wi-Fi 1, Wi-Fi 36, Wi-Fi 40" in said


@pytest.mark.parametrize("titles", SPELLINGS, ids=lambda titles: titles[0])
def test_means_land_on_the_channels_that_head_them_in_any_order(titles):
    for order in permutations(range(3)):
        head, row = ",".join(titles[at] for at in order), ",".join(str(at + 1) for at in order)
        file = write("m.csv", f"cell,{head}\na,{row}\n")
        assert inspected(one_cell(**WIFI, means=file))["means"] == [[1, 2, 3]]


def test_a_trace_in_either_form_is_matched_by_channel_and_converted():
    wide = write(
        "wide.csv", "time,ch40_kbps,ch149_kbps,ch36_kbps\n0,2000,3000,1000\n1,4000,5000,1000"
    )
    rows = [(5200, 2000), (5745, 3000), (5180, 1000), (5200, 4000), (5745, 5000), (5180, 1000)]
    lines = [f"{at // 3},{mhz},{rate}" for at, (mhz, rate) in enumerate(rows)]
    long = write("long.csv", "\n".join(["time,channel,rate (kbit/s)", *lines]))
    for file in (wide, long):
        assert inspected(one_cell(**WIFI, model="trace", file=file))["means"] == [[1, 3, 4]]


def test_a_channel_that_the_scenario_lacks_is_never_relabeled():
    file = write("m.csv", "cell,ch36,ch40,ch44\na,1,2,3\n")
    assert "Wi-Fi 149" in mistakes(one_cell(**WIFI, means=file))
    assert means(one_cell(**WIFI, means=file, read_headings=False)) == [[1, 2, 3]]


def test_busy_time_is_no_rate():
    survey = write("t.csv", "time,freq,active_ms,busy_ms\n0,5180,100,30\n1,5180,100,20")
    assert "no rate" in mistakes(one_cell(wifi=[36], model="trace", file=survey))
    file = write("m.csv", "cell,ch36 busy %,ch40 busy %,ch149 busy %\na,90,20,5\n")
    assert "busy time, and no rate" in mistakes(one_cell(**WIFI, means=file))


def test_a_wifi_number_in_an_event_is_never_a_place_in_the_list():
    def after(wifi, channel):
        scenario = one_cell(wifi=wifi, model="constant", means=[[3, 2, 1]])
        jam = {"at": 5, "channels": {"means": 0}, "only_channels": [channel]}
        return run(scenario | {"events": [jam]})

    assert after([100, 36, 40], 100).summary["named_allocation"] == {"a": "Wi-Fi 36"}
    assert after([6, 1, 11], 1).summary["named_allocation"] == {"a": "Wi-Fi 6"}


@pytest.mark.parametrize(
    ("title", "factor"),
    [("rate_kbps", 1e-3), ("Gbit/s", 1e3), ("MB/s", 8), ("bytes_per_sec", 8e-6), ("Mbps", 1)],
)
def test_units_of_rate(title, factor):
    assert rate_unit(title).factor == pytest.approx(factor)


@pytest.mark.parametrize(("title", "meters"), [("x_ft", 0.3048), ("X (km)", 1e3), ("yCm", 0.01)])
def test_units_of_length(title, meters):
    assert length_unit(title).factor == meters


def sites(file, **keys):
    return {"topology": {"file": file, "range_m": 40, **keys}, "channels": {"count": 2, "means": 5}}


@pytest.mark.parametrize(
    "text",
    [
        "name,x_ft,y_ft\na,0,0\nb,130,0\nc,262,0",
        "name,x,y,unit\na,0,0,ft\nb,130,0,ft\nc,262,0,ft",
        json.dumps([{"name": n, "x_ft": x, "y_ft": 0} for n, x in zip("abc", (0, 130, 262))]),  # noqa: B905
    ],
)
def test_feet_become_meters(text):
    # 130 ft are 39.6 m, and 132 ft are 40.2 m.
    assert inspected(sites(write("sites", text)))["edges"] == 1


@pytest.mark.parametrize(
    ("title", "values"),
    [
        ("building", "AB"),
        ("zone", "AB"),
        ("width", (20, 40)),
        ("load_mbps", (1, 9)),
        ("tx_dbm", (5, 20)),
    ],
)
def test_a_column_that_could_change_the_meaning_is_not_left_out_in_silence(title, values):
    file = write("s.csv", "name,x,y,color,{}\na,0,0,red,{}\nb,9,0,blue,{}".format(title, *values))
    told = seen(sites(file))
    assert f"unused  color, {title}" in told.stdout
    assert f"left out the column {title};" in told.stderr and "color" not in told.stderr
    assert "left out" not in seen(sites(file, ignore=[title])).stderr


def test_sites_keep_their_ids_so_that_means_find_them():
    file = write("s.csv", "device_id,x,y\n3,0,0\n1,100,0\n2,200,0")
    scenario = sites(file) | {"slots": 10, "policy": "oracle"}
    scenario["channels"] = {"means": write("m.csv", "cell,low\n1,10\n2,20\n3,30")}
    assert run(scenario).summary["means"] == {"3": 30, "1": 10, "2": 20}


def test_an_id_under_an_unknown_heading_is_not_replaced_in_silence():
    file = write("s.csv", "eNB,x,y\n2,0,0\n1,100,0")
    assert "columns: {name: eNB}" in seen(sites(file)).stderr
    assert "eNB" not in seen(sites(file, columns={"name": "none"})).stderr


def test_links_of_several_bands_and_distances_in_other_units_are_told_of():
    file = write("l.csv", "from,to,band,distance_km\na,b,2,0.01\nb,c,5,3")
    topology = {"file": file, "below": 1, "columns": {"weight": "distance_km"}}
    said = seen({"topology": topology, "channels": {"count": 2, "means": 5}}).stderr
    assert "left out the column band" in said and "below is taken to be in km" in said


LINKS = [("a", "b", 5, -60), ("b", "c", 5, -90), ("a", "c", 2, -50), ("c", "d", 5, 127)]
_OBJECTS = [dict(zip(("source", "target", "band", "rssi"), link, strict=True)) for link in LINKS]
CONTAINERS = {
    "table": "source,target,band,rssi\n" + "\n".join(",".join(map(str, link)) for link in LINKS),
    "list": json.dumps(_OBJECTS),
    "node-link": json.dumps({"nodes": [{"id": name} for name in "abcd"], "links": _OBJECTS}),
    "graphml": '<graphml><key id="k" for="edge" attr.name="band"><default>5</default></key>'
    '<key id="r" for="edge" attr.name="rssi"/><graph edgedefault="undirected">'
    + "".join(f'<node id="{name}"/>' for name in "abcd")
    + "".join(
        f'<edge source="{one}" target="{other}"><data key="r">{rssi}</data>'
        + '<data key="k">2</data>' * (band == 2)
        + "</edge>"
        for one, other, band, rssi in LINKS
    )
    + "</graph></graphml>",
}


@pytest.mark.parametrize("container", CONTAINERS)
def test_where_and_threshold_hold_in_every_container_and_127_dbm_is_no_level(container):
    topology = {"file": write("links", CONTAINERS[container]), "where": {"band": 5}}
    scenario = constant([[1]], []) | {"topology": topology | {"threshold": -80}}
    scenario["channels"]["means"] = 5
    scenario["channels"]["count"] = 2
    result = run(scenario, out="run")
    network = json.loads((result.folder / "network.json").read_text())
    assert [[network["cells"][end] for end in edge] for edge in network["edges"]] == [["a", "b"]]


def test_the_separator_that_splits_the_header_wins():
    file = write("s.csv", "name,x,y\nhall;1;a,0,0\nlab;2;b,9,0")
    assert list(run(sites(file) | {"slots": 10}).allocation) == ["hall;1;a", "lab;2;b"]


@pytest.mark.parametrize("text", ["name,channel,power\na,,18", "name,band,power\na,5,18"])
def test_a_plan_without_channels_says_so(text):
    plan = {"name": "fixed", "channels": write("plan.csv", text)}
    assert "found no channels" in mistakes(one_cell(count=2, means=5) | {"policy": plan})
