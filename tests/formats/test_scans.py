"""A folder of what `iw` printed, read as a scenario."""

import random
import re
from pathlib import Path

import pytest
from rigs import invoke, mistakes, run
from scan_rigs import address, beacon, folder, interface, station, survey

from coordinator.scenario.load import load_scenario
from physics.units import decibels

# A lone cell's Mbit/s on 20 MHz.
ALONE = 128.6
SCANS = {"topology": {"file": "scans"}}
HALL = [
    interface(1, "6", "phy0-ap0", dbm=17),
    interface(2, "40/40", "phy1-ap0", dbm=23, phy=1),
    interface(3, "40/40", "phy1-ap1", dbm=23, phy=1),
    beacon(4, -70, "149/80", on="phy1-ap0"),
    beacon(90, -66, "11", on="phy0-ap0", ssid=r"Caf\xc3\xa9"),
    station(1, -50, "phy1-ap0", sent=125_000_000, received=12_500_000),
    station(2, -64, "phy1-ap1", sent=25_000_000),
    station(3, -45, "phy0-ap0", sent=0),
    survey(2462, 400, "phy0-ap0"),
    survey(5200, 100, "phy1-ap0"),
]
LAB = [
    interface(4, "149/80", dbm=10),
    beacon(2, -60, "40/40"),
    beacon(3, -62, "40/40"),
    station(4, -55, sent=50_000_000),
    survey(5745, 100),
]


def loaded(**files):
    folder(**files)
    return load_scenario(SCANS)


def network(scenario):
    return scenario.graph.cells, scenario.physical.physical, scenario.laws.wifi


def test_radios_their_levels_and_their_loads_are_what_the_files_say():
    scenario = loaded(hall=HALL, lab=LAB)
    physical = scenario.physical.physical
    assert scenario.graph.cells == ("hall/phy0-ap0", "hall/phy1-ap0", "lab")
    assert [one.channel for one in scenario.graph.tunings] == ["6", "40/40", "149/80"]
    assert physical.tx_dbm == (17, 23, 10) and not scenario.warnings
    # 10 + 70 one way, and 23 + 61 the other.
    assert physical.path_loss.losses == ((1, 2, 82), (2, 1, 82))
    # A station beside a quiet access point is taken to send with 15 dBm.
    assert physical.path_loss.station_losses == (17 + 45, 23 + 64, 23 + 50, 15 + 55)
    assert [*map(physical.offered, range(3))] == pytest.approx([0, 10 + 1 + 2, 4])
    (cafe,) = physical.outside
    assert (cafe.name, cafe.mhz, cafe.heard) == ("Café", 2462, ((0, -66),))
    assert cafe.load == pytest.approx(0.4 * ALONE, rel=0.01)


SAVED = {
    "Windows": lambda text: "\ufeff" + text.replace("\n", "\r\n"),
    "spaces": lambda text: text.expandtabs(),
    "no indent": lambda text: re.sub(r"(?m)^\s+", "", text),
    "empty lines": lambda text: text.replace("\n", " \n\n"),
    "no last line break": str.rstrip,
    "capitals": lambda text: re.sub(r"(\w\w:){5}\w\w", lambda found: found[0].upper(), text),
    "a terminal": lambda text: "\x1b[1mroot@ap:~#\x1b[0m iw dev\n" + text + "root@ap:~# ",
    "newer iw": lambda text: re.sub(r"(freq: \d+)", r"\1.0", text),
    "older iw": lambda text: re.sub(r"(BSS \S+)\(", r"\1 (", text),
    "twice": lambda text: 2 * text,
}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_reads_alike_however_it_was_saved(way):
    clean = network(loaded(hall=HALL, lab=LAB))
    other = loaded(hall=[SAVED[way]("".join(HALL))], lab=[SAVED[way]("".join(LAB))])
    assert network(other) == clean and not other.warnings


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_the_commands_makes_no_difference(seed):
    clean = network(loaded(hall=HALL, lab=LAB))
    assert network(loaded(hall=random.Random(seed).sample(HALL, len(HALL)))) == clean


