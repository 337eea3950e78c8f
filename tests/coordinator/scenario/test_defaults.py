"""Where a scenario says nothing, it gets the value that is right for what it does say."""

import math
import tracemalloc

import pytest
from pytest import approx
from rigs import constant, invoke, mistakes, physical, run, site_list, write

import smilenet
from coordinator.scenario.load import load_scenario
from coordinator.truth.shared_world import world_of

MODELS = ["log-distance", "free-space", "tgax-enterprise", "indoor-office", "urban-microcell"]


def level_dbm(source, band=0):
    """At which the first cell receives the second."""
    heard = load_scenario(source).physical.coverage.bands[band].heard_from(-300)[0]
    return 10 * math.log10(dict(heard.of(0))[1])


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize(("floors", "loss_db"), [(0, 0), (1, 18.3), (2, 33.5)])
def test_floors_cost_what_cost_231_says_in_every_model(model, floors, loss_db):
    sites = f"name,x,y,floor\na,0,0,1\nb,12,0,{1 + floors}\n"
    with_floors = level_dbm(site_list(sites, physical={"path_loss": model}))
    free = level_dbm(site_list(sites, physical={"path_loss": {"model": model, "floor_db": 0}}))
    assert free - with_floors == approx(loss_db, abs=0.05)


def test_the_lists_floor_goes_before_its_height():
    # One floor apart, though a floor of 3 m would begin twice between them.
    sites = "name,x,y,z,floor\na,0,0,2.5,0\nb,30,0,7,1\n"
    free = level_dbm(site_list(sites, physical={"path_loss": {"floor_db": 0}}))
    assert free - level_dbm(site_list(sites)) == approx(18.3)


@pytest.mark.parametrize(("model", "loss_db"), [("tgax-enterprise", 18.3), ("log-distance", 0)])
def test_heights_alone_are_floors_only_indoors(model, loss_db):
    def level(**keys):
        return level_dbm(physical([[0, 0, 1], [9, 0, 4]], path_loss={"model": model, **keys}))

    assert level(floor_db=0) - level() == approx(loss_db)


@pytest.mark.parametrize(
    ("channels", "mhz"), [({"wifi": [6]}, 2437), ({"wifi": [37], "band_ghz": 6}, 6135)]
)
def test_the_loss_at_one_meter_is_that_of_free_space_in_the_channels_band(channels, mhz):
    scenario = physical([[0, 0], [10, 0]], channels["wifi"] * 2, channels, tx_dbm=20)
    assert level_dbm(scenario) == approx(20 - (20 * math.log10(mhz) - 27.55) - 30, abs=0.01)
    assert not load_scenario(scenario).warnings


def test_a_loss_that_is_given_holds_in_the_lowest_band():
    keys = {"tx_dbm": 20, "path_loss": {"loss_at_1m_db": 40}}
    scenario = physical([[0, 0], [10, 0]], [6, 36], {"wifi": [6, 36]}, **keys)
    assert level_dbm(scenario, 0) == approx(-50)
    assert level_dbm(scenario, 1) == approx(-50 - 20 * math.log10(5180 / 2437))


def test_an_access_points_window_ends_at_63_unless_a_key_says_otherwise():
    def total(**keys):
        keys |= {"stations": [[25, 0], [35, 0]], "access": "frames", "rate": None}
        return run(physical([[0, 0], [60, 0]], **keys)).final_sum_rate

    # Hidden senders get through only while the other one backs off for long.
    assert total() == total(cw_max=63, energy_dbm=-62) < 0.6 * total(cw_max=1023)


@pytest.mark.parametrize(("keys", "share"), [({}, 1), ({"energy_dbm": -82}, 0.6)])
def test_energy_that_is_no_frame_holds_a_cell_back_only_from_minus_62(keys, share):
    outside = [{"channel": 1, "duty": 0.4, "heard_dbm": {"1": -75}}]
    quiet = run(physical([[0, 0]], access="frames")).final_sum_rate
    scenario = physical([[0, 0]], access="frames", outside=outside, **keys)
    assert run(scenario).final_sum_rate / quiet == approx(share, abs=0.03)
    assert load_scenario(scenario).laws.means[0, 0] / quiet == approx(share, abs=0.02)


@pytest.mark.parametrize(
    ("access", "policy"), [("frames", "smile-plus"), ("share", "smile-plus"), ("collide", "smile")]
)
def test_the_default_policy_suits_the_radio(access, policy):
    scenario = physical([[0, 0]], access=access) | {"policy": None}
    assert load_scenario(scenario).policy.name == policy
    assert load_scenario(constant([[1]], [], None)).policy.name == "smile"


