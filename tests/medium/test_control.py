"""The timing of messages, tones and carrier sensing, and what is counted and logged of them."""

from collections import Counter
from pathlib import Path

import pytest
from rigs import constant, events, play, summary

from coordinator.scenario.load import load_scenario
from coordinator.scenario.setup import make_setup
from medium.medium import Medium
from wire.messages.changes import (
    Switch,
)
from wire.messages.radio import Start, Step, Stop, Transmit
from wire.messages.steering import Amendment

MEANS, PATH, TRIANGLE = [[1, 1]] * 3, [[1, 2], [2, 3]], [[1, 2], [2, 3], [1, 3]]
RUN = Path("run")


def logged(kind, *fields):
    return [tuple(line[name] for name in ("slot", *fields)) for line in events(RUN, None, kind)]


def now(radio):
    return radio.slot * 32 + radio.minislot


async def idle(radio):
    await radio.listen()


def trips(count, **links):
    """The slots that each copy of each message took. They are sent too far apart to queue."""

    async def talk(radio):
        for _ in range(count):
            radio.send(radio.slot)
            await radio.listen(50)

    async def hear(radio):
        found = []
        while (await radio.listen(500, wake="message")).heard:
            found += [radio.slot - mail.body for mail in radio.receive()]
        return Counter(found)

    keys = {"links": links, "slots": 50 * count + 1000, "out": RUN}
    return play([talk, hear], MEANS[:2], [[1, 2]], **keys)["2"]


def test_jitter_adds_from_nothing_to_its_whole_length():
    assert trips(60, delay=2, jitter=2).keys() == {2, 3, 4}


def test_a_reordered_message_is_held_back_for_up_to_three_more_trips():
    assert trips(150, delay=2, jitter=1, reordering=1).keys() == set(range(3, 13))


def test_every_lost_message_is_logged():
    assert not trips(2, loss=1)
    assert logged("drop", "id", "to", "reason") == [
        (0, "1@0.1", "2", "lost"),
        (50, "1@50.2", "2", "lost"),
    ]


def test_a_message_goes_to_the_one_neighbor_that_it_names_and_counts_once():
    async def talk(radio):
        radio.send("a", to="3")
        radio.send("bb")

    async def hear(radio):
        await radio.listen(5)
        return [mail.body for mail in radio.receive()]

    heard = play([hear, talk, hear], MEANS, PATH, out=RUN)
    assert (heard["1"], heard["3"]) == (["bb"], ["a", "bb"])
    # msgpack puts one byte before a short text.
    assert (summary(RUN)["messages"], summary(RUN)["message_bytes"]) == (2, 5)
    assert not logged("drop")


def test_each_direction_of_each_link_loses_on_its_own():
    async def both(radio):
        for number in range(40):
            radio.send(number)
        await radio.listen(5)
        mails = radio.receive()
        return {(n, *(m.body for m in mails if m.sender == n))[1:] for n in radio.neighbors}

    def losses(seed):
        found = play([both] * 3, MEANS, TRIANGLE, links={"loss": 0.5}, seed=seed)
        return set().union(*found.values())

    assert len(losses(1) | losses(2)) == 12


def tones(holders, edges=PATH, **keys):
    """Cell 3's record of a tone, which the others hold from one slot to another."""

    def holds(span):
        async def script(radio):
            for slot, on in zip(span, (True, False), strict=False):
                await radio.listen(slot - radio.slot)
                radio.signal("busy", on)
            await radio.listen()

        return script

    async def hear(radio):
        heard = [(radio.slot, True)] * radio.hears("busy")
        while (await radio.listen(200, wake="signal:busy")).ended != "done":
            heard.append((radio.heard_at("busy"), radio.hears("busy")))
        return heard

    return play([*map(holds, holders), hear], MEANS, edges, out=RUN, **keys)["3"]


def test_a_tone_lasts_from_its_first_holder_to_its_last():
    assert tones([(10, 30), (20, 40)]) == [(11, True), (41, False)]
    assert logged("tone", "name", "level", "cells") == [
        (10, "busy", "on", 3),
        (40, "busy", "off", 3),
    ]
    assert summary(RUN)["signals"] == 2


def test_a_cell_that_crashes_lets_go_of_its_tone():
    assert tones([(10,), ()], events=[{"at": 25, "crash": 1}]) == [(11, True), (26, False)]


def test_a_cell_that_joins_hears_the_tones_that_are_on():
    assert tones([(10, 30), ()], events=[{"at": 20, "join": 3}]) == [(20, True), (31, False)]


