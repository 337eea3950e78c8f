"""What a cell can and cannot tell of faults and changes."""

import math

import pytest
from rigs import constant, mistakes, play, run

from coordinator.scenario.load import load_scenario
from coordinator.scenario.setup import make_setup
from medium.medium import Medium
from wire.messages.radio import Step, Stop, Transmit
from wire.messages.session import Ending

PAIR = [[5, 1], [4, 2]], [[1, 2]]


async def idle(radio):
    await radio.listen()


@pytest.mark.parametrize(
    ("event", "told"),
    [
        ({"leave": 2}, (50, ())),
        ({"crash": 2}, (150, ())),
        ({"restart": 2}, (50, ("2",))),
        ({"join": 2}, (50, ("2",))),
        ({"remove_edge": [1, 2]}, (50, ())),
        ({"cut": [1, 2]}, (500, ("2",))),
        ({"channels": {"means": 3}}, (500, ("2",))),
    ],
)
def test_the_link_layer_tells_only_of_neighbors(event, told):
    async def watch(radio):
        await radio.listen(500, wake="neighbors")
        return radio.slot, radio.neighbors

    assert play([watch, idle], *PAIR, events=[{"at": 50, **event}])["1"] == told


def test_a_change_in_mid_stretch_takes_effect_at_its_slot():
    async def use(radio):
        seen = await radio.transmit(1, 100)
        return seen.total, seen.earned, seen.collided

    events = [
        {"at": 10, "remove_edge": [1, 2]},
        {"at": 30, "channels": {"means": 7}, "only_cells": 1, "only_channels": 1},
        {"at": 80, "add_edge": [1, 2]},
    ]
    assert play([use, use], *PAIR, events=events) == {"1": (640, 450, 30), "2": (400, 280, 30)}


def test_links_lose_repeat_and_reorder_at_their_rates():
    async def talk(radio):
        for number in range(1500):
            radio.send(number)
            await radio.listen(1)

    async def hear(radio):
        await radio.listen(1900)
        return [mail.body for mail in radio.receive()]

    heard = play([talk, hear], *PAIR, links={"loss": 0.3, "duplication": 0.2, "jitter": 5})["2"]
    assert len(set(heard)) == pytest.approx(1050, abs=4 * math.sqrt(1500 * 0.21))
    assert len(heard) / len(set(heard)) == pytest.approx(1.2, abs=0.05)
    assert heard == sorted(heard)
    heard = play([talk, hear], *PAIR, links={"reordering": 0.3})["2"]
    assert heard != sorted(heard) == list(range(1500))


def test_the_reference_follows_the_network_so_the_oracle_has_no_regret():
    for name in ("churn", "paper-topology-change"):
        result = run(name, policy="oracle")
        assert (result.regret, result.cell_regret, result.is_stable) == (0, 0, True)
    rates = {row.slot: (row.stable_sum_rate, row.random_sum_rate) for row in result.metrics}
    assert rates[200_000] == pytest.approx((163.5, 43.148), abs=1e-3)
    assert rates[1_000_000] == pytest.approx((186.5, 80.185), abs=1e-3)


@pytest.mark.parametrize(
    ("event", "said"),
    [
        ({"at": 5, "leeve": 1}, "events[2].leeve: unknown key; did you mean 'leave'?"),
        ({"leave": 1}, "events[2].at: this key is required"),
        ({"at": 5, "crash": 2}, "events[2].crash: cell '2' is already off"),
        ({"at": 5, "cut": [1, 9]}, "events[2].cut: unknown cell '9'"),
        ({"at": 5, "heal": [1, 2]}, "have no cut link"),
        ({"at": 5, "channels": {"means": [1, -2]}}, "events[2].channels.means[2]: cannot be neg"),
    ],
)
def test_impossible_events_are_refused(event, said):
    assert said in mistakes(constant(*PAIR, events=[{"at": 2, "leave": 2}, event]))


@pytest.mark.parametrize(
    ("changes", "notices"),
    [
        ({50: "crash", 70: "restart"}, [(70, ("2",))]),
        ({50: "crash", 70: "join", 90: "crash"}, [(70, ("2",)), (190, ())]),
        ({50: "crash", 70: "join", 90: "leave"}, [(70, ("2",)), (90, ())]),
        ({50: "crash", 150: "restart"}, [(150, ("2",))]),
    ],
)
def test_a_crash_goes_unnoticed_if_the_cell_comes_back_in_time(changes, notices):
    async def watch(radio):
        told = []
        while (seen := await radio.listen(500, wake="neighbors")).heard:
            told += [(radio.slot, notice.names) for notice in seen.heard]
        return told

    events = [{"at": at, action: 2} for at, action in changes.items()]
    assert play([watch, idle], *PAIR, events=events)["1"] == notices


@pytest.mark.parametrize(
    ("changes", "bodies"),
    [
        ({12: "remove_edge"}, [0]),
        ({12: "remove_edge", 15: "add_edge"}, [0, 10, 20]),
        ({12: "cut", 16: "heal"}, [0, 20]),
    ],
)
def test_a_message_on_its_way_is_lost_if_its_link_is_down_when_it_arrives(changes, bodies):
    async def talk(radio):
        for _ in range(3):
            radio.send(radio.slot)
            await radio.listen(10)

    async def hear(radio):
        await radio.listen(50)
        return [mail.body for mail in radio.receive()]

    events = [{"at": at, action: [1, 2]} for at, action in changes.items()]
    assert play([talk, hear], *PAIR, events=events, links={"delay": 5})["2"] == bodies


def test_an_action_in_answer_to_a_stop_is_not_carried_out_for_the_cells_next_life():
    scenario = constant(*PAIR, slots=20, events=[{"at": 5, "restart": 1}])
    medium = Medium(make_setup(load_scenario(scenario)))
    while not medium.over:
        for cell, prompt in medium.advance().items():
            channel = 2 if cell == 1 or isinstance(prompt, Stop) else 1
            medium.submit(cell, Step(Transmit(channel, None)))
    assert medium.report(Ending("complete")).totals.earned == 20 * (5 + 2)
