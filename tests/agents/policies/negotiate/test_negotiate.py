import asyncio
import json
import random
from pathlib import Path
from statistics import fmean

import pytest
from rigs import access_points, events, held, invoke, run

import smilenet
from agents.policies.negotiate.algorithm import Negotiate
from coordinator.rules.settling import Settles

HOUR = 3600
BURSTS = {"load": 3, "arrivals": "on-off", "duty": 0.05, "burst": 200}
TRIANGLE = [[0, 0], [6, 0], [3, 5]]
APART = (36, 44, 149)


def moves(result, cells=None):
    lines = (events(result.folder, cell, "negotiate_move") for cell in cells or result.allocation)
    return sorted((line for own in lines for line in own), key=lambda line: line["slot"])


def scattered(cells, seconds=600, **keys):
    scenario = access_points([], seconds=seconds, **keys)
    scenario["topology"] = {"cells": cells, "generate": "geometric", "spacing_m": 22}
    del scenario["physical"]["stations"]
    return scenario


@pytest.mark.parametrize("traffic", [{}, {"traffic": BURSTS}])
@pytest.mark.parametrize("seed", range(3))
def test_neighbors_part_with_one_move_at_the_most_even_if_they_are_nearly_idle(traffic, seed):
    result = run(access_points(TRIANGLE, APART, 600, **traffic), seed=seed)
    assert result.summary["policy"] == "negotiate" and sorted(held(result)) == [1, 2, 3]
    assert max(result.summary["retunes"].values()) <= 1 and not result.summary.get("dropped")


@pytest.mark.parametrize("traffic", [{}, {"traffic": BURSTS}])
def test_a_lone_cell_takes_the_widest_free_channel_and_never_moves(traffic):
    outside = [{"position": [5, 0], "channel": 36, "kind": "wifi"}]
    channels = {"wifi": [36, 40, 149, 153], "widths": [20, 40]}
    result = run(access_points([[0, 0]], channels, HOUR, physical={"outside": outside}, **traffic))
    assert result.summary["named_allocation"]["1"] == "Wi-Fi 149/40"
    assert (result.summary["retunes"], result.summary["messages"]) == ({"1": 0}, 0)


def test_close_cells_split_the_band_and_distant_ones_each_take_all_of_it():
    def widths(meters):
        channels = {"wifi": "36-48", "widths": [20, 40, 80]}
        result = run(access_points([[0, 0], [meters, 0]], channels, 600))
        return sorted(result.summary["named_allocation"].values())

    assert widths(8) == ["Wi-Fi 36/40", "Wi-Fi 44/40"] and widths(90) == ["Wi-Fi 36/80"] * 2


@pytest.mark.parametrize("seed", range(3))
def test_the_busy_cell_gets_a_channel_to_itself(seed):
    busy, *others = held(
        run(access_points(TRIANGLE, [36, 44], 600, traffic={"load": [120, 9, 9]}), seed=seed)
    )
    assert busy not in others


@pytest.mark.parametrize("at", [20_000, 20_600, 21_200, 3000])
def test_it_leaves_a_radar_channel_at_once_and_says_why(at):
    scenario = access_points([[0, 0]], {"wifi": ["36", "52/40"]}, 300)
    result = run(scenario | {"events": [{"at": at, "radar": 56}]}, out="run")
    (move,) = moves(result)
    assert (move["slot"], move["before"], move["channel"]) == (at, 2, 1)
    told = invoke("logs", "run", "--event", "change,radio_allowed").stdout
    assert "applies radar to" in told and "may use the channels [Wi-Fi 36]" in told
    assert (
        "to Wi-Fi channel 36, because it found radar"
        in invoke("explain", "run", "--cell", 1).stdout
    )


@pytest.mark.parametrize("traffic", [{}, {"traffic": BURSTS}])
def test_a_busy_network_moves_the_cell_beside_it_and_none_far_off(traffic):
    row = access_points([[40 * at, 0] for at in range(7)], (*APART, 157), 600, **traffic)
    own = run(row).summary["named_allocation"]["1"]
    event = {"at": 60_000, "outside": [{"position": [-4, 0], "channel": own, "kind": "wifi"}]}
    result = run(row | {"events": [event], "slots": 200_000}, out="run")
    later = [move for move in moves(result) if move["slot"] > 60_000]
    assert result.summary["named_allocation"]["1"] != own
    assert later[-1]["slot"] < 120_000 and {move["cell"] for move in later} <= {"1", "2", "3"}
    assert "because other networks had changed" in invoke("explain", "run", "--cell", 1).stdout


@pytest.mark.slow
def test_a_change_does_not_spread_along_a_chain_of_cells_that_take_turns():
    """The new network takes a third of the rate of cell 20, which is 270 m away."""
    scenario = scattered(24, 2400, physical={"station_m": 6, "shadowing_db": 3, "retune_ms": 1000})
    scenario["topology"] = {"cells": 24, "generate": "grid", "width": 2, "spacing_m": 30}
    scenario["channels"] = {"wifi": "52-64", "dfs": False}
    event = {"at": 210_000, "outside": [{"position": [-6, 0], "channel": 64, "kind": "wifi"}]}
    result = run(scenario | {"events": [event]}, out="run", seed=1)
    assert {move["cell"] for move in moves(result) if move["slot"] > 210_000} == {"1"}


