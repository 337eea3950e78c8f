"""What a cell makes of the claims that a scripted neighbor sends."""

import pytest
from rigs import play

from agents.policies.smile_plus.claims import Choice, Claims

BIDS = {1: 5.0, 2: 3.0}


def claim(channel, bid=9.0, slots=100, boot=0, number=1):
    return {"channel": channel, "bid": bid, "slots": slots, "boot": boot, "number": number}


def after(bodies, look, slot=5, cell="1"):
    """`look(claims)` at that slot, and all that the neighbor then hears."""

    async def reader(radio):
        claims = Claims(radio)
        await radio.listen(slot)
        claims.read()
        return look(claims)

    async def sender(radio):
        for body in bodies:
            radio.send(body)
        await radio.listen(slot + 5)
        return [mail.body for mail in radio.receive()]

    scripts = [reader, sender] if cell == "1" else [sender, reader]
    found = play(scripts, [[1, 1]] * 2, [[1, 2]])
    return found.pop(cell), *found.values()


def choice(bodies, own=None, **options):
    return after(bodies, lambda claims: claims.choose([1, 2], BIDS, own), **options)[0]


@pytest.mark.parametrize(
    "bodies",
    [
        [claim(2, number=2), claim(1, number=1)],
        [claim(1, boot=9, number=7), claim(2, boot=3, number=1)],
    ],
    ids=["overtaken", "the neighbor restarted"],
)
def test_only_a_neighbors_latest_claim_counts(bodies):
    assert choice(bodies) == Choice(1, {}, None, False)


def test_a_claim_lapses_when_its_renewal_would_have_arrived():
    assert choice([claim(1, slots=20)], slot=20) == Choice(2, {1: {"2": 9}}, 21, False)
    assert choice([claim(1, slots=20)], slot=21) == Choice(1, {}, None, False)


def test_a_lower_claim_is_displaced():
    assert choice([claim(1, bid=4.0)]) == Choice(1, {}, None, True)


@pytest.mark.parametrize(
    ("cell", "own", "channel"), [("1", None, 2), ("2", None, 2), ("1", 1, 1), ("2", 1, 2)]
)
def test_an_equal_claim_stands_unless_an_earlier_name_is_on_the_channel(cell, own, channel):
    assert choice([claim(1, bid=5.0)], own, cell=cell).channel == channel


@pytest.mark.parametrize(
    ("until", "chosen"), [(6, Choice(None, {1: {"2": 9}, 2: {}}, 6, False)), (5, 2)]
)
def test_a_shunned_channel_is_closed_until_its_time(until, chosen):
    def look(claims):
        claims.shun(2, until)
        return claims.choose([1, 2], BIDS, None)

    found = after([claim(1)], look)[0]
    assert chosen in (found, found.channel)


@pytest.mark.parametrize(
    ("numbers", "copies"), [([2], 1), ([1, 2], 1), ([1, 3], 3), ([1, 3, 4], 3)]
)
def test_claims_go_out_three_times_once_one_has_gone_missing(numbers, copies):
    def look(claims):
        claims.announce(1, 5.0, 50)
        claims.announce(None, 0.0, 60)

    heard = after([claim(2, number=number) for number in numbers], look)[1]
    boot = heard[0]["boot"]
    assert heard == [claim(1, 5.0, 45, boot, 1)] * copies + [claim(None, 0.0, 55, boot, 2)] * copies


def test_a_choice_stands_until_a_claim_lapses_or_another_comes():
    async def reader(radio):
        claims, found = Claims(radio), []
        await radio.listen(5)
        claims.read()
        for slot in (10, 11, 20, 40):
            last = claims.choose([1, 2], BIDS, claims.choose([1, 2], BIDS, None).channel)
            await radio.listen(slot - radio.slot)
            claims.read()
            found.append(claims.still_stands(last))
        return found

    async def sender(radio):
        radio.send(claim(1, slots=10))
        await radio.listen(30)
        radio.send(claim(1, number=2))
        await radio.listen(30)

    assert play([reader, sender], [[1, 1]] * 2, [[1, 2]])["1"] == [True, False, True, False]


def test_a_choice_is_made_again_on_the_new_channel_since_ties_then_fall_otherwise():
    def look(claims):
        return claims.still_stands(claims.choose([1, 2], BIDS, 1))

    assert not after([claim(1)], look)[0]
