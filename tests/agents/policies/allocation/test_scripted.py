"""One real cell, whose neighbors say exactly what a test has them say."""

from itertools import pairwise
from pathlib import Path

import pytest
from rigs import events, play

from agents.policies.allocation.barrier import Barrier
from agents.policies.allocation.csma import backoff_steps
from agents.policies.allocation.holder import ChannelHolder

BIDS = {1: 5.0, 2: 3.0, 3: 1.0}


async def negotiator(radio):
    holder = ChannelHolder(radio, "messages", 1)
    await holder.agree(BIDS)
    return holder.channel, holder.rivals


def state(channels, bids, lost=0, won=False, ask=False, age=0):
    return {"channels": channels, "bids": bids, "lost": lost, "won": won, "ask": ask, "age": age}


def neighbor(*turns, stays=40):
    """Once cell 1 has spoken, it sends a list of states every other slot. Gives all it heard."""

    async def script(radio):
        radio.signal("allocating", True)
        await radio.listen(wake="message")
        heard = [(radio.slot, mail.body) for mail in radio.receive()]
        current, end = heard[0][1]["allocation"], radio.slot + stays
        for states in turns:
            for body in states:
                radio.send({**body, "allocation": current - body["age"]})
            await radio.listen(2)
            heard += [(radio.slot, mail.body) for mail in radio.receive()]
        while radio.slot < end:
            await radio.listen(end - radio.slot, wake="message")
            heard += [(radio.slot, mail.body) for mail in radio.receive()]
        return [
            (slot - heard[0][0], body["lost"], body["won"], body["ask"]) for slot, body in heard
        ]

    return script


def negotiate(*neighbors, **keys):
    edges = [[1, other] for other in range(2, len(neighbors) + 2)]
    found = play([negotiator, *neighbors], [[1, 1, 1]] * (len(edges) + 1), edges, **keys)
    return *found["1"], found["2"]


def test_a_message_of_an_earlier_allocation_is_ignored():
    held_then, holds_now = state([1, 2], [9, 8], won=True, age=1), state([2, 1], [9, 2], won=True)
    assert negotiate(neighbor([held_then], [holds_now]))[0] == 1


def test_a_message_behind_one_of_an_earlier_allocation_still_counts():
    states = state([2, 1], [9, 2], won=True, age=1), state([1, 2], [9, 8], won=True)
    assert negotiate(neighbor(states))[:2] == (2, {1: {"2": 9}})


def test_a_message_that_was_overtaken_does_not_undo_the_later_one():
    earlier, later = state([1, 2], [9, 8]), state([1, 2], [9, 8], lost=1, won=True)
    channel, _, heard = negotiate(neighbor([later, earlier]))
    # It decides as soon as it has read both, and never has to ask.
    assert (channel, heard) == (1, [(0, 0, False, False), (2, 0, True, False)])


@pytest.mark.parametrize("bid", [4, 5])
def test_it_does_not_wait_for_a_lower_bid_or_an_equal_one_of_a_later_name(bid):
    assert negotiate(neighbor([state([1, 2], [bid, 1])]))[2][1] == (2, 0, True, False)


def test_it_waits_for_a_higher_bid_and_asks_again_every_eight_slots():
    turns = [state([1, 2], [9, 8])], *[[]] * 9, [state([1, 2], [9, 8], won=True)]
    channel, _, heard = negotiate(neighbor(*turns))
    assert channel == 2
    assert heard[1:] == [(8, 0, False, True), (16, 0, False, True), (22, 1, True, False)]


def test_it_answers_a_neighbor_that_asks_before_and_after_it_has_decided():
    contends, gave_way = state([1, 2], [9, 8]), state([1, 2], [9, 8], lost=1, won=True)
    turns = [contends | {"ask": True}, contends], [gave_way], [gave_way | {"ask": True}], [gave_way]
    heard = negotiate(neighbor(*turns))[2]
    assert [row[:3] for row in heard] == [(0, 0, False), (2, 0, False), (4, 0, True), (6, 0, True)]
    assert not any(row[3] for row in heard)


