"""`radio.profile: access-point` gives a policy only what a real one has, at its real cost."""

import asyncio
import math
from statistics import fmean, stdev

import pytest
from rigs import LOCAL, access_points, constant, events, invoke, mistakes, play_on, run, write

import smilenet

ALONE = [[0, 0]]


def level_at(meters):
    return 16.0206 - 46.6777 - 30 * math.log10(meters)


async def sends(radio):
    radio.tune(1)


def silent_for(scenario, *channels):
    """The slots that are lost on each of these channels in turn."""

    async def script(radio):
        return [70_000 - (await radio.transmit(one, 70_000)).samples for one in channels]

    return play_on(scenario | {"slots": 80_000 * len(channels)}, [script])[0]["1"]


def test_a_retune_takes_half_a_second_unless_the_scenario_says():
    scenario = access_points(ALONE)
    assert silent_for(scenario, 1, 2, 2) == pytest.approx([0, 100, 0], abs=1)
    del scenario["physical"]["retune_ms"]
    assert silent_for(scenario, 1, 2) == pytest.approx([0, 50], abs=1)


def test_it_listens_in_silence_before_each_part_that_has_radar():
    channels = {"wifi": ["36", "52/40", "56", "120"], "country": "DE"}
    lost = silent_for(access_points(ALONE, channels), 2, 3, 2, 1, 3, 4)
    assert lost == pytest.approx([6000, 100, 6100, 100, 6100, 60_100], abs=2)
    assert silent_for(access_points(ALONE, channels | {"dfs": False}), 2) == [0]


def test_a_survey_breaks_a_check_for_radar_off():
    async def script(radio):
        await radio.transmit(2, 5000)
        await radio.survey(1, 10)
        return 9000 - (await radio.transmit(2, 9000)).samples

    assert play_on(access_points(ALONE, [36, 52], 200), [script])[0]["1"] == pytest.approx(
        6000, abs=1
    )


def test_only_a_cell_that_is_on_a_channel_finds_radar_there():
    async def stays(radio):
        await radio.transmit(2, None, wake="allowed")
        return radio.slot, radio.allowed

    async def comes_later(radio):
        await radio.transmit(1, 9000, wake="allowed")
        before = radio.allowed
        seen = await radio.transmit(2, None, wake="allowed")
        return before, seen.slots, seen.earned, radio.allowed

    scenario = access_points([[0, 0], [9, 0]], [36, 52], 200, events=[{"at": 7000, "radar": 52}])
    found, result = play_on(scenario, [stays, comes_later])
    assert found["1"] == (pytest.approx(7000, abs=1), (1,))
    assert found["2"] == ((1, 2), pytest.approx(100, abs=1), 0, (1,))
    assert result.summary["evictions"] == {"1": 1, "2": 0}


def test_a_channel_that_radar_has_left_needs_a_new_check():
    scenario = access_points(ALONE, [52], 2000, events=[{"at": 7000, "radar": 52}])
    result = play_on(scenario, [sends])[1]
    assert result.summary["silent_slots"]["1"] == 6000 + 180_000 + 6000


def test_it_hears_beacons_about_2_db_off_and_may_message_just_those_cells():
    async def surveys(radio):
        return radio.neighbors, [await radio.survey(1, 11) for _ in range(100)]

    # Beacons are heard down to 4 dB above the noise, which is at 95 m.
    ring = [[80 * math.cos(at), 80 * math.sin(at)] for at in range(40)]
    scenario = access_points([[0, 0], *ring, [110, 0]], seconds=12)
    neighbors, found = play_on(scenario, [surveys, *[sends] * 41])[0]["1"]
    assert {one.cells for one in found} == {neighbors} == {tuple(map(str, range(2, 42)))}
    errors = [[beacon.dbm - level_at(80) for beacon in one.beacons] for one in found]
    assert stdev(error for row in errors for error in row) == pytest.approx(2, abs=0.3)
    lasting = [*map(fmean, zip(*errors, strict=True))]
    assert stdev(lasting) == pytest.approx(1.4, abs=0.4) and abs(fmean(lasting)) < 0.6