def test_other_files_and_stray_bytes_are_passed_over_and_another_encoding_is_named():
    clean = network(loaded(hall=HALL, lab=LAB))
    for name in (".DS_Store", "README", "plan.png"):
        Path("scans", name).write_bytes(b"\0\xff")
    Path("scans/lab.txt").write_bytes("".join(LAB).encode() + b"\t * Device name: \xff\xfe\n")
    assert network(load_scenario("scans")) == clean
    for name, parts in (("hall", HALL), ("lab", LAB)):
        Path(f"scans/{name}.txt").write_text("".join(parts), "utf-16")
    assert "topology.encoding" in mistakes(SCANS)
    keys = {"slots": 9, "policy": "fixed", "topology": {"file": "scans", "encoding": "utf-16"}}
    run(keys, out="run")
    assert network(load_scenario("run"))[1] == network(load_scenario(keys))[1]


def test_wherever_a_file_is_cut_it_is_named_or_reads_as_the_whole():
    whole, text = network(loaded(hall=HALL, lab=LAB)), "".join(LAB)
    for end in range(0, len(text), 7):
        scenario = loaded(lab=[text[:end]])
        assert "lab.txt" in str(scenario.warnings) or network(scenario) == whole
        for tuning in scenario.graph.tunings[2:]:
            assert tuning.channel == "149/80" or tuning.doubt


@pytest.mark.parametrize(
    ("parts", "said"),
    [
        ([], "lab.txt: it is empty"),
        (["ssh: connection refused\n"], "lab.txt: it holds no output of iw"),
        (LAB[1:], "it lacks the output of `iw dev` for wlan0"),
        ([LAB[0], "command failed: Resource busy (-16)\n"], "lab.txt:9: iw failed here: Resource"),
        ([LAB[0], *LAB[3:]], "the scan is missing or empty for wlan0 in lab.txt"),
        (LAB[:3] + LAB[4:], "the station dump is missing or empty for wlan0 in lab.txt"),
        (LAB[:4], "a survey with busy times is missing for wlan0 in lab.txt"),
        ([interface(4, "149/80", dbm=31), *LAB[1:]], "the txpower is missing for wlan0 in lab"),
        ([*LAB, station(9, 0)], "a station's signal is missing"),
        ([*LAB, beacon(9, 0)], "without a frequency or a signal in dBm"),
        ([*LAB[:3], station(4, -55), LAB[4]], "the stations of cell lab have no counters"),
        ([interface(4, "36"), *LAB[1:]], "others heard it on channel 149"),
        ([LAB[0].replace("80 MHz", "80+80 MHz"), *LAB[1:]], "its width was not understood"),
    ],
)
def test_what_is_missing_is_said(parts, said):
    assert said in str(loaded(hall=HALL, lab=parts).warnings)


def test_what_is_no_network_is_refused():
    folder()
    assert "no file in this folder shows an access point" in mistakes(SCANS)
    folder(hall=HALL, lab=LAB, copy=LAB)
    assert f"the same address {address(4)} as copy.txt" in mistakes(SCANS)
    folder(copy=[], lab=[*LAB, interface(7)])
    assert "lab.txt:33: wlan0 has another address than in line 2" in mistakes(SCANS)
    folder(hall=[*HALL, "country DE: DFS-ETSI\n"], lab=[*LAB, "country US: DFS-FCC\n"])
    assert "the countries DE, US; name the right one" in mistakes(SCANS)
    assert "does not apply" in mistakes({"topology": {"file": "scans", "range_m": 9}})


def test_nothing_that_is_written_holds_a_clients_address():
    repeater = beacon(0, -70, "36", own="0A:C1:1E:77:00:04", ssid="0a:c1:1e:77:00:04")
    folder(hall=HALL, lab=[*LAB, repeater, "lease 0a-c1-1e-77-00-04\n", station(5, 0)])
    said = invoke("run", "scans", "--slots", 9, "--policy", "fixed", "--out", "out/run").output
    said += invoke("plan", "scans", "--json", "--out", "out/a.csv", "--report", "out/a.html").output
    said += invoke("compose", "scans", "--out", "out/compose.yml").output
    written = [path.read_bytes() for path in Path("out").rglob("*") if path.is_file()]
    assert not re.search(rb"(?i)c1.?1e.?77", b"".join([said.encode(), *written]))
    stored, given = load_scenario("out/run"), load_scenario("scans", {"policy": "fixed"})
    assert network(stored) == network(given)


