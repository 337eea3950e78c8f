"""Built-in policies beside a neighbor that sends anything, and as the base of a user's own."""

import asyncio
import math
import random
from copy import deepcopy
from dataclasses import dataclass

import pytest
from rigs import LOCAL, NO_EXPLORATION, constant, events, invoke, mistakes, physical, run

import smilenet

ODD = [
    *(None, True, -1, 0, 1, 2, 3, 99, 2**63, -(2**63), 0.5, 1e308, -1e308, math.inf, math.nan),
    *("", "text", b"bytes", [], [1], [[1, [2]]], ["a", 1], {}, {"trial": 1}, {1: 2}),
]
TRIANGLE = {"means": [[9, 5, 1], [8, 6, 2], [7, 4, 3]], "edges": [[1, 2], [2, 3], [1, 3]]}


def damaged(body, draw):
    """With one part, at any depth, replaced, left out or doubled."""
    if not (isinstance(body, dict | list) and body) or draw.random() < 0.05:
        return draw.choice(ODD)
    body = deepcopy(body)
    key = draw.choice([*body] if isinstance(body, dict) else range(len(body)))
    if (how := draw.random()) < 0.15:
        del body[key]
    elif how < 0.25 and isinstance(body, list):
        body.append(body[key])
    else:
        body[key] = damaged(body[key], draw)
    return body


class Garbler(smilenet.Policy):
    """It answers what it hears with damaged copies, which come nearest to being understood."""

    async def run(self):
        draw = random.Random(1)
        await self.radio.contend(1, 0, {"not": "a bid"})
        self.carrier = asyncio.create_task(self.radio.listen(keep_carrier=True))
        for _ in range(60):
            body = (await self.radio.next_message()).body
            for _ in range(40):
                self.radio.send(damaged(body, draw))


@pytest.mark.parametrize(
    "scenario",
    [
        constant(**TRIANGLE, policy="smile-plus"),
        constant(**TRIANGLE, policy={"name": "smile-plus", "goal": "sum"}),
        constant(**TRIANGLE, policy=LOCAL),
        constant(**TRIANGLE, policy=NO_EXPLORATION | {"allocation": "messages"}),
        constant(**TRIANGLE, policy=NO_EXPLORATION),
        constant(**TRIANGLE, policy="dssl"),
        constant(**TRIANGLE, policy="de3"),
        physical([[0, 0], [9, 0], [18, 0]]) | {"policy": "smile-plus"},
    ],
)
def test_no_message_makes_a_built_in_policy_or_the_check_raise(scenario):
    groups = {"odd": {"cells": 3, "policy": Garbler}}
    result = run(scenario | {"groups": groups, "slots": 8000}, out="run")
    assert result.cell_rates["1"] or result.cell_rates["2"] or result.mean_sum_rate
    assert invoke("check", "run", status=None).exit_code in (0, 1)
    invoke("report", "run")


def test_smile_plus_runs_as_if_it_had_not_heard_what_it_does_not_understand():
    class Chats(smilenet.Policy):
        async def run(self):
            for body in ODD:
                self.radio.send(body)

    class Quiet(smilenet.Policy):
        async def run(self):
            pass

    def outcome(policy):
        groups = {"odd": {"cells": 3, "policy": policy}}
        result = run(constant(**TRIANGLE, policy="smile-plus", groups=groups))
        return result.allocation, result.mean_sum_rate

    assert outcome(Chats) == outcome(Quiet)


@pytest.mark.parametrize(
    ("base", "settings"), [(smilenet.Smile, NO_EXPLORATION), (smilenet.SmilePlus, {})]
)
def test_a_subclass_that_overrides_nothing_is_its_base_and_one_that_bids_more_wins(base, settings):
    class Same(base):
        pass

    class Pushy(base):
        def bid(self, channel, estimate):
            return estimate * (1.2 if self.radio.name == "2" else 1)

    def outcome(policy):
        radio = {"max_rate": 20}
        return run(constant(**TRIANGLE, policy=settings | {"name": policy}, radio=radio))

    assert outcome(Same).digest == outcome(settings.get("name", "smile-plus")).digest
    assert outcome(Same).allocation == {"1": 1, "2": 2, "3": 3}
    assert outcome(Pushy).allocation == {"1": 2, "2": 1, "3": 3}


def test_a_subclass_has_messages_of_its_own_beside_those_of_its_base():
    heard = {}

    class Gossips(smilenet.SmilePlus):
        async def run(self):
            self.gossip = asyncio.create_task(self.tell())
            await super().run()

        async def tell(self):
            await asyncio.sleep(10)
            self.radio.send({"tried": any(map(self.estimate, self.radio.channels))})
            while True:
                mail = await self.radio.next_message()
                heard.setdefault(self.radio.name, []).append(mail.body)

    result = run(constant(**TRIANGLE, policy=Gossips))
    assert result.is_stable and heard == {cell: [{"tried": True}] * 2 for cell in "123"}


def test_smiles_coefficient_sets_the_samples_and_is_not_judged_as_the_papers():
    class Eager(smilenet.Smile):
        def coefficient(self, channel, usual):
            return 300 if channel == 2 else 0

    folder = run(
        constant([[9, 5]], [], {"name": Eager, "patience": 0}, slots=10**5), out="r"
    ).folder
    (known,) = events(folder, 1, "knowledge")
    assert known["needed"] == [0, pytest.approx(300 * math.log(10**5))]
    assert known["samples"][0] == 1 and known["samples"][1] > 3000
    assert "no steps to check" in invoke("check", "r").stdout


def test_a_cell_that_weighs_its_own_rate_more_gets_a_channel_to_itself():
    class Important(smilenet.SmilePlus):
        def worth(self, rate):
            return 10 * super().worth(rate)

    scenario = physical([[0, 0], [5, 0], [10, 0]], channels={"count": 2})
    for cell in "123":
        groups = {"first": {"cells": cell, "policy": Important}}
        held = run(scenario | {"policy": "smile-plus", "groups": groups, "slots": 10**5}).allocation
        assert [*held.values()].count(held[cell]) == 1


def test_a_bid_that_is_no_number_fails_the_cell():
    class Forgets(smilenet.SmilePlus):
        def bid(self, channel, estimate):
            pass

    cause = smilenet.run(constant(**TRIANGLE, policy=Forgets)).cause
    assert "a bid must be a finite number, not None" in cause


def test_slips_in_a_subclass_are_named():
    class Waits(smilenet.SmilePlus):
        async def stopping(self):
            pass

    class Replaces(smilenet.SmilePlus):
        @dataclass(frozen=True)
        class Settings:
            lie: float = 2.0

    assert "must define stopping with `def`" in mistakes(constant(**TRIANGLE, policy=Waits))
    assert "`class Settings(SmilePlus.Settings)`" in mistakes(constant(**TRIANGLE, policy=Replaces))