def test_a_short_survey_can_miss_a_beacon_and_tells_a_jammer_from_wifi():
    async def surveys(radio):
        return [[await radio.survey(channel, 3) for _ in range(600)] for channel in (1, 2)]

    outside = [
        {"position": [3, 0], "channel": 36, "kind": "wifi", "load": 60},
        {"position": [3, 0], "channel": 44, "duty": 0.4, "burst_ms": 20},
    ]
    scenario = access_points(ALONE, [36, 44], physical={"outside": outside})
    wifi, jammer = play_on(scenario, [surveys])[0]["1"]
    assert fmean(one.networks for one in wifi) == pytest.approx(30 / 102.4, abs=0.06)
    assert {beacon.mhz for one in wifi for beacon in one.beacons} == {(5180,)}
    assert fmean(one.jammed for one in jammer) == pytest.approx(0.4, abs=0.06)
    assert not any(one.jammed for one in wifi) and not any(one.beacons for one in jammer)


def test_it_senses_only_what_it_got_and_a_short_stretch_is_a_matter_of_luck():
    async def script(radio):
        radio.tune(1)
        return [await radio.transmit(1, 11) for _ in range(500)], await radio.measure(1, 5000)

    found, result = play_on(access_points([[0, 0], [3, 0]], seconds=120), [script, sends])
    stretches, counted = found["1"]
    assert all(seen.total == seen.earned and seen.last_state is None for seen in stretches)
    rates, mean = [seen.earned / seen.slots for seen in stretches], result.cell_rates["1"]
    # Of 20 transmissions it wins each with the chance of a half.
    assert (fmean(rates), stdev(rates)) == pytest.approx((mean, mean / math.sqrt(20)), rel=0.15)
    assert (counted.airtime, counted.busy) == pytest.approx((0.52, 0.47), abs=0.06)
    # Two draws from a window of 16 are equal that often.
    assert 0 < counted.retries < 3 / 16
    assert counted.stations == pytest.approx([level_at(2)], abs=6)


@pytest.mark.parametrize(("load", "busy"), [(None, 0.98), (500, 0.98), (10, 0.15)])
def test_a_short_survey_of_its_own_channel_finds_what_a_long_one_does(load, busy):
    async def script(radio):
        found = []
        for slots in (11, 300) * 5:
            await radio.transmit(1, 100)
            found.append((await radio.survey(1, slots)).busy)
        return fmean(found[::2]), fmean(found[1::2])

    keys = {"traffic": {"load": [500, load]}} if load else {}
    found = play_on(access_points([[0, 0], [3, 0]], **keys), [script, sends])[0]["1"]
    assert found == pytest.approx((busy, busy), abs=0.08)


def test_a_run_that_ends_in_a_check_for_radar_says_so():
    warnings = run(access_points([[0, 0], [9, 0]], [52, 56], 30)).warnings
    assert "cell 1, 2 is silent at the end, since it still listens for radar" in warnings
    assert not [text for text in warnings if "did not keep" in text or "radio.tune" in text]


@pytest.mark.slow
def test_one_cells_power_reaches_the_summary_as_processes_too():
    text = """
        import smilenet

        class Low(smilenet.Policy):
            async def run(self):
                self.radio.tune(int(self.radio.name))
                if self.radio.name == "1":
                    self.radio.set_power(3)
    """
    scenario = access_points([[0, 0], [9, 0]], policy=f"{write('low.py', text)}:Low")
    assert run(scenario, in_process=False, out="run").cell_rates == run(scenario).cell_rates
    assert "set its power to 3 dBm" in invoke("explain", "run", "--cell", 1).stdout


def test_each_cell_counts_from_its_own_start():
    async def script(radio):
        return radio.slot

    scenario = access_points([[0, 0], [9, 0]], events=[{"at": 500, "join": 2}])
    assert play_on(scenario, [script] * 2)[0] == {"1": 0, "2": 0}


@pytest.mark.parametrize(("dbm", "as_if"), [(0, 0), (60, 16.0206)])
def test_set_power_does_what_the_scenarios_power_does_and_goes_no_higher(dbm, as_if):
    async def script(radio):
        radio.set_power(dbm)
        radio.tune(1)
        return (await radio.measure(1, 3000)).rate

    def pair(**physical):
        return access_points(
            [[0, 0], [60, 0]], physical={"stations": [[0, 9], [60, 9]], **physical}
        )

    found, result = play_on(pair(), [script, sends], out="run")
    expected = play_on(pair(tx_dbm=[as_if, 16.0206], station_dbm=16.0206), [sends] * 2)[
        1
    ].cell_rates
    assert result.cell_rates == pytest.approx(expected, rel=0.03)
    assert found["1"] == pytest.approx(expected["1"], rel=0.05)
    assert events(result.folder, 1, "radio_power")[0]["dbm"] == dbm


