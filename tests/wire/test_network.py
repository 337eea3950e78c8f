"""The network as it goes through its changes."""

import pytest

from wire.messages.changes import EdgeChange, LinkChange, NewAllowed, NewLaw, Switch
from wire.network import Network


def line():
    return Network("abc", [(0, 1), (1, 2)], 2, means=[[1, 2], [3, 4], [5, 6]], absent=[2])


def test_it_stops_in_each_period_with_all_of_that_slots_changes_made():
    changes = [
        Switch(10, 2, "join"),
        EdgeChange(10, (0, 2), "add_edge"),
        NewLaw(20, 0, 2, 9.0),
        NewAllowed(30, 1, (2,)),
        Switch(30, 0, "crash"),
    ]
    network = line()
    seen = {
        slot: ({*network.absent}, {*network.neighbors[0]}, network.means_of(0), network.allowed[1])
        for slot in network.periods(changes)
    }
    assert seen == {
        0: ({2}, {1}, {1: 1, 2: 2}, (1, 2)),
        10: (set(), {1, 2}, {1: 1, 2: 2}, (1, 2)),
        20: (set(), {1, 2}, {1: 1, 2: 9}, (1, 2)),
        30: ({0}, {1, 2}, {1: 1, 2: 9}, (2,)),
    }


def test_what_changes_no_cells_earnings_begins_no_period():
    changes = [Switch(5, 0, "restart"), LinkChange(6, (1, 0), "cut_one_way")]
    network = line()
    assert [*network.periods([*changes, Switch(7, 2, "restart")])] == [0, 7]
    assert network.cut == {(1, 0)}


@pytest.mark.parametrize(
    ("change", "objection"),
    [
        (Switch(1, 0, "join"), "is already on then"),
        (Switch(1, 2, "crash"), "is already off then"),
        (Switch(1, 2, "join"), None),
        (EdgeChange(1, (1, 0), "add_edge"), "are already neighbors then"),
        (EdgeChange(1, (0, 2), "remove_edge"), "are not neighbors then"),
        (LinkChange(1, (0, 2), "cut"), "are not neighbors then"),
        (LinkChange(1, (0, 1), "heal"), "have no cut link then"),
        (LinkChange(1, (0, 1), "cut"), None),
    ],
)
def test_it_objects_to_what_cannot_happen(change, objection):
    assert line().objection(change) == objection