def test_it_gives_up_on_a_silent_neighbor_after_42_asks_since_its_last_word(tmp_path):
    turns = *[[]] * 10, [state([1, 2], [9, 8])]
    channel, _, heard = negotiate(neighbor(*turns, stays=500), out="run")
    assert channel == 1
    assert sum(ask for slot, _, won, ask in heard if slot > 21 and not won) == 42 + 1
    (line,) = events(tmp_path / "run", 1, "give_up")
    assert (line["neighbor"], line["asks"]) == ("2", 42)


def test_its_rivals_are_those_that_blocked_it_and_those_that_it_blocked():
    blocker, blocked = state([1, 2], [9, 8], won=True), state([2, 3], [2, 1], lost=1, won=True)
    late_blocker = neighbor([state([1, 3], [7, 1])], [], [state([1, 3], [7, 1], won=True)])
    channel, rivals, _ = negotiate(neighbor([blocker]), neighbor([blocked]), late_blocker)
    assert (channel, rivals) == (2, {1: {"2": 9, "4": 7}, 2: {"3": 2}})


def holder_of(bids, mechanism="csma", window=8, refines=False, ends=()):
    async def script(radio):
        holder = ChannelHolder(radio, mechanism, window, refines)
        await holder.agree(bids)
        first = holder.channel
        for end in ends:
            while not await holder.use(end):
                await holder.agree(bids)
        return first, holder.channel

    return script


@pytest.mark.parametrize(("bid", "steps"), [(9, 0), (8, 0), (6.9, 1), (0.5, 7), (0, 7), (-3, 7)])
def test_a_higher_estimate_has_a_shorter_backoff_within_the_window(bid, steps):
    assert backoff_steps(bid, 8, 8) == steps


def test_cells_that_refine_settle_a_collision_by_the_finer_digits_of_their_estimates():
    def lowers_share(refines):
        scripts = [holder_of({1: bid}, refines=refines) for bid in (7.2, 7.7)]
        keys = {"radio": {"max_rate": 8}, "slots": 50}
        found = [play(scripts, [[1]] * 2, [[1, 2]], seed=seed, **keys) for seed in range(12)]
        return sum(one["1"][0] == 1 for one in found) / 12

    assert lowers_share(True) == 0 < lowers_share(False)


def test_a_collision_and_its_backoff_are_logged(tmp_path):
    scripts = [holder_of({1: bid}, refines=True) for bid in (6.25, 6.75)]
    play(scripts, [[1]] * 2, [[1, 2]], radio={"max_rate": 8}, out="run")
    lines = events(tmp_path / "run", 1, "backoff", "attempt", "announce")
    # 6.25 lies 1.75 steps below the top, and 0.75 of a step is 24 of its 32 fine ones.
    assert [tuple(line.values())[3:] for line in lines] == [
        ("backoff", 1, 6.25, 1, 0),
        ("attempt", 1, 6.25, "collided"),
        ("backoff", 1, 6.25, 24, 1),
        ("attempt", 1, 6.25, "blocked"),
        ("announce", 1, 6.25),
    ]


def test_an_interrupt_ends_a_backoff_at_once(tmp_path):
    async def interrupts(radio):
        await radio.listen(10)
        radio.signal("interrupt", True)
        await radio.listen(5)

    keys = {"radio": {"max_rate": 8}, "out": "run"}
    play([holder_of({1: 4}, window=3200), interrupts], [[1]] * 2, **keys)
    assert [line["slot"] for line in events(tmp_path / "run", 1, "allocate")] == [2, 16]


