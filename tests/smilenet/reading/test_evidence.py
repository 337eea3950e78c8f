"""`explain`, warnings and figures say what the run shows, and no more."""

import json

from rigs import constant, invoke, physical, run

import smilenet


def test_a_conflict_is_not_blamed_on_messages_that_arrived():
    class Ignores(smilenet.Policy):
        async def run(self):
            self.radio.send("mine")
            await self.radio.listen(5)
            self.radio.receive()
            self.radio.commit(1, 10.0)
            await self.radio.transmit(1, None)

    run(constant([[9, 1], [5, 2]], [[1, 2]], Ignores), out="run")
    told = invoke("explain", "--cell", 2).stdout
    assert "A message from that cell last reached it at slot 1." in told and "hear" not in told


def test_a_users_policy_is_not_told_to_be_ours_nor_a_silent_cell_to_change_its_channel():
    class Quiet(smilenet.Policy):
        async def run(self):
            await self.radio.transmit(1 if self.radio.name == "1" else None, None)

    said = " ".join(run(constant([[1, 1], [9, 9]], [], Quiet)).warnings)
    assert "cell 2 is silent at the end" in said and "at only 10%" in said
    assert "smile" not in said.lower() and "stay on" not in said


def test_a_cell_is_not_said_to_have_enough_samples_and_too_few():
    topology = {"cells": 8, "generate": "geometric", "degree": 3}
    channels = {"count": 5, "means": {"uniform": [10, 100]}}
    run({"seed": 5, "slots": 100_000, "topology": topology, "channels": channels}, out="run")
    told = [invoke("explain", "--cell", cell).stdout for cell in range(1, 9)]
    short = [text for text in told if "must still explore" in text]
    assert short and not any("no channel is short" in text for text in short)


def test_retunes_radar_and_short_silences_are_counted():
    class Hops(smilenet.Policy):
        async def run(self):
            for channel in (1, 2, 1, 2):
                await self.radio.transmit(channel, 20_000)
            await self.radio.transmit(2, None, wake="allowed")
            await self.radio.transmit(1, None)

    channels = {"wifi": [36, 100], "dfs": False}
    scenario = physical([[0, 0]], None, channels, retune_ms=70) | {"policy": Hops, "slots": 10**5}
    told = run(scenario | {"events": [{"at": 90_000, "radar": 100}]}, out="run").summary
    figures = [told[key]["1"] for key in ("retunes", "evictions", "outage", "silent_slots")]
    assert figures == [4, 1, 7, 4 * 7]
    invoke("report")
    page = (smilenet.open_run("run").folder / "report.html").read_text()
    assert "radar was found" in page and json.dumps({"retunes": 4})[1:-1].replace(" ", "") in page
