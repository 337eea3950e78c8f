"""One real cell, whose neighbors say exactly what a test has them say."""

import pytest
from rigs import events, play

from agents.allocation.holder import ChannelHolder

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
