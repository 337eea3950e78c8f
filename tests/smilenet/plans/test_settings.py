"""What `smilenet plan` writes for hostapd and OpenWrt, and what it keeps out of a plan."""

import errno
import json
from pathlib import Path

import pytest
from rigs import invoke, physical, planned, site_list, write

from smilenet.commands import plan


def settings(channel, form="hostapd", **keys):
    channels = {"wifi": [channel], "country": "de", **keys}
    name = write("s.yaml", json.dumps(physical([[0, 0]], [channel], channels, access="frames")))
    return invoke("plan", name, "--format", form).stdout


HOSTAPD = {
    "44/80": "hw_mode=a channel=44 ieee80211n=1 ieee80211ac=1 ht_capab=[HT40+] vht_oper_chwidth=1 "
    "he_oper_chwidth=1 vht_oper_centr_freq_seg0_idx=42 he_oper_centr_freq_seg0_idx=42",
    "64/160": "channel=64 ht_capab=[HT40-] vht_capab=[VHT160] he_oper_chwidth=2 ieee80211d=1 "
    "ieee80211h=1 he_oper_centr_freq_seg0_idx=50",
    "153/40": "channel=153 ht_capab=[HT40-] he_oper_chwidth=0 he_oper_centr_freq_seg0_idx=151",
    "6": "hw_mode=g channel=6 ht_capab=",
    "37/160": "hw_mode=a channel=37 op_class=134 he_oper_centr_freq_seg0_idx=47 wpa_key_mgmt=SAE",
}


@pytest.mark.parametrize("channel", HOSTAPD)
def test_hostapd_gets_the_keys_of_its_own_sample_file(channel):
    lines = settings(channel, **{"band_ghz": 6} if channel == "37/160" else {}).splitlines()
    assert {*HOSTAPD[channel].split(), "country_code=DE"} <= {*lines}
    assert ("ieee80211ax=1" in lines) == (channel == "37/160")
    assert ("ieee80211h=1" in lines) == (channel == "64/160")


def test_openwrt_gets_its_options_in_a_section_that_is_the_radios_own_or_plainly_none():
    options = ["band '5g'", "channel '44'", "htmode 'VHT80'", "country 'DE'"]
    lines = settings("44/80", "uci").splitlines()[-5:]
    assert lines == ["config wifi-device 'YOUR_5G_RADIO'", *(f"\toption {one}" for one in options)]
    name = site_list("name,x,y,radio,channel,htmode\na,0,0,radio1,1,HT20\na,0,0,radio0,36,HE80\n")
    text = invoke("plan", name, "--format", "uci").stdout
    assert (
        text.index("'radio1'")
        < text.index("'HT20'")
        < text.index("'radio0'")
        < text.index("'HE80'")
    )


def test_a_radio_whose_state_is_in_doubt_is_left_alone_and_gets_no_settings():
    name = site_list(
        "name,x,y,channel,width\na,0,0,36,\nb,9,0,36,20\n", channels={"wifi": [36, 149]}
    )
    found = planned(name, "--format", "hostapd", "--out", "out")
    assert (found["plan"], found["verdict"]) == ({"a": "36", "b": "149"}, None)
    assert [path.name for path in Path("out").iterdir()] == ["b.conf"]


def test_a_country_is_not_assumed_against_the_channels_in_use():
    name = site_list("name,x,y,channel\na,0,0,13\n")
    assert planned(name)["changes"] == []
    assert "channels.country" in invoke("plan", name, "--format", "uci", status=2).stderr


def lone(channels, current=None, **keys):
    scenario = physical([[0, 0]], [current], channels, access="frames", **keys)
    return planned(
        write("s.yaml", json.dumps(scenario if current else scenario | {"policy": "acs"}))
    )


@pytest.mark.parametrize("current", [1, "1/40"])
def test_40_mhz_is_not_recommended_in_2_4_ghz(current):
    assert "/" not in lone({"wifi": "1-11", "widths": [20, 40]}, current)["plan"]["1"]


@pytest.mark.parametrize("country", [{}, {"country": "US"}])
def test_only_channels_on_which_an_access_point_can_start_are_recommended(country):
    assert lone({"wifi": "165-177", "widths": [20, 40, 80], **country})["plan"] == {"1": "165"}


@pytest.mark.parametrize(("width", "right"), [(80, "5/80"), (160, "5/160")])
def test_primaries_in_6_ghz_are_those_that_clients_scan(width, right):
    last = 1 + width // 5 - 4
    found = lone({"wifi": f"1-{last}", "band_ghz": 6, "widths": [width], "country": "US"})
    assert found["plan"] == {"1": right} and "stock Linux refuses" in str(found["warnings"])


@pytest.mark.parametrize(
    ("wifi", "right", "seconds"),
    [
        (["36", "116-128"], "36", None),
        (["36", "52/80"], "52/80", 60),
        (["36", "116/80"], "116/80", 600),
    ],
)
def test_radar_is_marked_and_that_of_the_weather_is_met_only_if_named(wifi, right, seconds):
    found = lone({"wifi": wifi, "widths": [20, 80], "country": "DE"}, 36)
    assert (found["plan"]["1"], found["radar_check_s"].get("1")) == (right, seconds)
    assert ("(radar)" in invoke("plan", "s.yaml").stdout) == bool(seconds)


@pytest.mark.parametrize(
    ("theirs", "is_wide"), [([40], False), ([36, 40], True), ([36, "40/40"], False), ([36], True)]
)
def test_an_outside_network_on_the_secondary_rules_out_a_wide_channel(theirs, is_wide):
    outside = [{"position": [20, 0], "channel": one, "kind": "wifi", "load": 0.1} for one in theirs]
    found = lone({"wifi": [36, "36/40"]}, outside=outside)
    assert (found["plan"]["1"] == "36/40") == is_wide


def test_with_few_changes_a_clash_may_stay_and_its_wide_cell_gets_no_settings():
    name = site_list("name,x,y,channel,width\na,0,0,36,40\nb,30,0,40,20\n")
    found = planned(name, "--max-changes", 0, "--format", "hostapd", "--out", "out")
    assert [path.name for path in Path("out").iterdir()] == ["b.conf"]
    assert "cell a gets no settings" in str(found["warnings"])
    assert any(change["must_move"] or change["cell"] == "b" for change in planned(name)["changes"])


@pytest.mark.parametrize("existed", [False, True])
def test_settings_are_written_all_or_not_at_all(existed, monkeypatch):
    def fills_the_disk(path, text):
        if any(path.parent.iterdir()):
            raise OSError(errno.ENOSPC, "No space left on device")
        path.write_text(text)

    monkeypatch.setattr(plan, "write_whole", fills_the_disk)
    words = "plan", site_list("name,x,y,channel\na,0,0,36\nb,9,0,44\n"), "--format", "uci"
    if existed:
        Path("deep/out").mkdir(parents=True)
    assert "No space" in invoke(*words, "--out", "deep/out", status=1).stderr
    assert [*map(str, Path().glob("deep/**/*"))] == ["deep/out"] * existed
    monkeypatch.setattr(plan, "write_whole", Path.write_text)
    invoke(*words, "--out", "deep/out")