def test_a_tone_follows_the_components_as_edges_come_and_go():
    changes = [{"at": 20, "add_edge": [2, 3]}, {"at": 30, "remove_edge": [1, 2]}]
    heard = tones([(10,), ()], [[1, 2]], events=changes, radio={"signal_scope": "component"})
    assert heard == [(21, True), (31, False)]


def contends(channel, timer, **options):
    async def script(radio):
        seen = await radio.contend(channel, timer, radio.name, **options)
        outcome = seen.ended, now(radio), [(f.sender, f.channel) for f in radio.frames()]
        await radio.listen(5, keep_carrier=True)
        return outcome

    return script


@pytest.mark.parametrize(
    ("options", "end"), [({}, 6), ({"senses": 3}, 8), ({"pause": 9}, 10), ({"pause": 2}, 6)]
)
def test_an_attempt_ends_after_its_timer_or_pause_and_its_sensing(options, end):
    assert play([contends(1, 5, **options)], MEANS[:1])["1"] == ("won", end, [])


def test_a_cell_freezes_behind_a_neighbor_with_an_earlier_timer_but_not_an_equal_one():
    scripts = [contends(1, 3, pause=20), contends(1, 5), contends(2, 5, pause=40)]
    found = play(scripts, MEANS, PATH, out=RUN)
    assert found == {"1": ("won", 21, []), "2": ("blocked", 22, [("1", 1)]), "3": ("won", 41, [])}
    assert summary(RUN)["csma_frames"] == 3


@pytest.mark.parametrize(("keep", "outcome"), [(True, "blocked"), (False, "won")])
def test_a_carrier_lasts_only_while_its_cell_keeps_it(keep, outcome):
    async def first(radio):
        await radio.contend(1, 0, None)
        await radio.listen(9, keep_carrier=keep)

    assert play([first, contends(1, 50)], MEANS[:2], [[1, 2]])["2"][0] == outcome


@pytest.mark.parametrize("action", ["crash", "leave"])
def test_a_cell_that_goes_off_thaws_whoever_waited_behind_it(action):
    scripts, change = [contends(1, 0, pause=999), contends(1, 5)], {"at": 2, action: 1}
    assert play(scripts, MEANS[:2], [[1, 2]], events=[change])["2"] == ("won", 65, [])


def test_a_timer_does_not_outlive_the_request_that_set_it():
    async def talk(radio):
        radio.send(None)
        await radio.listen(3)
        return (await radio.contend(1, 0, None)).ended

    async def woken(radio):
        first = await radio.contend(1, 64, None, wake="message")
        return first.ended, (await radio.listen(9, keep_carrier=True)).slot

    assert play([talk, woken], MEANS[:2], [[1, 2]]) == {"1": "won", "2": ("message", 10)}


def test_an_announcement_takes_a_minislot_and_reaches_the_holders_of_its_channel():
    def holds(channel):
        async def script(radio):
            await radio.contend(channel, 0, None)
            await radio.listen(1, keep_carrier=True)
            return [tuple(frame) for frame in radio.frames()]

        return script

    async def announces(radio):
        await radio.listen(1)
        await radio.contend(1, 62, None)
        seen = await radio.announce(1, "mine")
        return seen.ended, now(radio)

    found = play([holds(1), announces, holds(2)], MEANS, PATH)
    assert found == {"1": [("2", "mine", 1)], "2": ("done", 64), "3": []}


@pytest.mark.parametrize(("senses", "chance"), [(1, 0.5), (3, 0.125)])
def test_longer_sensing_misses_a_carrier_less(senses, chance):
    async def holds(radio):
        await radio.contend(1, 0, None)
        await radio.listen(keep_carrier=True)

    async def tries(radio):
        seen = [await radio.contend(1, 9, None, senses=senses) for _ in range(400)]
        return sum(one.ended == "won" for one in seen)

    missed = play([holds, tries], MEANS[:2], [[1, 2]], radio={"sense_miss": 0.5}, out=RUN)["2"]
    assert missed == pytest.approx(400 * chance, abs=4 * (400 * chance * (1 - chance)) ** 0.5)
    lines = logged("miss", "channel", "sensing", "holder")
    assert Counter(line[1:] for line in lines) == {(1, "2", "1"): missed}


