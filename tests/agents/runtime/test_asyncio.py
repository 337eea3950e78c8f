"""asyncio in a policy, beside its radio."""

import asyncio
import math
from pathlib import Path

import pytest
from rigs import constant, events, physical, play, run

import smilenet
from smilenet.reading.folder import Run
from smilenet.reading.replay import Transcript

PAIR = {"means": [[1, 2], [3, 4]], "edges": [[1, 2]]}


def alone(script, **keys):
    return play([script], [[1, 2]], **keys)["1"]


@pytest.mark.parametrize(
    ("seconds", "slots"),
    [(0, 0), (-1, 0), (1e-9, 1), (0.01, 1), (0.011, 2), (0.07, 7), (0.29, 29), (3600, 360_000)],
)
def test_a_timer_fires_at_the_first_slot_that_is_not_early(seconds, slots):
    async def script(radio):
        await radio.listen(3)
        await asyncio.sleep(seconds)
        return radio.slot - 3

    assert alone(script, slots=10**6) == slots


def test_rounding_never_makes_a_timer_late():
    async def script(radio):
        await radio.listen(10**12)
        for _ in range(1000):
            await asyncio.sleep(0.07)
        return radio.slot - 10**12, asyncio.get_running_loop().time()

    assert alone(script, slots=10**13) == (7000, pytest.approx(10**10 + 70))


def test_seconds_follow_the_radios_slot():
    slots = []

    class Sleeps(smilenet.Policy):
        async def run(self):
            await asyncio.sleep(1)
            slots.append((self.radio.slot, self.radio.slot_seconds))

    run(physical([[0, 0]], slot_ms=2) | {"policy": Sleeps})
    assert slots == [(500, 0.002)]


def test_an_hour_of_sleep_costs_one_wake_and_a_tuned_cell_earns_meanwhile():
    async def script(radio):
        radio.tune(2)
        await asyncio.sleep(3600)
        radio.tune(None)
        await asyncio.sleep(math.inf)

    play([script], [[1, 2]], slots=10**6, out="run")
    assert [prompt.kind for prompt, _ in Transcript(Run(Path("run")), "1")] == [
        "start",
        "ring",
        "stop",
    ]
    assert smilenet.open_run("run").mean_sum_rate == 2 * 0.36


@pytest.mark.parametrize("radio_keys", [{}, {"clock": {"drift_ppm": 5000}}])
def test_other_tasks_do_not_disturb_a_request(radio_keys):
    async def requests(radio):
        first = await radio.transmit(1, 50)
        survey = await radio.survey(2, 20)
        won = await radio.contend(1, 4000, 1.0)
        last = await radio.transmit(2, 1000)
        return [one._replace(heard=()) for one in (first, won, last)], survey

    async def ticks():
        while True:
            await asyncio.sleep(0.03)

    async def beside_a_task(radio):
        radio.ticking = asyncio.create_task(ticks())
        return await requests(radio)

    assert alone(beside_a_task, radio=radio_keys) == alone(requests, radio=radio_keys)


def test_canceling_a_request_ends_it_and_the_tuned_channel_comes_back():
    async def script(radio):
        radio.tune(1)
        for request in (radio.transmit(2, None), radio.survey(2, 500), radio.contend(2, 10**6, 0)):
            with pytest.raises(TimeoutError):
                await asyncio.wait_for(request, 1)
        return radio.slot

    assert play([script], [[1, 10]], slots=1000, out="run") == {"1": 300}
    assert smilenet.open_run("run").mean_sum_rate == (100 * 10 + 700 * 1) / 1000


def test_a_request_that_ends_at_its_deadline_is_in_time():
    async def script(radio):
        async with asyncio.timeout(0.1):
            return (await radio.transmit(1, 10)).earned

    assert alone(script) == 10


def test_a_wait_for_a_message_can_time_out_and_loses_none():
    async def sends(radio):
        for body in "abc":
            await asyncio.sleep(0.04)
            radio.send(body)

    async def waits(radio):
        got = []
        while len(got) < 3:
            try:
                got.append((await asyncio.wait_for(radio.next_message(), 0.01), radio.slot))
            except TimeoutError:
                continue
        return got

    got = play([sends, waits], **PAIR)["2"]
    assert got == [(("1", "a", 5), 5), (("1", "b", 9), 9), (("1", "c", 13), 13)]


def test_changed_waits_for_neighbors_and_for_allowed_channels():
    async def script(radio):
        seen = []
        for _ in range(2):
            await radio.changed()
            seen.append((radio.slot, radio.neighbors, radio.allowed))
        return seen

    changes = [{"at": 40, "forbid": 1}, {"at": 70, "remove_edge": [1, 2]}]
    seen = play([script, script], **PAIR, events=changes)["1"]
    assert seen == [(40, ("2",), (2,)), (70, (), (2,))]


def test_storage_outlives_restarts_but_a_crash_gives_no_last_chance():
    class Counts(smilenet.Policy):
        async def run(self):
            storage = self.radio.storage
            self.radio.log("found", stored=dict(storage))
            storage["boots"] = storage.get("boots", 0) + 1
            await asyncio.sleep(math.inf)

        def stopping(self):
            self.radio.storage["stopped"] = self.radio.slot

    changes = [{"at": 10, "restart": 1}, {"at": 20, "crash": 1}, {"at": 30, "join": 1}]
    folder = run(constant([[1]], [], Counts, events=changes), out="run").folder
    assert [line["stored"] for line in events(folder, 1, "found")] == [
        {},
        {"boots": 1, "stopped": 10},
        {"boots": 2, "stopped": 10},
    ]


def test_a_stopped_cells_tasks_are_canceled_and_send_nothing():
    class Parts(smilenet.Policy):
        async def run(self):
            try:
                await asyncio.sleep(100)
            finally:
                self.radio.log("cleans_up")
                self.radio.send("bye")
                await asyncio.sleep(5)

    result = run(constant(**PAIR, policy=Parts, events=[{"at": 9, "restart": 1}]), out="run")
    assert [line["slot"] for line in events(result.folder, 1, "cleans_up")] == [9, 2000]
    assert result.messages == 0 and not events(result.folder, 1, "send")


def test_a_cell_sees_only_its_own_tasks_and_cannot_wake_anothers():
    async def counts(radio):
        await asyncio.sleep(1)
        return [task.get_name() for task in asyncio.all_tasks()]

    assert play([counts, counts], **PAIR) == {"1": ["Task-1"], "2": ["Task-1"]}

    class Shares(smilenet.Policy):
        event = asyncio.Event()

        async def run(self):
            await self.event.wait() if self.radio.name == "1" else self.event.set()

    assert "wakes a task of another cell" in smilenet.run(constant(**PAIR, policy=Shares)).cause


def test_a_slot_policy_can_have_tasks_beside_it():
    class Both(smilenet.SlotPolicy):
        channel = 1

        def choose(self):
            return self.channel

        def observe(self, channel, rate, collided):
            if self.radio.slot == 100:
                self.task = asyncio.create_task(self.move())

        async def move(self):
            await asyncio.sleep(1)
            self.channel = 2

    assert run(constant([[0, 1]], [], Both, slots=1000)).mean_sum_rate == 0.799


def test_a_run_inside_a_running_loop_leaves_that_loop_as_it_was():
    async def script(radio):
        return await asyncio.sleep(5, radio.name)

    async def notebook():
        loop = asyncio.get_running_loop()
        returned = alone(script)
        assert asyncio.get_running_loop() is loop
        return await asyncio.to_thread(str, returned)

    assert asyncio.run(notebook()) == "1"