def test_two_dumps_give_what_was_carried_between_them():
    dumps = (
        station(4, -55, sent=10**12, seconds=500),
        station(4, -55, sent=10**12 + 10**7, seconds=510),
    )
    assert loaded(lab=[LAB[0], *dumps]).physical.physical.offered(0) == pytest.approx(8)


def test_stations_whose_addresses_were_blacked_out_stay_apart():
    stations = re.sub(r"0a\S+", "xx:xx:xx:xx:xx:xx", station(1, -50) + station(2, -60))
    assert loaded(lab=[LAB[0], stations]).graph.radios["stations"].values == ((-60, -50),)


def outside(*heard, **others):
    scenario = loaded(hall=[interface(1, "36"), *heard], **others)
    return {one.name: one for one in scenario.physical.physical.outside}


def test_several_names_on_one_radio_are_one_sender():
    names = {"a": ("10:20:30:40:50:60", -60), "b": ("12:20:30:40:50:61", -62)}
    names |= {"far": ("10:20:30:40:50:62", -80), "other": ("10:20:30:40:51:60", -60)}
    found = outside(*(beacon(0, dbm, "44", ssid=n, own=own) for n, (own, dbm) in names.items()))
    assert [*found] == ["a + b", "far", "other"] and found["a + b"].heard == ((0, -61),)


def test_a_network_is_where_it_was_heard_last():
    old, new = beacon(9, -60, "44", age_ms=20_000), beacon(9, -60, "48", age_ms=100)
    assert outside(old, new)["ours"].mhz == outside(new, old)["ours"].mhz == 5240


@pytest.mark.parametrize(
    ("own", "labs", "share"),
    [
        ({"transmit": 200}, {"transmit": 100}, (700 - 200 - 100) / 1000 / 2),
        # Without our own times, all four senders count alike.
        ({}, {}, 0.7 / 4),
    ],
)
def test_a_channels_busy_time_is_split_among_those_that_are_not_ours(own, labs, share):
    heard = beacon(2, -60), beacon(8, -60, ssid="a"), beacon(9, -70, ssid="b")
    lab = [interface(2, "36"), beacon(1, -60), survey(5180, 300, **labs)]
    found = outside(*heard, survey(5180, 700, **own), lab=lab)
    assert [one.load / ALONE for one in found.values()] == pytest.approx([share] * 2, rel=0.01)


def test_busy_time_without_beacons_is_one_source_that_yields_to_nobody():
    oven = survey(2457, 300), survey(2462, 500), survey(2412, 100)
    scenario = loaded(
        hall=[interface(1, "11"), station(1, -40), *oven[::2], survey(2462, 600, transmit=100)]
    )
    (source,) = scenario.physical.physical.outside
    assert (source.mhz, source.duty, source.load) == (2462, 0.5, None)
    rate = run("scans", policy="fixed", slots=9).cell_rates["hall"]
    assert rate / ALONE == pytest.approx(0.5, abs=0.05)


def test_a_radio_that_cannot_scan_still_knows_from_its_survey_what_is_busy():
    found = outside(survey(5220, 400), survey(5240, 500), lab=[interface(2, "48"), beacon(1, -60)])
    assert [(one.mhz, one.duty) for one in found.values()] == [(5220, 0.4)]


def test_two_radios_of_one_device_in_one_band_hear_each_other():
    scenario = loaded(hall=[interface(1, "36"), interface(2, "149", "wlan1", phy=1)])
    assert decibels(scenario.physical.coverage.bands[0].at_cells.powers).min() > -10


def test_a_threshold_makes_a_plain_graph():
    folder(hall=HALL, lab=LAB)
    for threshold, edges in ((-65, ((1, 2),)), (-50, ())):
        keys = {"topology": {"file": "scans", "threshold": threshold}, "channels": {"means": [1]}}
        assert load_scenario(keys).graph.edges == edges
