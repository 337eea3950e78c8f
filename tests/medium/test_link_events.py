"""Control links that change by event, for all cells or for some."""

import pytest
from rigs import constant, events, invoke, mistakes, play

import smilenet

LINE = {"means": [[1]] * 3, "edges": [[1, 2], [2, 3]]}


def delays(changes, **keys):
    """By receiver and sender: the delay of the message of each hundredth slot, or None."""

    async def script(radio):
        for _ in range(4):
            radio.send(radio.slot)
            await radio.listen(100)
        return {(mail.sender, mail.body): mail.slot - mail.body for mail in radio.receive()}

    heard = play([script] * 3, **LINE, events=changes, **keys)
    pairs = ("12", "21", "23", "32")
    return {to + by: [heard[to].get((by, 100 * at)) for at in range(4)] for to, by in pairs}


def test_keys_replace_those_of_the_top_level_until_they_are_brought_back():
    changes = [
        {"at": 50, "links": {"loss": 1}},
        {"at": 150, "links": {"duplication": 0}},
        {"at": 160, "links": {"delay": 9}},
        {"at": 250, "links": {}},
    ]
    assert set(map(tuple, delays(changes, links={"delay": 2}).values())) == {(2, None, 9, 2)}


def test_only_cells_has_both_ways_of_their_links_and_the_later_event_counts():
    changes = [
        {"at": 50, "links": {"delay": 5}, "only_cells": [1]},
        {"at": 150, "links": {"delay": 7}, "only_cells": [2]},
        {"at": 250, "links": {}, "only_cells": [2]},
    ]
    found = delays(changes, out="run")
    assert found["12"] == found["21"] == [1, 5, 7, 5]
    assert found["23"] == found["32"] == [1, 1, 7, 1]
    told = invoke("inspect", "run", "--policy", "random").stdout
    assert "the control links of cell 1 changed to delay 5" in told
    assert smilenet.run("run", policy="random", in_process=True).status == "complete"


def test_beacons_cross_the_links_as_they_now_are():
    changes = [{"at": 500, "links": {"loss": 1}, "only_cells": 3}, {"at": 900, "links": {}}]
    radio = {"discovery": {"beacon": 10, "misses": 3}}
    scenario = constant(**LINE, policy="random", events=changes, radio=radio)
    folder = smilenet.run(scenario, in_process=True, out="run").folder
    (gone, _), (back, _) = told = [
        (line["slot"], line["neighbors"]) for line in events(folder, 2, "neighbors")[2:]
    ]
    assert [sorted(names) for _, names in told] == [["1"], ["1", "3"]]
    assert 520 <= gone <= 531 and 900 < back <= 911


@pytest.mark.parametrize(
    ("event", "said"),
    [
        ({"links": {"los": 0.5}}, "events[1].links.los: unknown key; did you mean 'loss'?"),
        ({"links": {"loss": 2}}, "events[1].links.loss: should be less than or equal to 1"),
        ({"links": 0.5}, "events[1].links: expected a mapping"),
        ({"links": {"loss": 1}, "only_cells": [9]}, "unknown cell '9'"),
    ],
)
def test_a_mistake_is_named(event, said):
    assert said in mistakes(constant(**LINE, events=[{"at": 5, **event}]))