def test_new_writes_frames_for_any_number_of_sites_and_keeps_their_bands():
    rows = (f"{at},{9 * at},0,{(1, 36)[at % 2]}" for at in range(60))
    invoke("new", "--topology", write("aps.csv", "\n".join(["name,x,y,channel", *rows])))
    loaded = load_scenario("scenario.yaml")
    assert loaded.physical.physical.access == "frames" and not loaded.warnings
    assert loaded.timeline.allowed[:2] == ((1,), (2,))


@pytest.mark.parametrize("access", ["share", "interfere"])
def test_traffic_is_refused_where_idle_cells_would_hold_the_air(access):
    scenario = physical([[0, 0]], access=access) | {"traffic": {"load": 5}}
    assert "needs `access: frames`" in mistakes(scenario)


def test_beside_wifi_a_number_is_always_the_wifi_number():
    channels = {"wifi": [1, 3, 11], "model": "constant", "means": [40, 90, 20]}
    event = {"at": 500, "channels": {"means": 7}, "only_channels": [3]}
    scenario = {"slots": 1000, "topology": {"cells": 1}, "channels": channels, "events": [event]}
    scenario["policy"] = {"name": "fixed", "channels": [3]}
    assert run(scenario, out="run").cell_rates == {"1": 7}
    run(scenario, out="learned", policy="smile")
    told = invoke("logs", "learned", "--channel", 3).stdout
    assert "channel 3" in told and "channel 11" not in told
    assert "unknown channel" in invoke("logs", "--channel", 2, status=2).stderr
    for wrong in (
        {"policy": {"name": "fixed", "channels": [2]}},
        {"events": [event | {"only_channels": 2}]},
    ):
        assert "Wi-Fi 2 is not in channels.wifi" in mistakes(scenario | wrong)


def test_one_plan_meets_the_same_air_under_any_policy():
    class Same(smilenet.Policy):
        async def run(self):
            await self.radio.transmit(1, None)

    scenario = physical([[0, 0], [30, 0], [60, 0]], access="frames", fading={"doppler_hz": 3})
    ours, theirs = (run(scenario, slots=10**4, policy=one) for one in (scenario["policy"], Same))
    assert ours.metrics == theirs.metrics and ours.mean_sum_rate == theirs.mean_sum_rate


def test_the_best_plan_has_all_of_itself_over_the_run():
    scenario = physical([[0, 0], [60, 0]], None, {"count": 1}, access="frames", rate=None)
    scenario["physical"]["stations"] = [[25, 0], [35, 0]]
    assert run(scenario).summary["mean_share_of_best"] == approx(1)


@pytest.mark.parametrize("access", ["frames", "share"])
@pytest.mark.parametrize(("channel", "limit"), [(36, 23), (52, 20), (149, 14)])
def test_a_cell_sends_at_no_more_than_its_country_allows_on_its_channel(access, channel, limit):
    def rates(tx_dbm, **keys):
        channels = {"wifi": [36, 52, 149], **keys}
        keys = {"access": access, "rate": None, "stations": [[30, 0], [130, 0]], "tx_dbm": tx_dbm}
        return run(physical([[0, 0], [100, 0]], [channel] * 2, channels, **keys)).cell_rates

    assert rates(30, country="DE") == approx(rates(limit), rel=0.01)
    assert rates(30) != approx(rates(limit), rel=0.01)


def test_a_power_that_no_radio_has_is_told_of():
    assert "is it in mW" in str(load_scenario(site_list("name,x,y,tx_dbm\na,0,0,100\n")).warnings)


@pytest.mark.parametrize("keys", [{"physical": {}}, {"channels": {"means": [1]}}])
def test_a_network_in_which_nobody_hears_anybody_is_told_of(keys):
    topology = {"positions": [[0, 0], [900, 0]]} | ({} if "physical" in keys else {"range_m": 9})
    assert "no cell hears another" in str(load_scenario({"topology": topology, **keys}).warnings)


def test_memory_does_not_grow_with_the_square_of_the_stations():
    def scenario(cells):
        topology = {"cells": cells, "generate": "line", "spacing_m": 40}
        return {"topology": topology, "channels": {"count": 10}, "physical": {"clients": 100}}

    world = world_of(load_scenario(scenario(20)))
    world.rates([1] + [0] * 19)
    tracemalloc.start()
    world.final_rates([1 + cell % 10 for cell in range(20)])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    # One table of all pairs of its 2,020 nodes would have this many bytes.
    assert peak < 8 * 2020**2
    assert "the limit is 100,000" in mistakes(scenario(1100))
