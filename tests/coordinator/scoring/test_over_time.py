import json

import pytest
from rigs import constant, invoke, physical, run, write

import smilenet
from coordinator.scoring.over_time import Metrics, regret_against_best, time_to_converge

# The stable allocation earns 9 + 1, and the best plan 8 + 7.
PAIR = [[9, 8], [7, 1]], [[1, 2]]


def rows(rate_at, slots=1000):
    return [Metrics(slot, rate_at(slot), *[0] * 7) for slot in range(1, slots + 1)]


def test_the_regret_against_the_best_plan_adds_up_over_periods():
    events = [{"at": 400, "leave": 2}]
    result = run(constant(*PAIR, "oracle", 1000, events=events))
    assert (result.regret, result.summary["regret_against_best"]) == (0, 400 * 5)
    curve = regret_against_best(result.metrics, result.summary)
    assert curve == pytest.approx([5 * min(400, row.slot) for row in result.metrics])
    assert result.plot("regret-against-best").lines[0].get_ydata()[-1] == 2000


def test_the_best_plan_has_no_regret_against_itself_and_a_physical_radio_no_such_figure():
    awkward = [[0.1, 0.7], [0.3, 0.1], [1 / 3, 0.2]]
    assert run(constant(awkward, [[1, 2]], "best", 10**6 + 7)).summary["regret_against_best"] == 0
    assert run(physical([[0, 0]])).summary["regret_against_best"] is None


@pytest.mark.parametrize(
    ("rate_at", "expected"),
    [
        (lambda slot: 100, 0),
        (lambda slot: 100 * (slot > 60), 60),
        # From 75 to 150 it loses 50 of 7,500, and from 14 to 28 it loses 50 of 1,400.
        (lambda slot: 50 if slot == 150 else 100, 0),
        (lambda slot: 50 if slot == 15 else 100, 15),
        # Above its end is not converged either.
        (lambda slot: 200 if slot <= 60 else 100, 60),
        # No doubling of the time is left to show that it lasts.
        (lambda slot: 100 * (slot > 600), None),
    ],
)
def test_the_time_to_converge_overlooks_only_short_and_late_dips(rate_at, expected):
    assert time_to_converge(rows(rate_at), 0, 100) == expected


def test_it_is_counted_from_the_last_change():
    class Late(smilenet.Policy):
        async def run(self):
            await self.radio.listen(300)
            await self.radio.transmit(1, None)

    assert run(constant([[5]], [], Late, 10_000)).summary["time_to_converge"] == 300
    joins = [{"at": 2000, "join": 2}]
    late = run(constant([[5], [5]], [], Late, 10_000, events=joins))
    assert late.summary["time_to_converge"] == 300


@pytest.mark.parametrize("seed", range(3))
def test_a_plan_that_never_changes_has_converged_though_frames_are_noisy(seed):
    topology = {"cells": 8, "generate": "geometric", "spacing_m": 22}
    policy = {"name": "fixed", "channels": [1, 2, 3, 2, 3, 1, 1, 2]}
    scenario = {"topology": topology, "physical": {"shadowing_db": 4}, "policy": policy}
    assert run(scenario, seed=seed).summary["time_to_converge"] == 0


@pytest.mark.parametrize(
    ("event", "said"),
    [({"restart": 1}, "after 0 slots\n"), ({"leave": 1}, "from the change at slot 50\n")],
)
def test_the_terminal_says_from_when(event, said):
    scenario = json.dumps(constant(*PAIR, "oracle", events=[{"at": 50, **event}]))
    assert said in invoke("run", write("s.yaml", scenario), "--in-process", "--no-report").stdout
