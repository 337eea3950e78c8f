"""Channels that a cell may not use, and the time that retuning takes."""

import random
from itertools import pairwise

import pytest
from rigs import (
    LOCAL,
    constant,
    events,
    held,
    invoke,
    mistakes,
    physical,
    play,
    policies_for,
    run,
    settings_for,
)

import smilenet

MEANS = [[30, 20, 10], [25, 35, 5], [40, 15, 22]]
LINE = [[1, 2], [2, 3]]
MESSAGES = {"name": "smile", "allocation": "messages"}


def first_and_last(spans, channel):
    own = sorted(span[2:] for span in spans if span[1] == channel)
    gaps = [(end, start) for (_, end), (start, _) in pairwise(own) if start > end]
    return own[0][0], gaps


@pytest.mark.parametrize("is_physical", [False, True])
@pytest.mark.parametrize("policy", [*policies_for(None), LOCAL, MESSAGES], ids=str)
@pytest.mark.slow
def test_no_slot_is_sent_on_a_forbidden_channel(policy, is_physical, sent):
    draw = random.Random(str(policy))
    bans = [
        (draw.randint(1, 900), draw.randint(1, 3), draw.sample([1, 2, 3], 2), draw.randint(1, 400))
        for _ in range(8)
    ]
    scenario = {"topology": {"cells": 3, "edges": LINE}, "channels": {"means": MEANS}}
    if is_physical:
        scenario = physical([[0, 0], [9, 0], [0, 9]], fading={"doppler_hz": 9}, retune_ms=20)
    scenario["channels"]["allowed"] = {"2": [2, 3]}
    scenario["events"] = [
        {"at": at, "forbid": channel, "only_cells": cells, "slots": slots}
        for at, channel, cells, slots in bans
    ] + [{"at": 1000, "forbid": [1, 2, 3], "slots": 50}]
    run(scenario | {"slots": 1500, "policy": settings_for(policy, 3)}, out="run")
    bans += [(0, 1, [2], 1500), *((1000, channel, [1, 2, 3], 50) for channel in (1, 2, 3))]
    assert sent
    for at, channel, cells, slots in bans:
        during = [s for s in sent if s[1] == channel and s[2] < at + slots and s[3] > at]
        assert not [span for span in during if span[0] + 1 in cells]
    if policy in ("smile", "smile-plus", LOCAL, MESSAGES):
        invoke("check", "run")
        assert "No difference" in invoke("replay", "run", "--cell", "2").stdout


LEAVERS = ["smile", LOCAL, "smile-plus", "acs", "lccs", "gibbs", "cfl", "thompson", "exp3", "best"]


@pytest.mark.parametrize("is_physical", [False, True])
@pytest.mark.parametrize("policy", LEAVERS, ids=str)
def test_a_cell_leaves_at_once_and_comes_back(policy, is_physical, sent):
    scenario = constant([[30, 10]], [], policy, 30_000)
    if is_physical:
        outside = [{"position": [3, 0], "channel": 2, "duty": 0.6, "burst_ms": 1}]
        scenario = physical([[0, 0]], None, {"count": 2}, outside=outside)
    scenario |= {"policy": policy, "slots": 30_000}
    (own,) = held(run(scenario, slots=10_000))
    sent.clear()
    result = run(scenario | {"events": [{"at": 10_000, "forbid": own, "slots": 5000}]})
    meanwhile = [span for span in sent if span[1] != own and span[3] > 10_000 and span[2] < 15_000]
    assert min(span[2] for span in meanwhile) <= 10_000 + 40
    assert sum(min(end, 15_000) - max(start, 10_000) for *_, start, end in meanwhile) > 4500
    assert held(result) == [own] or policy == "gibbs"
    assert any(span[1] == own and 15_000 <= span[2] < 16_000 for span in sent)


@pytest.mark.parametrize("policy", ["smile", LOCAL, MESSAGES, "smile-plus", "oracle"], ids=str)
def test_cells_end_on_the_stable_allocation_of_what_they_may_use(policy):
    scenario = constant(MEANS, LINE, policy, 40_000, events=[{"at": 9000, "forbid": 2}])
    scenario["channels"]["allowed"] = {"3": [2, 3]}
    # 30 for cell 1, 22 for cell 3, and nothing is left between them.
    result = run(scenario, out="run")
    assert held(result) == [1, None, 3] and result.is_stable
    assert result.summary["best_sum_rate"] == 10 + 25 + 22
    invoke("check", "run")
    assert "may not use these channels: 1, 2" in invoke("explain", "run", "--cell", "3").stdout


def test_a_channel_that_opens_late_ends_smiles_phase_and_is_sampled():
    scenario = constant(
        [[10, 20], [30, 40]], [], MESSAGES, events=[{"at": 1, "forbid": 2, "slots": 5}]
    )
    assert held(run(scenario, out="run")) == [2, 2]
    invoke("check", "run")