@pytest.mark.parametrize(
    ("changes", "deaths", "lives"),
    [
        ({}, {10: True, 20: False}, [(11, "crash"), (21, "start")]),
        ({15: "restart"}, {10: True, 20: False}, [(11, "crash"), (21, "start")]),
        ({15: "leave", 30: "join"}, {10: True, 20: False}, [(11, "crash"), (30, "start")]),
        ({5: "crash", 15: "join"}, {10: True, 20: False}, [(5, "crash"), (21, "start")]),
        ({5: "crash", 30: "join"}, {10: True, 20: False}, [(5, "crash"), (30, "start")]),
    ],
)
def test_a_cell_is_on_only_while_both_the_scenario_and_its_process_have_it_so(
    changes, deaths, lives
):
    listed = [{"at": at, action: 2} for at, action in changes.items()]
    scenario = constant(MEANS[:2], [[1, 2]], slots=40, events=listed)
    medium, found = Medium(make_setup(load_scenario(scenario))), []
    while not medium.over:
        for cell, prompt in medium.advance().items():
            if cell == 1 and isinstance(prompt, Start | Stop):
                found.append((prompt.slot, getattr(prompt, "reason", "start")))
            if cell == 0 and prompt.slot in deaths:
                medium.set_lost(1, "a test", deaths[prompt.slot])
            medium.submit(cell, Step(Transmit(None)))
    assert found == [(0, "start"), *lives, (40, "end")]


def test_a_cut_stops_one_link_alone_and_what_cannot_arrive_is_logged():
    async def talk(radio):
        await radio.listen(5)
        radio.send("all")
        await radio.listen(5)
        # It has yet to look at its neighbors again, as a cell in another language may not.
        radio.neighbors = ("1", "3")
        radio.send("gone", to="3")

    async def hear(radio):
        await radio.listen(20)
        return [mail.body for mail in radio.receive()]

    changes = [{"at": 2, "cut": [1, 2]}, {"at": 8, "remove_edge": [2, 3]}]
    heard = play([hear, talk, hear], MEANS, PATH, events=changes, out=RUN)
    assert (heard["1"], heard["3"]) == ([], ["all"])
    assert logged("drop", "id", "to", "reason") == [
        (6, "2@5.1", "1", "the link is down"),
        (10, "2@10.2", "3", "not a neighbor"),
    ]
    assert logged("change", "action", "cells") == [
        (2, "cut", ["1", "2"]),
        (8, "remove_edge", ["2", "3"]),
    ]


def test_a_duplicated_message_arrives_exactly_twice():
    assert trips(5, duplication=1) == {1: 10}


def test_missed_carriers_follow_from_the_seed_and_the_cell():
    async def holds(radio):
        await radio.contend(1, 0, None)
        await radio.listen(keep_carrier=True)

    async def tries(radio):
        return tuple([(await radio.contend(1, 9, None)).ended for _ in range(30)])

    def outcomes(seed):
        found = play([tries, holds, tries], MEANS, PATH, radio={"sense_miss": 0.5}, seed=seed)
        return {found["1"], found["3"]}

    assert outcomes(1) == outcomes(1) and len(outcomes(1) | outcomes(2)) == 4


def test_new_components_keep_the_tones_that_are_held_and_no_others():
    changes = [{"at": 20, "add_edge": [1, 3]}, {"at": 40, "remove_edge": [1, 3]}]
    heard = tones([(10, 30), ()], events=changes, radio={"signal_scope": "component"})
    assert heard == [(11, True), (31, False)]


def test_contending_anew_lets_go_of_the_last_carrier():
    async def moves(radio):
        await radio.contend(1, 0, None)
        await radio.contend(2, 99, None)

    assert play([moves, contends(1, 9)], MEANS[:2], [[1, 2]])["2"][0] == "won"


def test_a_frozen_cell_that_has_moved_on_does_not_contend_when_it_thaws():
    async def leader(radio):
        radio.send(None)
        await radio.contend(2, 0, None, pause=100)
        await radio.listen(1)
        return (await radio.contend(1, 0, None)).ended

    async def frozen(radio):
        await radio.contend(1, 5, None, wake="message")
        await radio.listen(keep_carrier=True)

    assert play([leader, frozen], MEANS[:2], [[1, 2]])["1"] == "won"


def test_an_amendment_replaces_the_changes_that_were_to_come():
    scenario = constant(MEANS[:1], [], slots=40, events=[{"at": 9, "restart": 1}])
    medium, stops = Medium(make_setup(load_scenario(scenario))), []
    medium.amend(Amendment(5, (Switch(20, 0, "leave"),), (), ()))
    while not medium.over:
        for cell, prompt in medium.advance().items():
            stops += [prompt[:2]] * isinstance(prompt, Stop)
            medium.submit(cell, Step(Transmit(None, None)))
    assert stops == [(20, "leave")]