@pytest.mark.parametrize("policy", ["smile", "smile-plus", "rca", "dsee", "dssl", "de3", "got"])
def test_a_policy_that_needs_more_is_refused_at_the_start(policy):
    said = mistakes(access_points(ALONE, policy=policy))
    assert f"{policy} relies on" in said and "(radio.profile)" in said and "`negotiate`" in said


@pytest.mark.parametrize(
    ("act", "said"),
    [
        (lambda radio: radio.signal("x", True), "neither sends nor hears tones"),
        (lambda radio: radio.hears("x"), "neither sends nor hears tones"),
        (lambda radio: radio.listen(wake="signal:x"), "neither sends nor hears tones"),
        (lambda radio: radio.contend(1, 5, None), "cannot contend"),
        (lambda radio: radio.announce(1, None), "cannot contend"),
        (lambda radio: radio.transmit(1, 9, until_state=1), "knows nothing of a channel's states"),
    ],
)
def test_one_that_has_not_said_so_fails_with_the_reason(act, said):
    class Asks(smilenet.Policy):
        async def run(self):
            await (act(self.radio) or asyncio.sleep(0))

    assert f"an access point {said}" in smilenet.run(access_points(ALONE), policy=Asks).cause


@pytest.mark.parametrize("policy", ["oracle", "best"])
def test_a_cell_that_is_told_the_time_cannot_give_it_to_the_others(policy):
    groups = {"told": {"cells": 1, "policy": policy}}
    said = mistakes(access_points([[0, 0], [9, 0]], policy="negotiate", groups=groups))
    assert "by the true time, which no cell has under radio.profile" in said


def test_what_is_not_wifi_is_refused():
    class Measures(smilenet.Policy):
        async def run(self):
            await self.radio.measure(1, 5)

    graph = constant([[1]], [], "acs")
    assert "needs a `physical` radio" in smilenet.run(graph, policy=Measures).cause
    assert "radio.profile: an access" in mistakes(graph | {"radio": {"profile": "access-point"}})
    assert "negotiate is for Wi-Fi" in mistakes(graph | {"policy": "negotiate"})
    assert "needs `physical` with" in mistakes(access_points(ALONE, physical={"access": "share"}))
    assert "for nothing" in mistakes(access_points(ALONE, physical={"retune_ms": 0}))


@pytest.mark.parametrize("make", [smilenet.parallel_env, smilenet.vector_env])
def test_the_environments_refuse_it_by_name(make):
    with pytest.raises(smilenet.ScenarioError, match=r"radio\.profile"):
        make(access_points(ALONE), **({"num_envs": 2} if make is smilenet.vector_env else {}))


def test_smile_samples_the_share_of_the_time_that_others_leave_free():
    outside = [
        {"position": [3, 0], "channel": c, "duty": d, "burst_ms": 15}
        for c, d in ((36, 0.6), (44, 0.2))
    ]
    scenario = access_points(ALONE, [36, 44], 3000, physical={"outside": outside}, policy=LOCAL)
    result = run(scenario, out="run")
    estimates = events(result.folder, 1, "knowledge")[0]["estimates"]
    assert estimates == pytest.approx([0.4, 0.8], abs=0.1) and result.allocation["1"] == 2
    invoke("check", "run")


@pytest.mark.parametrize("policy", [LOCAL, "acs"], ids=str)
def test_two_neighbors_part_under_the_other_rules_too(policy):
    result = run(access_points([[0, 0], [3, 0]], [36, 44], 1200, policy=policy))
    assert sorted(result.allocation.values()) == [1, 2]


def test_openwifi_tries_another_channel_only_while_its_own_is_busy():
    def retunes(load):
        outside = [{"position": [3, 0], "channel": 36, "kind": "wifi", "load": load}]
        scenario = access_points(ALONE, [36, 44], 3600, physical={"outside": outside})
        scenario |= {"policy": "openwifi", "traffic": {"load": 1}}
        results = [run(scenario, seed=seed) for seed in range(10)]
        return {(one.summary["retunes"]["1"], one.allocation["1"]) for one in results}

    assert retunes(5) == {(0, 1), (0, 2)} and retunes(100) == {(1, 2), (0, 2)}