def test_a_request_is_silent_while_its_channel_is_forbidden():
    async def script(radio):
        woken = await radio.transmit(2, None, wake="allowed")
        allowed, through = radio.allowed, await radio.transmit(1, 100)
        waited = await radio.transmit(1, 20, until_state=9)
        return woken.slot, woken.ended, allowed, through.samples, through.earned, waited.slots

    bans = [{"at": 10, "forbid": 1, "slots": 30}, {"at": 100, "forbid": 1}]
    assert play([script], [[3, 1]], events=bans)["1"] == (10, "allowed", (2,), 60, 180, 20)


def test_a_carrier_cannot_be_raised_on_a_forbidden_channel():
    async def script(radio):
        return [(await radio.contend(channel, 0, "mine")).ended for channel in (1, 2)]

    scenario = {"channels": {"model": "constant", "means": [[1, 1]], "allowed": [2]}}
    assert play([script], [[1, 1]], **scenario)["1"] == ["blocked", "won"]


@pytest.mark.parametrize(
    ("keys", "channel", "check"),
    [({}, 120, 6000), ({"country": "de"}, 120, 60_000), ({"dfs": False}, 120, 0)],
)
def test_radar_bars_every_channel_with_that_part_for_half_an_hour_and_a_check(
    keys, channel, check, sent
):
    channels = {"wifi": [36, "116/40"], **keys}
    scenario = physical([[0, 0], [500, 0]], ["116/40", 36], channels, access="frames")
    run(scenario | {"slots": 400_000, "events": [{"at": 90_000, "radar": channel}]})
    assert first_and_last(sent, 2) == (check, [(90_000, 90_000 + 180_000 + check)])
    assert first_and_last(sent, 1) == (0, [])


def test_a_cell_checks_for_radar_at_each_start_only_if_the_scenario_asks(sent):
    scenario = physical([[0, 0]], [52], {"wifi": [52]}) | {"slots": 20_000}
    scenario["events"] = [{"at": 9000, "restart": 1}]
    run(scenario)
    assert first_and_last(sent, 1) == (0, [])
    sent.clear()
    run(scenario, overrides={"channels.dfs": True})
    assert first_and_last(sent, 1) == (6000, [(9000, 15_000)])


@pytest.mark.parametrize(
    ("channels", "event", "said"),
    [
        ({}, {"radar": 36}, "Wi-Fi 36 has no radar"),
        ({}, {"forbid": 37}, "no 20 MHz Wi-Fi channel 37"),
        ({}, {"leave": 1, "slots": 5}, "applies only beside `forbid`"),
        ({"allowed": {"9": [36]}}, {"leave": 1}, "unknown cell '9'"),
        ({"allowed": [2]}, {"leave": 1}, "Wi-Fi 2 is not in channels.wifi"),
        ({"allowed": []}, {"leave": 1}, "expected a channel"),
        ({"country": "Germany"}, {"leave": 1}, "two letters"),
    ],
)
def test_a_ban_that_makes_no_sense_is_refused(channels, event, said):
    scenario = physical([[0, 0]], [36], {"wifi": [36, 52], **channels})
    assert said in mistakes(scenario | {"events": [{"at": 5, **event}]})


def test_retuning_is_counted_and_takes_whole_slots():
    got = []

    class Hops(smilenet.Policy):
        async def run(self):
            for channel, slots in [(1, 10), (2, 10), (None, 5), (2, 10), (1, 2), (1, 10), (2, 1)]:
                got.append((await self.radio.transmit(channel, slots)).samples)

    for ms, samples in ((0, [10, 10, 0, 10, 2, 10, 1]), (25, [10, 7, 0, 10, 0, 9, 0])):
        got.clear()
        result = run(physical([[0, 0]], retune_ms=ms) | {"policy": Hops})
        assert (got, result.summary["retunes"]) == (samples, {"1": 3})


def test_smile_plus_does_not_take_the_silence_of_retuning_for_a_free_channel():
    scenario = physical([[0, 0], [9, 0], [0, 9]], access="collide", retune_ms=200)
    for seed in range(5):
        invoke(
            "check", run(scenario, policy="smile-plus", seed=seed, slots=4000, out=f"{seed}").folder
        )


def test_smile_plus_makes_fewer_trials_where_they_cost_more():
    def trials(ms):
        scenario = physical([[0, 0], [9, 0], [0, 9]], retune_ms=ms) | {"policy": "smile-plus"}
        result = run(scenario, slots=100_000, out=f"run-{ms}")
        assert len({*held(result)}) == 3
        return len(events(result.folder, 1, "smile_trial")), result.mean_sum_rate

    (many, free), (few, paid) = trials(0), trials(1000)
    assert few < many / 3 and paid > 0.93 * free
