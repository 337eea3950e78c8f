import asyncio

import pytest
from rigs import constant, run

import smilenet
from smilenet.page.cell_log import CellLog
from smilenet.page.spread import spreads
from smilenet.reading.folder import Run


class Moves(smilenet.Policy):
    """Cell 2 changes its channel at slot 450, and no cell commits."""

    async def run(self):
        self.radio.tune(1)
        await asyncio.sleep(4.5)
        if self.radio.name == "2":
            self.radio.tune(2)


@pytest.mark.parametrize(
    ("crashes", "wanted"),
    [(3, {300: [[0]], 400: [[2], [1]]}), (4, {300: [[0], [1]], 400: [[3]]})],
)
def test_a_move_belongs_to_the_latest_event_that_reaches_its_cell(crashes, wanted):
    changes = [{"at": 300, "links": {"delay": 2}, "only_cells": [1]}, {"at": 400, "crash": crashes}]
    scenario = constant([[1, 2]] * 4, [[1, 2], [2, 3], [3, 4]], Moves, events=changes)
    stored = Run(run(scenario, out="run").folder)
    logs = [CellLog(stored, cell, 0) for cell in range(4)]
    for log in logs:
        log.catch_up([], [300, 400])
    found = spreads(stored.changes, stored.first_network, lambda c, t: logs[c].stirred_at(t))
    assert found == wanted