def interrupts_beside(spans):
    """The slots at which a cell calls for an allocation, while a neighbor jams it now and then."""

    async def jams(radio):
        for start, length in spans:
            await radio.listen(start - radio.slot)
            await radio.transmit(1, length)

    keys = {"radio": {"max_rate": 8}, "out": "run", "slots": 800}
    play([holder_of({1: 8}, ends=(690, 799)), jams], [[1]] * 2, [[1, 2]], **keys)
    signals = events(Path("run"), 1, "signal")
    return [line["slot"] for line in signals if "colliding" in line["reason"]]


@pytest.mark.parametrize(("length", "calls"), [(9, []), (10, [30])])
def test_only_collisions_that_outlast_an_interrupts_delay_by_eight_slots_are_a_conflict(
    length, calls
):
    assert interrupts_beside([(20, length)]) == calls


def test_the_wait_doubles_while_a_conflict_lasts_and_is_short_again_after_a_calm_phase():
    calls = interrupts_beside([(20, 150), (700, 12)])
    gaps = [later - earlier for earlier, later in pairwise(calls[:4])]
    assert [gap - gaps[0] for gap in gaps] == [0, 32 - 16, 64 - 16]
    assert calls[4:] == [710]


def test_each_conflict_makes_a_cell_sense_four_minislots_longer():
    interrupts_beside([(20, 50)])
    lines = events(Path("run"), 1, "allocate", "attempt")
    # With no backoff, an attempt ends as many mini-slots into the allocation as it senses.
    assert [line["minislot"] for line in lines[1::2]] == [1, 5, 9]


def test_a_cell_that_suspects_a_conflict_still_heeds_an_interrupt():
    async def jams(radio):
        await radio.listen(20)
        await radio.transmit(1, 3)
        radio.signal("interrupt", True)
        await radio.transmit(1, 1)

    keys = {"radio": {"max_rate": 8}, "out": "run"}
    play([holder_of({1: 8}, ends=(99,)), jams], [[1]] * 2, [[1, 2]], **keys)
    # It hears the interrupt at slot 24, holds it itself for a slot, and hears it fall a slot later.
    assert [line["slot"] for line in events(Path("run"), 1, "allocate")] == [2, 26]


@pytest.mark.parametrize(("mechanism", "tolerance"), [("csma", 8 / 16), ("messages", 0)])
def test_an_allocation_logs_what_check_and_explain_need(mechanism, tolerance):
    scripts = [holder_of({1: bid, 2: 1}, mechanism, 16) for bid in (5, 7)]
    play(scripts, [[1, 1]] * 2, [[1, 2]], radio={"max_rate": 8}, out="run")
    lines = events(Path("run"), 1, "allocate", "block", "attempt", "commit")
    assert [tuple(line.values())[3:] for line in lines] == [
        ("allocate", 2, [5, 1], tolerance),
        ("attempt", 1, 5, "blocked"),
        ("block", 1, 5, {"2": 7}),
        ("attempt", 2, 1, "won"),
        ("commit", 2, 1, 2),
    ]


@pytest.mark.parametrize("minislot", [0, 7])
def test_a_barrier_is_not_clear_before_the_cells_own_release_is_heard(minislot):
    async def script(radio):
        barrier = Barrier(radio, "ready")
        barrier.hold("first")
        await barrier.release("soon")
        await radio.listen(1)
        barrier.hold("again")
        await radio.contend(1, 3 * 32 + minislot - 1, None)
        await barrier.release("at last")
        while not barrier.clear:
            await radio.listen(1)
        return radio.slot

    # The first release is heard at slot 6, and the second five whole slots after slot 3.
    assert play([script], [[1]], radio={"signal_delay": 5})["1"] == 8 + bool(minislot)


def test_on_slow_links_it_waits_for_four_trips_before_it_asks():
    assert negotiate(neighbor(), links={"delay": 5})[2][1] == (24, 0, False, True)


def test_a_neighbor_that_won_with_an_equal_bid_is_a_rival_too():
    late = neighbor([], [state([1, 3], [5, 1], won=True)])
    assert negotiate(neighbor([state([1, 2], [9, 8], won=True)]), late)[1] == {1: {"2": 9, "3": 5}}
