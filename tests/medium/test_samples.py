"""A `sample` against the plain transmissions that it stands for."""

from itertools import pairwise

import pytest
from rigs import events, physical, play, run

import smilenet
from wire.messages.radio import Blocks, Sample

FADING = {"count": 2, "means": [[40, 10], [30, 20]]}
NETWORKS = {
    "graph": {"topology": {"cells": 2, "generate": "line"}, "channels": FADING},
    "radio": physical(
        [[0, 0], [9, 0]], fading={"doppler_hz": 20}, rate=None, stations=[[0, 40], [9, 40]]
    ),
}


def test_blocks_have_their_sums_and_a_short_one_comes_last():
    async def script(radio):
        return await radio.act(Sample(1, 10, 4, after_state=1, most_waited=5))

    seen = play([script], [[3]])["1"]
    assert (seen.slot, seen.slots, seen.samples, seen.total) == (11, 10, 10, 30)
    assert seen.heard == (Blocks((4, 4, 2), (12, 12, 6), (3, 3, 3), waited=1, found=3),)


def test_a_state_that_never_comes_is_given_up_and_a_collision_ends_the_blocks():
    async def script(radio):
        return await radio.act(Sample(1, 100, 4, 2, 5, wake=("collision",)))

    async def rival(radio):
        await radio.transmit(1, 2)
        await radio.listen(9)
        await radio.transmit(1, None)

    seen = play([script, rival], [[3], [3]], [[1, 2]], radio={"sense_collided": False})["1"]
    assert (seen.slot, seen.ended, seen.collided) == (12, "collision", 1)
    assert seen.heard == (Blocks((4, 2), (12, 6), (3, 3), waited=5, collided=2),)


@pytest.mark.parametrize("sense_collided", [True, False])
@pytest.mark.parametrize("network", NETWORKS)
def test_it_sees_the_very_path_that_separate_requests_see(network, sense_collided):
    async def at_once(radio, state, block):
        blocks = (await radio.act(Sample(1, 3 * block, block, state, 20))).heard[-1]
        return blocks.waited, blocks.found, blocks.samples, blocks.totals

    async def apart(radio, state, block):
        wait = await radio.transmit(1, 20, until_state=state)
        parts = [await radio.transmit(1, block) for _ in range(3)]
        sums = zip(*[(seen.samples, seen.total) for seen in parts], strict=True)
        return wait.slots, wait.last_rate if wait.ended == "state" else None, *sums

    def outcome(ask):
        found = []

        class Asks(smilenet.Policy):
            async def run(self):
                radio = self.radio
                while radio.name == "2":
                    await radio.transmit(
                        radio.random.choice([1, 2]), radio.random.randrange(1, 900)
                    )
                for block in [1, 7, 200, 3000] * 3:
                    found.append(await ask(radio, radio.random.randint(1, 6), block))

        keys = {"policy": Asks, "slots": 30_000, "radio": {"sense_collided": sense_collided}}
        return found, run(NETWORKS[network] | keys).mean_sum_rate

    ours, theirs = outcome(at_once), outcome(apart)
    assert ours == theirs
    assert len(ours[0]) == 12 and any(found for _, found, _, _ in ours[0])


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        (Sample(1, 1025, 1), "1,024 blocks"),
        (Sample(1, 5, 0), "1,024 blocks"),
        (Sample(1, 0, 1), "slots must be"),
        (Sample(1, 5, 5, 0), "numbered from 1"),
        (Sample(1, 5, 5, 1, 0), "at least 1"),
        (Sample(2, 5, 5), "no channel 2"),
    ],
)
def test_an_impossible_one_is_refused(request_, cause):
    async def script(radio):
        with pytest.raises(ValueError, match=cause):
            radio.act(request_)
        return "refused"

    assert play([script], [[3]]) == {"1": "refused"}


def test_smile_logs_when_a_recovery_ended():
    folder = run("paper-3x5", slots=20_000, out="run").folder
    slots = [line["slot"] for line in events(folder, 1)]
    assert slots == sorted(slots)
    lines = events(folder, 1, "explore", "epoch")[5:]
    assert len(lines) > 30
    for before, line in pairwise(lines):
        if line["event"] == "epoch":
            began = before["slot"] - before.get("ago", 0)
            assert line["slot"] - line["ago"] == began + line["slots"]
