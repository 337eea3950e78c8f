"""The checker passes right runs, and catches each kind of wrong one."""

import json
import tracemalloc
from pathlib import Path

import pytest
from rigs import constant, invoke, run

from agents.policies.smile.algorithm import Smile
from smilenet import Policy
from smilenet.reading.folder import Run
from smilenet.reading.verify import verify

PATH = [[1, 2], [2, 3]]


def violations(rule):
    found = json.loads(invoke("check", "run", "--json", status=1).stdout)
    return found[rule]["violations"]


class Rounds(Policy):
    """Each cell contends on its best remaining channel, and winners are final."""

    final = True

    async def run(self):
        radio = self.radio
        bids = {channel: (await radio.transmit(channel)).total for channel in radio.channels}
        radio.enter(1, list(bids.values()))
        left, won = sorted(bids, key=bids.get, reverse=True), False
        for _ in range(6):
            radio.send([left[0], bids[left[0]] + 1000 * (won and self.final)] if left else [0, 0])
            await radio.listen(2)
            offers = [mail.body for mail in radio.receive()]
            if left and not (won and self.final):
                won = all(channel != left[0] or bid < bids[left[0]] for channel, bid in offers)
                left = left if won else left[1:]
        radio.commit(left[0] if left else None)


class DeferredAcceptance(Rounds):
    final = False


@pytest.mark.parametrize(
    ("policy", "means", "cell"),
    [
        (Rounds, [[60, 10], [50, 40], [20, 30]], "2"),
        (DeferredAcceptance, [[40, 20], [50, 30], [60, 10]], "1"),
    ],
)
def test_the_two_obvious_protocols_are_caught(policy, means, cell):
    run(constant(means, PATH, policy), out="run")
    (violation,) = violations("stable")
    assert (violation["cells"][0], violation["slot"]) == (cell, 14)


def test_neighbors_that_commit_to_one_channel_are_named():
    class Selfish(Policy):
        async def run(self):
            await self.radio.listen(int(self.radio.name))
            self.radio.commit(1)

    run(constant([[1]] * 3, [[1, 3]], Selfish), out="run")
    assert [(v["slot"], v["cells"]) for v in violations("conflict-free")] == [(3, ["1", "3"])]


def test_a_conflict_on_a_new_edge_must_not_last():
    class Settled(Policy):
        async def run(self):
            self.radio.commit(1)

    run(constant([[1]] * 2, [], Settled, 9000, events=[{"at": 100, "add_edge": [1, 2]}]), out="run")
    assert [violation["cells"] for violation in violations("conflict-free")] == [["1", "2"]]


def test_a_message_that_crosses_no_edge_is_caught():
    run("paper-walkthrough", overrides={"policy.allocation": "messages"}, out="run")
    invoke("check", "run")
    network = json.loads(Path("run/network.json").read_text())
    network["edges"].remove([0, 1])
    Path("run/network.json").write_text(json.dumps(network))
    assert {tuple(v["cells"]) for v in violations("local")} == {("1", "2"), ("2", "1")}


def scaled(outlook, factor):
    def times(one):
        return one._replace(kappa=one.kappa * factor, floor=one.floor * factor)

    own = {channel: times(measured) for channel, measured in outlook.own.items()}
    return outlook._replace(constants=times(outlook.constants), own=own)


class Lazy(Smile):
    def outlook(self):
        return scaled(super().outlook(), 1 / 8)


class Eager(Smile):
    def outlook(self):
        return scaled(super().outlook(), 8)


class ShortEpochs(Smile):
    async def run(self):
        sample = self.explorer._sample
        self.explorer._sample = lambda stage, channel, n, **rest: sample(
            stage, channel, min(n, 500), **rest
        )
        await super().run()


class LongPhases(Smile):
    async def run(self):
        self.exploitations = 1
        await super().run()


@pytest.mark.parametrize(
    ("policy", "words"),
    [
        (Lazy, "does not explore"),
        (Eager, "explores channel"),
        (ShortEpochs, "not 4^5"),
        (LongPhases, "exploited for 8 slots in phase 1, not 2"),
    ],
)
def test_departures_from_the_paper_are_caught(policy, words):
    run("paper-3x5", policy=policy, out="run")
    assert any(words in violation["text"] for violation in violations("follows SMILE"))


@pytest.mark.parametrize("name", ["paper-5x3", "paper-gaussian", "paper-ties", "lossy", "churn"])
def test_smile_passes_with_something_to_check(name):
    run(name, out="run")
    found = json.loads(invoke("check", "--json").stdout)
    assert all(found[rule]["checked"] for rule in ("conflict-free", "stable", "follows SMILE"))


def test_neighbors_that_collide_at_the_end_fail_though_they_declared_nothing():
    class First(Policy):
        async def run(self):
            await self.radio.transmit(1 if self.radio.name != "3" else 2, None)

    run(constant([[5, 4]] * 3, PATH, First), out="run")
    assert [violation["cells"] for violation in violations("collides")] == [["1", "2"]]


@pytest.mark.slow
def test_memory_does_not_grow_with_the_log():
    class Chatty(Policy):
        async def run(self):
            while True:
                self.radio.send({"bid": 1, "channel": None})
                await self.radio.transmit(int(self.radio.name))

    peaks = []
    for slots in (3000, 12_000):
        run(constant([[5, 4]] * 2, [[1, 2]], Chatty, slots), out=f"run-{slots}")
        tracemalloc.start()
        rules = verify(Run(Path(f"run-{slots}")))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert rules["local"].checked >= 2 * (slots - 2)
    assert peaks[1] < 1.3 * peaks[0]


class Chatter(Policy):
    async def run(self):
        while True:
            self.radio.send("hello")
            await self.radio.listen(1)


@pytest.mark.parametrize(
    "changes",
    [
        # A message of the cell's earlier life arrives as it starts again.
        [{"at": 10, "leave": 1}, {"at": 12, "restart": 1}],
        # A message to all reaches a late joiner, which then ceases to be a neighbor.
        [{"at": 10, "join": 2}, {"at": 13, "remove_edge": [1, 2]}],
    ],
)
def test_a_message_that_outlives_its_sender_or_its_edge_is_no_violation(changes):
    for delay in (1, 2, 3):
        keys = {"events": changes, "links": {"delay": delay}}
        run(constant([[1]] * 3, PATH, Chatter, 30, **keys), out=f"run{delay}")
        invoke("check", f"run{delay}")
