"""From end to end on real hostapd and iw: collect, plan, merge the settings, and collect again."""

import re
from pathlib import Path

import pytest
from lab import running_lab
from rigs import ROOT, invoke, planned, wait_for

from coordinator.scenario.load import load_scenario

DEVICES = {"hall": (0, 1), "lab": (2,), "shop": (3,)}
NEIGHBOR, CLIENT = 4, 5
COMMON = "country_code=DE\nieee80211d=1\nieee80211n=1\n"
FIVE, TWO = f"{COMMON}hw_mode=a\nchannel=36\n", f"{COMMON}hw_mode=g\nchannel=6\n"
FIRST = {0: TWO, 1: FIVE, 2: FIVE, 3: FIVE}
SECOND_NAME = "bss=wlan2-1\nbssid=06:00:00:00:02:00\nssid=guests\n"


def collect(lab, folder):
    guide = (ROOT / "docs/guide/scans.md").read_text()
    script = re.search(r"(?s)file=collect.sh\n(.*?)```", guide)[1]
    # A scan of all three bands takes 15 s here.
    script = script.replace("scan flush", "scan freq 2412 2437 2462 5180 5200 5220 5240 flush")
    Path(folder).mkdir()
    for name, radios in DEVICES.items():
        Path(folder, f"{name}.txt").write_text(lab.run_beside(radios[0], script))
    invoke("new", f"{folder}.yaml", "--topology", folder)
    return f"{folder}.yaml"


def join(lab):
    lab.run(f"ip link set wlan{CLIENT} up; iw dev wlan{CLIENT} connect -w lab3 5180")
    wait_for(lambda: "Station" in lab.run_beside(3, "iw dev wlan3 station dump"))


@pytest.mark.slow
def test_each_radio_ends_where_the_plan_put_it_and_a_second_plan_changes_nothing():
    with running_lab(6) as lab:
        for radios in DEVICES.values():
            lab.make_device(*radios)
        for radio, settings in FIRST.items():
            lab.start(radio, settings + SECOND_NAME * (radio == 2))
        lab.start(NEIGHBOR, TWO)
        join(lab)

        first = collect(lab, "before")
        loaded = load_scenario(first)
        assert loaded.graph.cells == ("hall/wlan0", "hall/wlan1", "lab", "shop")
        assert loaded.graph.edges == ((1, 2), (1, 3), (2, 3))
        assert [one["name"] for one in loaded.graph.outside] == [f"lab{NEIGHBOR}"]
        assert [*map(len, loaded.graph.radios["stations"].values)] == [0, 0, 0, 1]
        assert loaded.graph.countries == ("DE",) and not loaded.doubts

        found = planned(first, "--power", "--format", "hostapd", "--out", "out")
        # Here all are so loud that channels which lie side by side are no better than one.
        assert {"lab", "shop", "hall/wlan1"} & {change["cell"] for change in found["changes"]}
        for name in DEVICES:
            for part in Path(f"out/{name}.conf").read_text().split("\n\n"):
                radio = int(re.search(r"(?m)^interface=wlan(\d)$", part)[1])
                lab.stop(radio)
                lab.start(radio, f"{FIRST[radio]}{part}\n{SECOND_NAME * (radio == 2)}")
                assert lab.run_beside(radio, re.search(r"(?m)^# (iw .*)$", part)[1]) == "\n"

        right = [(int(channel), 20) for channel in found["plan"].values()]
        assert [*map(lab.channel, FIRST)] == right
        again = planned(collect(lab, "after"), "--power")
        assert (again["plan"], again["tx_dbm"]) == (found["plan"], found["tx_dbm"])
        assert again["changes"] == []
