"""The lines that the medium writes into a cell's log."""

from itertools import pairwise

import pytest
from rigs import constant, events, invoke, play, run

import smilenet
from medium.record import cell_logs


@pytest.mark.parametrize("radio", [{}, {"clock": {"drift_ppm": 0}}])
def test_a_receipt_has_its_true_slot_and_its_body_though_the_cell_never_wakes(radio):
    async def sends(radio):
        await radio.listen(20)
        radio.send({"type": "REQ"})
        await radio.listen()

    async def sleeps(radio):
        await radio.transmit(1, None)

    keys = {"links": {"delay": 3}, "radio": radio, "events": [{"at": 7, "join": 2}]}
    play([sends, sleeps], [[1], [1]], [[1, 2]], out="run", **keys)
    (line,) = events(smilenet.open_run("run").folder, 2, "receive")
    assert (line["slot"], line["sender"], line["body"]) == (23, "1", {"type": "REQ"})
    assert line.get("cell_slot") == (16 if radio else None)


def test_a_message_to_a_cell_that_is_off_is_logged_as_dropped():
    async def sends(radio):
        await radio.listen(20)
        radio.send("anyone?")
        await radio.listen()

    play([sends, sends], [[1], [1]], [[1, 2]], out="run", events=[{"at": 7, "crash": 2}])
    assert "drops 1@20.1 on its way to 2: that cell is not running" in invoke("logs").stdout


def test_any_policys_changes_of_channel_are_logged():
    result = run("paper-3x5", policy="thompson", slots=5000, out="run")
    for cell, retunes in result.summary["retunes"].items():
        lines = events(result.folder, cell, "radio_channel")
        assert len(lines) == retunes + 1 > 5
        assert all(one["channel"] != after["channel"] for one, after in pairwise(lines))


def test_a_policy_that_moves_in_every_slot_is_told_how_many_lines_were_left_out(monkeypatch):
    class Hops(smilenet.SlotPolicy):
        def choose(self):
            return 1 + self.radio.slot % 2

        def observe(self, channel, rate, collided):
            pass

    monkeypatch.setattr(cell_logs, "_TUNINGS", 50)
    folder = run(constant([[1, 1]], [], Hops, slots=301), out="run").folder
    lines = events(folder, 1, "radio_channel")
    assert [line["slot"] for line in lines] == [*range(50), 100, 200, 300]
    assert len(lines) + sum(line["skipped"] for line in lines) == 301
    assert "channel 1, after 99 changes that are not logged" in invoke("logs").stdout
