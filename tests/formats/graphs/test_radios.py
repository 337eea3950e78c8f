"""What a site list says of its radios, and what it must not be taken to say."""

import json

import pytest
from rigs import mistakes, site_list, write

from coordinator.scenario.load import load_scenario
from formats.wifi_names import band_in


def present_mhz(sites, **keys):
    """The parts of each cell's channel."""
    loaded = load_scenario(site_list(sites, policy="fixed", **keys))
    return [loaded.laws.wifi.channels[at - 1] for at in loaded.policy.plan]


@pytest.mark.parametrize(
    ("channel", "width"),
    [
        *(("52 (DFS)", "80"), ("52*", "80 MHz"), ("DFS 52", "80_MHz"), ("52 [auto]", "VHT80")),
        *(("52/80 (DFS)", ""), ("5260 MHz (DFS)", "WIDTH_80"), ("52 (5260 MHz)", "80.0")),
    ],
)
def test_a_note_or_a_spelling_does_not_cost_the_width(channel, width):
    sites = f"name,x,y,channel,width\na,0,0,{channel},{width}\n"
    assert present_mhz(sites) == [(5260, 5280, 5300, 5320)]


@pytest.mark.parametrize(
    ("band", "texts"),
    [
        (2.4, ["2.4", "2,4 GHz", "2G", "FREQ_2.4GHZ", "802.11b/g/n", "ng"]),
        (5, ["5", "5.0", "5 GHz", "band_5g", "802.11a", "na"]),
        (6, ["6", "6 GHz", "6E", "FREQ_6GHZ"]),
    ],
)
def test_bands_as_they_are_written(band, texts):
    assert {*map(band_in, texts)} == {band}


def test_the_band_says_which_channel_a_number_is():
    head = "name,x,y,band,channel,width\n"
    six = "a,0,0,6 GHz,1,20\nb,9,0,6 GHz,5,40\n"
    assert present_mhz(head + six) == [(5955,), (5975, 5955)]
    others = "c,0,9,2.4 GHz,1,20\nd,9,9,5 GHz,149,20\ne,5,5,6 GHz,149,20\n"
    assert present_mhz(head + six + others) == [(5955,), (5975, 5955), (2412,), (5745,), (6695,)]
    assert present_mhz(head + six + others, topology={"where": {"band": "6 GHz"}})[2] == (6695,)
    assert "aps.csv:2" in mistakes(site_list(head + "a,0,0,2.4,36,20\n", policy="fixed"))


def test_a_band_alone_gives_the_usual_channels_there():
    loaded = load_scenario(site_list("name,x,y,band\na,0,0,2.4\nb,9,0,2.4\n"))
    assert loaded.laws.names == ("Wi-Fi 1", "Wi-Fi 6", "Wi-Fi 11")


@pytest.mark.parametrize(
    ("columns", "rows", "names"),
    [
        ("channel", ["1", "36"], ["a/2.4GHz", "a/5GHz"]),
        ("channel", ["36", "149"], ["a/36", "a/149"]),
        ("channel,radio", ["1,radio1", "36,radio0"], ["a/radio1", "a/radio0"]),
        ("channel,bssid", ["1,02:00:00:00:00:01", "36,02:00:00:00:00:02"], ["a/2.4GHz", "a/5GHz"]),
        ("channel,ssid", ["36,staff", "36,guests"], ["a"]),
    ],
)
def test_rows_that_differ_in_their_channel_are_radios_of_their_own(columns, rows, names):
    sites = "\n".join([f"name,x,y,{columns}", *(f"a,0,0,{row}" for row in rows), "b,9,0,36,x"])
    sites = sites if "," in columns else sites.removesuffix(",x")
    assert load_scenario(site_list(sites)).graph.cells == (*names, "b")


def test_cells_are_named_by_the_first_column_that_can():
    sites = "name,bssid,x,y\nhall,02:00:00:00:00:01,0,0\nlab,02:00:00:00:00:02,9,0\n"
    assert load_scenario(site_list(sites)).graph.cells == ("hall", "lab")


def test_a_key_can_name_every_column():
    sites = "name,x,y,c24,c5,w5,p5,n5,l5\na,0,0,1,36,40,11,3,7\nb,9,0,6,44,20,12,2,8\n"
    columns = {"channel": "c5", "width": "w5", "power": "p5", "clients": "n5", "load": "l5"}
    assert present_mhz(sites, topology={"columns": columns}) == [(5180, 5200), (5220,)]
    radio = load_scenario("s.yaml").physical.physical
    assert (radio.tx_dbm, len(radio.stations_of(0)), radio.offered(1)) == ((11, 12), 3, 8)


@pytest.mark.parametrize("row", ["auto,20", "36,wide"])
def test_only_the_row_that_cannot_be_read_is_blamed(row):
    sites = f"name,x,y,channel,width\na,0,0,40,20\nb,9,0,{row}\nc,0,9,44,20\n"
    (said,) = mistakes(site_list(sites, policy="fixed")).splitlines()
    assert said.startswith("aps.csv:3: ")


@pytest.mark.parametrize(
    "sites",
    [
        [{"name": n, "map_id": "m", "x": x, "y": 0} for n, x in (("a", 0), ("b", 400))],
        [
            {"name": n, "location": {"floorPlanId": "f", "coord": {"x": x, "y": 0}}}
            for n, x in (("a", 0), ("b", 400))
        ],
        [{"name": n, "x_px": x, "y_px": 0} for n, x in (("a", 0), ("b", 400))],
        [{"name": n, "x": x, "y": 0, "unit": "pixels"} for n, x in (("a", 0), ("b", 400))],
    ],
)
def test_pixels_are_scaled_or_refused(sites):
    scenario = {"topology": {"file": write("aps.json", json.dumps(sites))}, "physical": {}}
    assert "topology.meters_per_unit" in mistakes(scenario)
    scenario["topology"]["meters_per_unit"] = 0.025
    assert load_scenario(scenario).graph.positions == ((0, 0), (10, 0))


@pytest.mark.parametrize(
    ("title", "kept", "other"),
    [("model", "MR46", "MS120"), ("Status", "Up", "Down"), ("enabled", "true", "false")],
)
def test_kinds_and_states_that_differ_are_told_of(title, kept, other):
    sites = f"name,x,y,{title}\na,0,0,{kept}\nb,9,0,{other}\nc,0,9,{kept}\n"
    assert f"topology.where: {{{title}: ...}}" in str(load_scenario(site_list(sites)).warnings)
    loaded = load_scenario(site_list(sites, topology={"where": {title: kept}}))
    assert (loaded.graph.cells, loaded.warnings) == (("a", "c"), [])