def test_it_moves_between_bursts():
    queues = []

    class Watched(Negotiate):
        async def run(self):
            radio, tune = self.radio, self.radio.tune

            def noting(channel):
                # It also tunes as it starts.
                if radio.slot > 1000:
                    queues.append(radio.queue)
                tune(channel)

            radio.tune = noting
            await super().run()

    # Half of the time, 33 packets come in each slot.
    traffic = {"load": 20, "arrivals": "on-off", "duty": 0.5, "burst": 300}
    for seed in range(12):
        run(access_points(TRIANGLE, APART, 200, traffic=traffic), seed=seed, policy=Watched)
    assert len(queues) > 8 and fmean(queue > 30 for queue in queues) < 0.2


def test_a_cell_that_had_settled_comes_back_to_its_channel_and_disturbs_nobody():
    restarts = [{"at": 50_000 + 3000 * cell, "restart": cell} for cell in (1, 2, 3)]
    result = run(access_points(TRIANGLE, APART, HOUR, events=restarts), out="run")
    assert sorted(held(result)) == [1, 2, 3]
    assert not [move for move in moves(result) if move["slot"] > 50_000]


@pytest.mark.parametrize("seed", range(3))
def test_it_avoids_cells_that_do_not_speak_it_and_copes_with_loss(seed):
    keys = {"groups": {"old": {"cells": [1], "policy": "acs"}}, "links": {"loss": 0.3}}
    assert sorted(held(run(access_points(TRIANGLE, APART, 900, **keys), seed=seed))) == [1, 2, 3]


def spoiled(value, draw):
    """The same, but for one entry somewhere inside it."""
    if isinstance(value, dict) and value:
        key = draw.choice(sorted(value))
        return value | {key: spoiled(value[key], draw)}
    if isinstance(value, list | tuple) and value and draw.random() < 0.9:
        at = draw.randrange(len(value))
        return [*value[:at], spoiled(value[at], draw), *value[at + 1 :]]
    return draw.choice(
        [None, 0, 1, 2, -1, -200, 99, 0.5, 1e300, 2**62, "", "1", [], [[]], {}, True]
    )


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 12))]
)
def test_wrong_and_malformed_messages_do_no_lasting_harm(seed):
    draw = random.Random(seed)

    class Garbles(Negotiate):
        async def run(self):
            radio, send = self.radio, self.radio.send

            def garbled(body, to=None):
                for _ in range(20 if radio.slot < 30_000 else 0):
                    send(spoiled(body, draw), to)
                send(body, to)

            radio.send = garbled
            await super().run()

    groups = {"bad": {"cells": [3], "policy": Garbles}}
    result = run(access_points(TRIANGLE, APART, 2 * HOUR, groups=groups), seed=seed)
    assert sorted(held(result)) == [1, 2, 3] and max(result.summary["retunes"].values()) <= 9


def test_a_neighbor_that_keeps_ordering_a_bad_move_is_soon_ignored():
    class Orders(smilenet.Policy):
        async def run(self):
            self.radio.tune(1)
            for turn in range(10**6):
                self.radio.send({"kind": "ask", "turn": turn})
                self.radio.send({"kind": "plan", "turn": turn, "channel": 1, "gain": 9})
                await asyncio.sleep(5)

    groups = {"bad": {"cells": [2], "policy": Orders}}
    result = run(access_points([[0, 0], [4, 0]], [36, 44], HOUR, groups=groups), out="run")
    assert held(result) == [2, 1] and all(move["slot"] < 100_000 for move in moves(result, "1"))
    assert len(moves(result, "1")) <= 9


@pytest.mark.slow
def test_saturated_cells_beat_one_scan_within_ten_minutes_and_ten_moves():
    scenario = scattered(8, physical={"shadowing_db": 4, "station_m": 7})
    ours, acs = (
        [run(scenario, seed=s, policy=p).summary for s in range(6)] for p in ("negotiate", "acs")
    )
    share, of_acs = (fmean(one["share_of_best"] for one in own) for own in (ours, acs))
    assert share > max(0.92, of_acs + 0.1)
    assert max(count for one in ours for count in one["retunes"].values()) <= 10


@pytest.mark.slow
def test_on_a_light_day_it_drops_no_more_than_acs_and_then_stays():
    scenario = scattered(8, 4 * HOUR, traffic=BURSTS | {"load": 8, "duty": 0.1})
    result = run(scenario, out="run")
    assert max(result.summary["retunes"].values()) <= 2 and moves(result)[-1]["slot"] < 100 * HOUR
    assert result.summary["dropped"] <= run(scenario, policy="acs").summary["dropped"]


@pytest.mark.slow
def test_it_repeats_as_processes_and_every_reader_opens_its_folder():
    scenario = scattered(5, 200, traffic=BURSTS | {"load": 40}, links={"loss": 0.2})
    scenario["events"] = [{"at": 9000, "restart": 2}]
    assert run(scenario, out="run").digest == smilenet.run(scenario).digest == run("run").digest
    assert "No difference" in invoke("replay", "run", "--cell", 2).stdout
    invoke("check", "run")
    invoke("report", "run")
    assert "FAILED" not in invoke("conform", "negotiate").stdout


@pytest.mark.slow
def test_the_hunt_finds_nothing_in_it_but_finds_cells_that_never_settle():
    assert not smilenet.hunt("negotiate", runs=30, seconds=10**4).failures
    text = """
import asyncio
from agents.policies.negotiate.algorithm import Negotiate
from wire.log.events import Moved

class Restless(Negotiate):
    async def run(self):
        while True:
            self.radio.tune(1)
            self.radio.record(Moved(1, 1, "", "", 0.0, [0.0, 0.0], 0))
            await asyncio.sleep(100)
"""
    Path("restless.py").write_text(text)
    words = "restless.py:Restless", "--set", "radio.profile=access-point", "--seconds", 3, "--json"
    found = json.loads(invoke("hunt", *words, status=1).stdout)
    assert Settles.name in [failure["rule"] for failure in found["failures"]]
